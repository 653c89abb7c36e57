package plant

import (
	"math"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/onboard/airframe"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var mapper = airframe.Sheet{Mass: 12, Span: 3.2, StallSpeed: 15, MaxSpeed: 28, ClimbRate: 3, SinkRate: 4}

func TestAnAirframeBearsOutItsSheet(t *testing.T) {
	for _, sheet := range []airframe.Sheet{mapper, {StallSpeed: 8.5, MaxSpeed: 20, ClimbRate: 4, SinkRate: 4}, {Mass: 60, Span: 4.5, StallSpeed: 22, MaxSpeed: 45, ClimbRate: 4, SinkRate: 5}} {
		frame, best := FromSheet(sheet), 0.0
		for airspeed := sheet.StallSpeed; airspeed < sheet.MaxSpeed; airspeed += 0.25 {
			_, most := frame.ClimbRange(airspeed)
			best = max(best, most*airspeed)
		}
		idle, spare := frame.ClimbRange(sheet.MaxSpeed)
		lift, _ := frame.forces(sheet.StallSpeed, frame.ZeroLiftAngle+frame.MaxLift/frame.LiftSlope)
		near(t, "the most lift at the stall speed, over the weight", lift/frame.weight(), 1, 1e-9)
		near(t, "the best climb", best, sheet.ClimbRate, 0.05*sheet.ClimbRate)
		near(t, "the idle sink at top speed", -idle*sheet.MaxSpeed, sheet.SinkRate, 0.01*sheet.SinkRate)
		if spare <= 0 {
			t.Errorf("%+v cannot hold its top speed", sheet)
		}
	}
}

func TestAWingStallsSoonerInThinAir(t *testing.T) {
	for altitude, want := range map[float64]bool{0: false, 4000: true} {
		frame, slow := FromSheet(mapper), rollout.Command{Airspeed: 16.5}
		frame.Datum = &altitude
		aircraft := NewAircraft(frame, loops.DefaultGains(), rollout.State{Flown: slow}, Wind{})
		if aircraft.Step(3*time.Second, slow, steady); aircraft.Stalled() != want {
			t.Errorf("at %g m, stalled is %v", altitude, !want)
		}
	}
}

func TestTheStallGuardSavesAClimbThatIsTooSteep(t *testing.T) {
	wide := projection.Bounds{Value: projection.Symmetric(30), Rate: projection.Symmetric(1), Acceleration: projection.Symmetric(1)}
	start, steep := rollout.State{Flown: rollout.Command{Airspeed: 22}}, rollout.Command{Airspeed: 22, Roll: 0.4, Pitch: 0.25}
	for least, want := range map[float64]bool{0: true, 18: false} {
		aircraft := Engage(NewBody(FromSheet(mapper), start, Wind{}), Autopilot{LeastAirspeed: least, Cruise: 22, ClimbRate: 3}, wayout.Limits{Airspeed: wide, Roll: wide, Pitch: wide}, Wind{})
		stalled, slowest := false, math.Inf(1)
		for range 200 {
			aircraft.Step(100*time.Millisecond, steep, steady)
			stalled, slowest = stalled || aircraft.Stalled(), min(slowest, aircraft.State().Flown.Airspeed)
		}
		if stalled != want {
			t.Errorf("with a guard at %g m/s, stalled is %v, at %.1f m/s", least, stalled, slowest)
		}
	}
}
