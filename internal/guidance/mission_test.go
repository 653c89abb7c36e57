package guidance_test

import (
	"math"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// survey has a line from item 1 to item 3, and then one more waypoint.
func survey() guidance.Mission {
	steps := []geo.Step{
		{Action: geo.FlyTo, Position: at(100, 0)},
		{Action: geo.Send, Item: geo.Item{Command: 206, Params: [4]float64{25}}},
		{Action: geo.FlyTo, Position: at(900, 0)},
		{Action: geo.Send, Item: geo.Item{Command: 206}},
		{Action: geo.FlyTo, Position: at(900, 900)},
	}
	for i := range steps {
		steps[i].Item.Number = i + 1
	}
	return guidance.Mission{Steps: steps}
}

func autopilotAt(index int) guidance.AutopilotItem {
	steps := survey().Steps
	return guidance.AutopilotItem{CurrentItem: geo.CurrentItem{Count: len(steps), Index: index, Item: steps[index].Item}}
}

func onLine(output guidance.Output) bool { return output.Mission.Stage.OnLine }

func TestTheAutopilotsItemCountsOnlyWhenItChangesWhileSomeoneElseFlies(t *testing.T) {
	s := newScript(t)
	s.tell(survey())
	s.tell(autopilotAt(0))
	s.flyUntil(time.Minute, onLine)
	other := autopilotAt(0)
	other.Count++
	for i, step := range []struct {
		engaged bool
		item    guidance.AutopilotItem
		want    int
	}{{false, autopilotAt(0), 3}, {true, autopilotAt(4), 3}, {false, other, 3}, {false, autopilotAt(2), 3}, {false, autopilotAt(4), 5}} {
		s.tell(guidance.AutopilotState{Engaged: step.engaged})
		s.tell(step.item)
		if output := s.fly(2 * tick); output.Status.Waypoint != step.want || output.Mission.Current.Item.Number != step.want {
			t.Fatalf("after report %d it flies to %d, and says %+v", i, output.Status.Waypoint, output.Mission.Current)
		}
	}
}

func TestNothingIsSentWhileSomeoneElseFlies(t *testing.T) {
	s, mission := newScript(t), survey()
	mission.Steps = mission.Steps[1:]
	s.tell(mission)
	s.tell(guidance.AutopilotState{})
	if commands := s.fly(time.Second).Mission.Commands; len(commands) > 0 {
		t.Fatalf("it sent %+v", commands)
	}
	s.tell(guidance.AutopilotState{Engaged: true})
	if commands := s.fly(time.Second).Mission.Commands; len(commands) != 1 || commands[0].Sequence != 1 {
		t.Fatalf("engaged, it sent %+v", commands)
	}
}

func TestAGoalEndsTheMissionAndStopsItsCamera(t *testing.T) {
	s := newScript(t)
	s.tell(survey())
	s.flyUntil(time.Minute, onLine)
	s.tell(survey()) // It starts at index 0, as a download from an autopilot that stands there does.
	if next := s.fly(tick).Status.Waypoint; next != 1 {
		t.Errorf("it flies to %d", next)
	}
	again := survey()
	again.Start = 2
	s.tell(again)
	s.flyUntil(3*time.Minute, onLine)
	s.tell(guidance.Goal{Position: at(0, 500)})
	output := s.fly(tick)
	if commands := output.Mission.Commands; output.Mission.Current.Count != 0 || commands[len(commands)-1].Item.Shutter() != geo.Stopped {
		t.Errorf("it says %+v", output.Mission)
	}
}

func TestAnUnsoundMissionIsRefused(t *testing.T) {
	s := newScript(t)
	for want, spoil := range map[string]func(*guidance.Mission){
		"command 400 may not be sent": func(m *guidance.Mission) { m.Steps[1].Item.Command = 400 },
		"out of range":                func(m *guidance.Mission) { m.Steps[0].Position.East = math.NaN() },
		"its target is unknown":       func(m *guidance.Mission) { m.Steps[0].Target = 9 },
		"starts at index 0 of 0":      func(m *guidance.Mission) { m.Steps = nil },
	} {
		mission := survey()
		spoil(&mission)
		testenv.WantError(t, s.Take(s.now, mission), want)
	}
}

func TestAMissionsSteadyTicksAllocateNothing(t *testing.T) {
	loiter := guidance.Mission{Steps: []geo.Step{{Action: geo.LoiterForEver, Position: at(0, 150), Radius: 150}}}
	for _, mission := range []guidance.Mission{survey(), loiter} {
		s := newScript(t)
		s.tell(mission)
		s.fly(15 * time.Second)
		if allocations := testing.AllocsPerRun(2, func() { s.now += time.Millisecond; s.Tick(s.now) }); allocations > 0 {
			t.Errorf("%g allocations", allocations)
		}
	}
}

func TestAGoalIsFlownToAtTheCruiseAndCircledAtTheLoiterRadius(t *testing.T) {
	s, config := newScript(t), guidance.DefaultConfig()
	config.Planner.Samples, config.Cruise, config.LoiterRadius = 128, 15, 150
	goal := at(900, 0).Add(rollout.Vector{Down: -30})
	s.tell(guidance.Settings{Config: config})
	s.tell(guidance.Goal{Position: goal})
	s.fly(5 * time.Second)
	for second := range 90 {
		s.fly(time.Second)
		if off := s.aircraft.Position.Sub(goal).Norm() - 150; math.Abs(s.aircraft.Flown.Airspeed-15) > 1 || second > 70 && math.Abs(off) > 3 {
			t.Fatalf("after %d s it flies %+v, %g m off the circle", second, s.aircraft.Flown, off)
		}
	}
}

func TestAWaypointInsideAStillObstacleIsSkippedOnceThatIsKnown(t *testing.T) {
	s := newScript(t)
	s.tell(survey())
	s.fly(tick)
	s.tell(guidance.Obstacles{List: []guidance.Obstacle{{ID: "mast", Obstacle: rollout.Obstacle{Position: at(900, 900), Radius: 30}}}})
	if skipped := s.fly(tick).Status.Skipped; len(skipped) != 1 || skipped[0] != (guidance.Skip{Waypoint: 5, Reason: `it is inside the obstacle "mast"`}) {
		t.Errorf("it skips %v", skipped)
	}
}

func TestAReturnInAMissionDoesNotHurryNearHome(t *testing.T) {
	s, config := newScript(t), guidance.DefaultConfig()
	config.Planner.Samples, config.Cruise = 128, 15
	s.tell(guidance.Settings{Config: config})
	s.tell(guidance.Home{Known: true, Position: at(400, 0).Level()})
	s.tell(guidance.Mission{Steps: []geo.Step{{Action: geo.Return}}})
	s.fly(5 * time.Second)
	s.flyUntil(time.Minute, func(output guidance.Output) bool {
		if s.aircraft.Flown.Airspeed > 16 { // It may slow down for the circle.
			t.Fatalf("it flies %+v at %+v", s.aircraft.Flown, s.aircraft.Position)
		}
		return output.Mission.Finished
	})
}
