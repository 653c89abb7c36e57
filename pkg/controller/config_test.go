package controller

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestEverySettingReachesThePlanner(t *testing.T) {
	if got, want := DefaultConfig().internal(), mppi.DefaultConfig(); got != want {
		t.Errorf("the defaults are %+v, not %+v", got, want)
	}
	for _, field := range reflect.VisibleFields(reflect.TypeFor[Config]()) {
		config := DefaultConfig()
		reflect.ValueOf(&config).Elem().FieldByName(field.Name).SetZero()
		if !reflect.ValueOf(config.internal()).FieldByName(field.Name).IsZero() {
			t.Errorf("%s does not", field.Name)
		}
	}
}

func TestBadSettingsAreRefusedAndRestartTakesOver(t *testing.T) {
	config := DefaultConfig()
	config.Samples = 0
	_, err := New(config, &Reference{})
	config.Samples = 4
	planner, _ := New(config, &Reference{})
	config.Samples = 0
	for _, err := range []error{err, config.Validate(), planner.Configure(config)} {
		if err == nil || !strings.Contains(err.Error(), "samples is 0") {
			t.Errorf("got %v", err)
		}
	}
	for _, airspeed := range []float64{13, 19} {
		planner.Restart()
		result, err := planner.Tick(time.Second, rollout.State{Flown: rollout.Command{Airspeed: airspeed}}, &rollout.World{})
		if err != nil || result.Command.Airspeed != airspeed {
			t.Errorf("taking over at %g m/s gives %+v, %v", airspeed, result, err)
		}
	}
}
