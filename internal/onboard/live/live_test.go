package live_test

import (
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/live"
	"github.com/pimppi/pimppi/internal/onboard/loop"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner"
)

// flight is what the loop has been told.
type flight struct {
	config  guidance.Config
	period  time.Duration
	refusal error
}

func (*flight) Forecast(planner.Config) (loop.Forecast, error) { return loop.Forecast{}, nil }

func (f *flight) Configure(config guidance.Config, period time.Duration) error {
	if f.refusal == nil {
		f.config, f.period = config, period
	}
	return f.refusal
}

func newStore(f *flight) *live.Store[onboard.Settings] {
	values := onboard.Table.New()
	if err := values.Check(); err != nil {
		panic(err)
	}
	f.config, f.period = values.Settings.Guidance, values.Settings.Period()
	return live.New(values, onboard.Tuning(f, f.period))
}

// Whatever is asked, what the services report is what guidance flies with, and it is valid.
func TestTheStoreAndGuidanceAgree(t *testing.T) {
	rows := slices.DeleteFunc(onboard.Table.Rows(), func(row params.Row[onboard.Settings]) bool { return row.Max == 0 })
	rapid.Check(t, func(t *rapid.T) {
		var f flight
		store := newStore(&f)
		for range 3 {
			var changes []live.Parameter
			for _, row := range rapid.SliceOfN(rapid.SampledFrom(rows), 1, 3).Draw(t, "rows") {
				changes = append(changes, live.Parameter{Name: row.Name, Value: rapid.Float64Range(row.Min-1, row.Max).Draw(t, row.Name)})
			}
			if f.refusal = nil; rapid.IntRange(0, 4).Draw(t, "refuse") == 0 {
				f.refusal = errors.New("no")
			}
			store.SetEach(changes)
		}
		flown := onboard.Table.Defaults()
		flown.Guidance, flown.Rate = f.config, store.Describe("rate").Value.(float64)
		if err := f.config.Validate(); err != nil || flown.Period() != f.period {
			t.Fatalf("flying at %v for a rate of %g, with the error %v", f.period, flown.Rate, err)
		}
		for _, row := range rows {
			if shown := store.Describe(row.Name).Value; !reflect.DeepEqual(shown, row.Get(&flown)) {
				t.Fatalf("%s shows %v, but %v is flown", row.Name, shown, row.Get(&flown))
			}
		}
	})
}

func TestEveryTunableParameterReachesTheLoop(t *testing.T) {
	defaults := onboard.Table.Defaults()
	store := newStore(&flight{})
	for _, row := range onboard.Table.Rows() {
		first := reflect.ValueOf(&defaults.Guidance).Pointer()
		offset := reflect.ValueOf(row.Field(&defaults)).Pointer() - first
		if !store.Describe(row.Name).ReadOnly && (row.Path || offset >= reflect.TypeFor[guidance.Config]().Size()) && row.Name != "rate" {
			t.Errorf("%s can be set in flight, but names a file or is no part of guidance's configuration", row.Name)
		}
	}
}

func TestList(t *testing.T) {
	store := newStore(&flight{})
	names, groups := store.List([]string{"limits.roll", "rate", "limits.air"}, 1)
	if !slices.Equal(names, []string{"rate", "limits.roll.max", "limits.roll.min"}) || !slices.Equal(groups, []string{"limits.roll"}) {
		t.Errorf("got %q in %q", names, groups)
	}
	if names, _ := store.List(nil, 1); !slices.Contains(names, "samples") || strings.Contains(strings.Join(names, ""), ".") {
		t.Errorf("the top level is %q", names)
	}
	if names, _ := store.List(nil, 0); len(names) != len(onboard.Table.Rows()) {
		t.Errorf("all names are %q", names)
	}
}
