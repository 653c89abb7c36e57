package guidance_test

import (
	"math"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// carry ticks once with the aircraft put at a height, whatever guidance wants, and returns the height aimed at.
func (s *script) carry(height, airspeed float64) float64 {
	s.Helper()
	s.aircraft.Position.Down, s.aircraft.Flown = -height, rollout.Command{Airspeed: airspeed}
	s.tell(s.odometry())
	output := s.Tick(s.now)
	s.now += tick
	return -output.Picture.World().Goal.Down
}

func (s *script) expectHeight(got, want, tolerance float64) {
	s.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		s.Fatalf("the height is %g m, want %g", got, want)
	}
}

// heightless gives each way of sending the aircraft somewhere with no height.
func heightless(t *testing.T, test func(s *script, to func(east float64) guidance.Input)) {
	for name, to := range map[string]func(float64) guidance.Input{
		"goal": func(east float64) guidance.Input {
			return guidance.Goal{Position: at(3000, east).Level(), KeepHeight: true}
		},
		"path": func(east float64) guidance.Input {
			return guidance.Path{Waypoints: []rollout.Vector{at(3000, east).Level()}, KeepHeight: true}
		},
		"start of a path": func(east float64) guidance.Input {
			return guidance.Path{Waypoints: []rollout.Vector{at(3000, east).Level(), at(6000, 0)}, Heightless: 1}
		},
		"circle": func(float64) guidance.Input { return guidance.Path{} },
	} {
		t.Run(name, func(t *testing.T) { test(newScript(t), to) })
	}
}

func TestAMissingHeightIsThatAtEachEngagement(t *testing.T) {
	heightless(t, func(s *script, to func(float64) guidance.Input) {
		s.tell(to(0))
		s.carry(0, 0) // The node has started before the bridge.
		for _, height := range []float64{120, 60} {
			s.tell(guidance.AutopilotState{Connected: true})
			s.carry(height-30, 16)
			s.tell(guidance.AutopilotState{Connected: true, Engaged: true})
			s.carry(height, 16)
			s.expectHeight(s.carry(height+20, 16), height, 1e-6)
		}
	})
}

func TestWithNoAutopilotStateAMissingHeightFollowsTheTakeOff(t *testing.T) {
	heightless(t, func(s *script, to func(float64) guidance.Input) {
		s.tell(to(0))
		s.carry(0, 0)
		for height := range 50 {
			s.carry(2*float64(height), 16)
		}
		s.expectHeight(s.carry(70, 16), 100, 11)
	})
}

func TestRepeatsAndStreamsDoNotAddUpEachSag(t *testing.T) {
	heightless(t, func(s *script, to func(float64) guidance.Input) {
		for sag := range 9 {
			s.tell(to(float64(sag)))
			s.expectHeight(s.carry(100-float64(sag), 16), 100, 1e-6)
		}
		s.tell(to(8))
		s.expectHeight(s.carry(70, 16), 100, 1e-6)
	})
}

func TestANewGoalFarFromTheKeptHeightTakesItAfresh(t *testing.T) {
	s := newScript(t)
	s.carry(100, 16)
	s.tell(guidance.Goal{Position: at(900, 0).Level(), KeepHeight: true})
	s.expectHeight(s.carry(130, 16), 130, 1e-6)
	s.tell(guidance.Goal{Position: at(900, 0)})
	s.carry(130, 16)
	s.tell(guidance.Goal{Position: at(900, 0).Level(), KeepHeight: true})
	s.expectHeight(s.carry(125, 16), 125, 1e-6)
}

func TestAPathWaitsOnTheGround(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Path{Waypoints: []rollout.Vector{at(900, 0), at(900, 900)}})
	for range 100 {
		s.carry(0, 0)
		s.now += time.Second
	}
	if status := s.Tick(s.now).Status; status.Waypoint != 1 {
		t.Fatalf("flying to %d, having skipped %v", status.Waypoint, status.Skipped)
	}
}

var home = guidance.Home{Position: rollout.Vector{Down: -60}, Known: true}

func TestAGoalUnderTheDefaultFloorIsFlownAtIt(t *testing.T) {
	s := newScript(t)
	s.tell(home)
	s.tell(guidance.Goal{Position: rollout.Vector{North: 1500, Down: 600}})
	for range 40 {
		s.expect(s.fly(time.Second), guidance.Flying, true, "the goal is under the floor, 15 m above home")
		s.expectHeight(-s.aircraft.Position.Down, 90, 15)
	}
	s.expectHeight(s.carry(80, 16), 78, 1e-6)

	config := guidance.DefaultConfig()
	config.Planner.Samples, config.FloorAboveHome = 128, guidance.NoHomeFloor
	s.tell(guidance.Settings{Config: config})
	s.expectHeight(s.carry(80, 16), -600, 1e-6)
}

func TestWaypointsUnderTheDefaultFloorAreNamedAndNotSkipped(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.Path{Waypoints: []rollout.Vector{at(900, 0).Level(), at(1200, 0), at(1500, 0).Level()}, Numbers: []int{3, 4, 7}})
	s.fly(tick)
	s.tell(home)
	output := s.fly(tick)
	if s.expect(output, guidance.Flying, true, "waypoints 3, 7 are under the floor"); output.Status.WaypointsLeft != 3 {
		t.Fatalf("skipped %v", output.Status.Skipped)
	}
	if output.Picture.World().Fence != nil || output.Picture.HomeFloor() != 75 {
		t.Errorf("the picture has the fence %v and the floor %g", output.Picture.World().Fence, output.Picture.HomeFloor())
	}
}

func TestTheDefaultFloorGivesWayToWhatTheUserSets(t *testing.T) {
	none, config := math.Inf(1), guidance.DefaultConfig()
	for heights, want := range map[projection.Range]float64{
		{Min: -none, Max: none}: 75, {Min: -none, Max: 200}: 75, {Min: -none, Max: 80}: 70, {Min: -none, Max: 30}: 20, {Min: -5, Max: none}: -none,
	} {
		s, fence := newScript(t), &rollout.Fence{Heights: heights}
		s.tell(guidance.Fence{Fence: fence})
		s.tell(home)
		if output := s.fly(tick); !output.HasSetpoint || output.Picture.HomeFloor() != want || fence.Heights != heights {
			t.Errorf("%v: the floor is %g, want %g; %s", heights, output.Picture.HomeFloor(), want, output.Status.Reason)
		}
	}
	if config.HomeFloor(home, &rollout.Terrain{}, nil) != -none || config.HomeFloor(guidance.Home{}, nil, nil) != -none {
		t.Error("there is a floor with terrain, or with no home")
	}
}
