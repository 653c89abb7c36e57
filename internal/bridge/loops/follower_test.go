package loops

import (
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestTheStallGuardStartsSoonerInABank(t *testing.T) {
	angle := projection.Bounds{Value: projection.Symmetric(1), Rate: projection.Symmetric(1)}
	// At 0.6 rad of roll the stall speed is 10 % higher, which makes 22 m/s of the autopilot's 20.
	aircraft := Envelope{Airspeed: projection.Range{Min: 20, Max: 40}, Roll: angle.Value, Pitch: angle.Value, Throttle: throttle}
	for _, c := range []struct {
		airspeed, roll, planned float64
		acts                    bool
	}{
		{19, 0, 25, true}, {21, 0, 25, false}, {21, 0.6, 25, true}, {21, -0.6, 25, true}, {22.1, 0.6, 25, false},
		{21, 0.6, 21, false}, {20.5, 0.6, 21, true}, {19, 0.6, 15, true},
	} {
		limits := wayout.Limits{Airspeed: projection.Bounds{Value: projection.Range{Min: c.planned, Max: 40}}, Roll: angle, Pitch: angle}
		climbing := Measured{Flown: rollout.Command{Airspeed: c.airspeed, Roll: c.roll, Pitch: 0.1}, Thrust: 0.5}
		follower := Follow(DefaultGains(), climbing)
		demand := follower.Step(20*time.Millisecond, climbing.Flown, rollout.Command{}, limits, aircraft, climbing)
		if lowered, opened := follower.Command.Pitch < 0.099, demand.Thrust > 0.501; lowered != c.acts || opened != c.acts {
			t.Errorf("%+v gives %+v and %+v", c, follower.Command, demand)
		}
	}
}
