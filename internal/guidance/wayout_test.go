package guidance_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// funnel closes to a point 1500 m north of the start.
func funnel() *rollout.Fence {
	return rollout.NewFence(rollout.Zone{Polygon: []rollout.Vector{at(-300, -200), at(1500, 0), at(-300, 200)}})
}

func TestItSettlesAsDeepInAFunnelAsACircleFitsAndLeavesOnRequest(t *testing.T) {
	s, fence := newScript(t), funnel()
	s.tell(guidance.Fence{Fence: fence})
	s.tell(guidance.Goal{Position: at(1400, 0)})
	var output guidance.Output
	deepest, rolls := 0.0, [2]float64{math.Inf(1), math.Inf(-1)}
	for second := range 260 {
		output = s.fly(time.Second)
		if room := fence.Clearance(s.aircraft.Position); room < 10 || output.Status.Unsafe {
			t.Fatalf("at %d s it is %.1f m inside: %s", second, room, output.Status.Reason)
		}
		if roll := output.Setpoint.Command.Roll; second > 200 {
			deepest, rolls = max(deepest, s.aircraft.Position.Sub(at(0, 0)).North), [2]float64{min(rolls[0], roll), max(rolls[1], roll)}
		}
	}
	// A circle of 68 m keeps 16 m from the walls with its centre at up to 740 m.
	if deepest < 740+68-50 || rolls[1]-rolls[0] > 0.1 {
		t.Errorf("it settled %.0f m in, with the roll from %.2f to %.2f", deepest, rolls[0], rolls[1])
	}
	if !output.Status.OnWayOut || !strings.Contains(output.Status.Reason, "flying the way out: the fence is in the way") {
		t.Errorf("it says %+v", output.Status)
	}
	s.tell(guidance.Goal{Position: at(-50, 0)})
	if status := s.fly(100 * time.Second).Status; status.Reason != "" || s.aircraft.Position.Sub(at(-50, 0)).Norm() > 100 {
		t.Errorf("sent back, it is at %v: %q", s.aircraft.Position, status.Reason)
	}
}

func TestWhenTheWorldTakesItsWayOutItSaysSoAndMakesForSafety(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Fence{Fence: funnel()})
	s.tell(guidance.Goal{Position: at(1400, 0)})
	s.fly(90 * time.Second)
	zone := rollout.NewFence(rollout.Zone{Centre: s.aircraft.Position.Add(rollout.Vector{North: 100}), Radius: 250, Exclude: true})
	s.tell(guidance.Fence{Fence: zone})
	if status := s.fly(2 * tick).Status; !status.NoWayOut || !status.Unsafe || !strings.Contains(status.Reason, "no way out: the fence is too near, so making for the nearest safe place") {
		t.Fatalf("inside a new zone it says %+v", status)
	}
	for second := 0; s.fly(time.Second).Status.NoWayOut; second++ {
		if second > 40 {
			t.Fatalf("it is still %.0f m inside", -zone.Clearance(s.aircraft.Position))
		}
	}
	for range 60 {
		if s.fly(time.Second); zone.Clearance(s.aircraft.Position) < 0 {
			t.Fatal("it went back in")
		}
	}
}

func TestAWindThatHoldsNoCircleIsNamedWhereThereIsSomethingToHit(t *testing.T) {
	s := newScript(t)
	s.wind = rollout.Vector{East: 19}
	air := guidance.AirData{Airspeed: 16, Wind: s.wind, HasWind: true}
	if s.tell(air); s.fly(tick).Status.NoWayOut {
		t.Error("open sky has no way out")
	}
	s.tell(guidance.Fence{Fence: rollout.NewFence(rollout.Zone{Radius: 9000})})
	s.tell(air)
	if reason := s.fly(tick).Status.Reason; !strings.Contains(reason, "no way out: the wind is too strong to hold a circle") {
		t.Errorf("it says %q", reason)
	}
}

func TestASettledAircraftStillAvoidsTraffic(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Fence{Fence: funnel()})
	s.tell(guidance.Goal{Position: at(1400, 0)})
	output := s.fly(240 * time.Second)
	meeting, velocity := output.Plan[len(output.Plan)-1].Position, rollout.Vector{East: 30}
	intruder := rollout.Obstacle{Position: meeting.Sub(velocity.Scale(20)), Velocity: velocity, Radius: 15}
	if !output.Status.OnWayOut {
		t.Fatal("it has not settled")
	}
	for range 30 * time.Second / tick {
		intruder = intruder.After(tick.Seconds())
		s.tell(guidance.Obstacles{Source: "radar", List: []guidance.Obstacle{{Obstacle: intruder}}})
		if s.fly(tick); intruder.After(tick.Seconds()).Clearance(s.aircraft.Position) < 5 {
			t.Fatal("it flew its circle into the intruder")
		}
	}
}

func TestItThreadsAPassageThatIsTooNarrowToTurnIn(t *testing.T) {
	for name, fence := range map[string]*rollout.Fence{
		"a long neck": rollout.NewFence(rollout.Zone{Polygon: []rollout.Vector{
			at(-300, -300), at(300, -300), at(300, -50), at(1200, -50), at(1200, -300), at(1800, -300),
			at(1800, 300), at(1200, 300), at(1200, 50), at(300, 50), at(300, 300), at(-300, 300),
		}}),
		"zones that only touch": {Union: true, Heights: rollout.NewFence().Heights, Zones: []rollout.Zone{
			{Polygon: []rollout.Vector{at(-300, -300), at(700, -300), at(700, 300), at(-300, 300)}},
			{Polygon: []rollout.Vector{at(700, -200), at(1800, -200), at(1800, 200), at(700, 200)}},
		}},
	} {
		s := newScript(t)
		s.tell(guidance.Fence{Fence: fence})
		s.tell(guidance.Goal{Position: at(1500, 0)})
		for range 110 {
			if status := s.fly(time.Second).Status; status.NoWayOut || fence.Clearance(s.aircraft.Position) < 0 {
				t.Fatalf("%s: at %v: %q", name, s.aircraft.Position, status.Reason)
			}
		}
		if away := s.aircraft.Position.Sub(at(1500, 0)); away.Norm() > 120 || math.Abs(away.Down) > 15 {
			t.Errorf("%s: it ended %+v from the goal", name, away)
		}
	}
}

func TestItCirclesToTheSideThatItCanTurnTo(t *testing.T) {
	s, config := newScript(t), guidance.DefaultConfig()
	config.Planner.Samples, config.Planner.Limits.Roll.Value.Min = 128, -0.03
	s.tell(guidance.Settings{Config: config})
	s.tell(guidance.Fence{Fence: rollout.NewFence(rollout.Zone{Centre: at(0, 0), Radius: 400})})
	if status := s.fly(time.Second).Status; status.NoWayOut {
		t.Error(status.Reason)
	}
}

func TestLimitsThatCannotFlyTheWayOutEndTheGuaranteeAtOnce(t *testing.T) {
	s, config := newScript(t), guidance.DefaultConfig()
	s.tell(guidance.Fence{Fence: funnel()})
	s.tell(guidance.Goal{Position: at(1400, 0)})
	if status := s.fly(30 * time.Second).Status; !status.OnWayOut || status.NoWayOut {
		t.Fatalf("it says %+v", status)
	}
	config.Planner.Samples, config.Planner.Limits.Roll.Rate = 128, projection.Symmetric(0.002)
	if s.tell(guidance.Settings{Config: config}); !s.fly(tick).Status.NoWayOut {
		t.Error("it still trusts a way out that it cannot roll into")
	}
}
