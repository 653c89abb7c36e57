package bridge

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/sim/sitl"
)

func TestInspectingOnlyReads(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		f := newFlight(t, config)
		f.bridge = NewBridge(DefaultConfig())
		f.bridge.Config.Passive = true
		f.observe = func(output Output) {
			for _, sent := range output.Messages {
				command, isCommand := sent.(*common.MessageCommandLong)
				if _, isHeartbeat := sent.(*common.MessageHeartbeat); isHeartbeat || (isCommand && command.Command != common.MAV_CMD_REQUEST_MESSAGE) {
					t.Fatalf("sent %+v", sent)
				}
			}
		}
		f.run(5 * time.Second)
		checks, _ := f.bridge.Inspect(f.now, Setpoint{Limits: paperLimits()})
		for _, check := range checks {
			if check.Fault != nil {
				t.Errorf("%+v", check)
			}
		}
	})
}

func TestInspectingNamesEachCure(t *testing.T) {
	t.Parallel()
	address, stock, config := freePort(t).String(), sitl.DefaultConfig(), DefaultConfig()
	stock.Endpoint, stock.Firmware, stock.Stock, config.Endpoint = "udpout://"+address, sitl.ArduPlane, true, "udpin://"+address
	background(t, func(ctx context.Context) error { return sitl.Run(ctx, stock) })
	planned := Setpoint{Limits: paperLimits(), Unbounded: true}
	planned.Limits.Airspeed.Value.Max = 30
	checks, err := Inspect(t.Context(), config, planned)
	for _, want := range []string{"ArduPlane, system 1", "VfrHud 1 of 25", "FS_GCS_ENABL is 0; set it to 1", "SYSID_MYGCS is 255", "AIRSPEED_MAX", "allow.unbounded"} {
		if got := fmt.Sprint(checks); err != nil || !strings.Contains(got, want) {
			t.Errorf("%v: %s lacks %q", err, got, want)
		}
	}
}
