package guidance_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/backend/cpu"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const tick = 200 * time.Millisecond

// script drives guidance with an aircraft that follows its plan.
type script struct {
	*testing.T
	*guidance.Guidance
	backend  *breakable
	now      time.Duration
	aircraft rollout.State
	wind     rollout.Vector
}

type breakable struct {
	mppi.Backend
	broken bool
}

func (b *breakable) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	if b.broken {
		return errors.New("on fire")
	}
	return b.Backend.Solve(problem, solution)
}

func newScript(t *testing.T) *script {
	backend, err := backends.Open("auto", 1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { backend.Close() })
	config := guidance.DefaultConfig()
	config.Planner.Samples = 128
	s := &script{T: t, backend: &breakable{Backend: backend}, now: time.Hour}
	s.aircraft = rollout.State{Position: rollout.Vector{North: 1000, Down: -100}, Flown: rollout.Command{Airspeed: 16}}
	if s.Guidance, err = guidance.New(config, s.backend); err != nil {
		t.Fatal(err)
	}
	return s
}

func (s *script) tell(input guidance.Input) {
	s.Helper()
	if err := s.Take(s.now, input); err != nil {
		s.Fatal(err)
	}
}

func (s *script) odometry() guidance.Odometry {
	return guidance.Odometry{
		Stamp: s.now, Position: s.aircraft.Position, Velocity: s.aircraft.AirVelocity().Add(s.wind),
		Roll: s.aircraft.Flown.Roll, Yaw: s.aircraft.Yaw,
	}
}

// fly ticks for a time with fresh odometry, and returns the last output.
func (s *script) fly(duration time.Duration) (output guidance.Output) {
	s.Helper()
	for range duration / tick {
		s.tell(s.odometry())
		output = s.Tick(s.now)
		s.now += tick
		commands := []rollout.Command{s.aircraft.Flown, s.aircraft.Flown}
		if output.HasSetpoint && output.Status.State != guidance.Standby {
			commands = []rollout.Command{output.Setpoint.Command, output.Plan[1].Flown}
		}
		var track [2]rollout.State
		mppi.DefaultConfig().Model.Fly(s.aircraft, s.wind, commands, tick.Seconds(), track[:])
		s.aircraft = track[1]
	}
	return output
}

func (s *script) expect(output guidance.Output, state guidance.State, setpoint bool, reason string) {
	s.Helper()
	if output.Status.State != state || output.HasSetpoint != setpoint || !strings.Contains(output.Status.Reason, reason) {
		s.Fatalf("got %s (%q), setpoint %v; want %s (%q), setpoint %v",
			output.Status.State, output.Status.Reason, output.HasSetpoint, state, reason, setpoint)
	}
}

func (s *script) expectMirror(output guidance.Output, flown rollout.Command) {
	s.Helper()
	got := output.Setpoint
	gap := math.Abs(got.Command.Airspeed-flown.Airspeed) + math.Abs(got.Command.Roll-flown.Roll) + math.Abs(got.Command.Pitch-flown.Pitch)
	if gap > 1e-9 || got.Rate != (rollout.Command{}) {
		s.Fatalf("commanded %+v at rate %+v, while flying %+v", got.Command, got.Rate, flown)
	}
}

func TestStaleOdometryStopsSetpointsUntilItReturns(t *testing.T) {
	s := newScript(t)
	s.expect(s.Tick(s.now), guidance.Waiting, false, "no odometry")
	s.expect(s.fly(time.Second), guidance.Circling, true, "no goal")
	s.now += 400 * time.Millisecond
	s.expect(s.Tick(s.now), guidance.Stale, false, "0.6 s old")
	s.aircraft.Flown = rollout.Command{Airspeed: 19, Roll: -0.4, Pitch: 0.1}
	s.expectMirror(s.fly(tick), rollout.Command{Airspeed: 19, Roll: -0.4, Pitch: 0.1})
}

func TestAFrozenEstimatorCountsAsStale(t *testing.T) {
	s := newScript(t)
	frozen := s.odometry()
	s.tell(frozen)
	s.now += time.Second
	if s.Take(s.now, frozen) == nil {
		t.Error("took a repeated stamp")
	}
	s.expect(s.Tick(s.now), guidance.Stale, false, "old")
}

func TestUnsoundInputsAreCountedAndChangeNothing(t *testing.T) {
	nan := rollout.Vector{East: math.NaN()}
	inTheWay := guidance.Obstacle{ID: "a", Obstacle: rollout.Obstacle{Position: rollout.Vector{North: 1100, Down: -100}, Radius: 30}}
	unsound := []guidance.Input{
		guidance.Odometry{Position: nan}, guidance.Odometry{Velocity: rollout.Vector{North: 1e9}}, guidance.Odometry{Roll: math.Inf(1)},
		guidance.AirData{Airspeed: math.NaN()}, guidance.AirData{Airspeed: 15, Wind: nan, HasWind: true},
		guidance.Goal{Position: nan}, guidance.Terrain{Grid: &rollout.Terrain{}},
		guidance.Obstacles{List: []guidance.Obstacle{inTheWay, {Obstacle: rollout.Obstacle{Radius: -1}}}},
		guidance.Obstacles{List: make([]guidance.Obstacle, guidance.MaxObstacles+1)},
	}
	clean, noisy := newScript(t), newScript(t)
	clean.fly(time.Second)
	noisy.fly(time.Second)
	for _, input := range unsound {
		if noisy.Take(noisy.now, input) == nil {
			t.Errorf("took a bad %T", input)
		}
	}
	want, got := clean.fly(2*time.Second), noisy.fly(2*time.Second)
	if got.Setpoint.Command != want.Setpoint.Command || got.Status.Dropped != uint64(len(unsound)) || got.Status.LastDrop == "" {
		t.Fatalf("commanded %+v, want %+v; dropped %d", got.Setpoint.Command, want.Setpoint.Command, got.Status.Dropped)
	}
}

func TestWithNoGoalItCirclesWhereItIs(t *testing.T) {
	s := newScript(t)
	start := s.aircraft.Position
	s.fly(60 * time.Second)
	if distance := s.aircraft.Position.Sub(start).Norm(); math.Abs(distance-58) > 5 {
		t.Fatalf("%g m from where it began", distance)
	}
}

func TestItMirrorsTheAircraftUntilEngaged(t *testing.T) {
	s := newScript(t)
	banked := rollout.Command{Airspeed: 18, Roll: 0.5, Pitch: 0.12}
	s.aircraft.Flown = banked
	s.tell(guidance.Goal{Position: rollout.Vector{East: -900}})
	s.tell(guidance.AutopilotState{Connected: true})
	output := s.fly(time.Second)
	s.expect(output, guidance.Standby, true, "not engaged")
	s.expectMirror(output, banked)

	s.tell(guidance.AutopilotState{Connected: true, Engaged: true})
	s.expectMirror(s.fly(tick), banked)
	if output = s.fly(2 * time.Second); output.Status.State != guidance.Flying || output.Setpoint.Command.Roll > 0.3 {
		t.Fatalf("%s with a roll of %g", output.Status.State, output.Setpoint.Command.Roll)
	}
	s.expect(s.fly(2*time.Second), guidance.Standby, true, "silent")
}

func TestAFailedBackendCoastsBrieflyThenStops(t *testing.T) {
	s := newScript(t)
	s.fly(time.Second)
	s.backend.broken = true
	s.expect(s.fly(time.Second), guidance.Circling, true, "on fire")
	s.expect(s.fly(tick), guidance.Failed, false, "on fire")
	s.backend.broken = false
	s.expect(s.fly(tick), guidance.Circling, true, "no goal")
}

func TestTimeSteppingBackForgetsTheFuture(t *testing.T) {
	s := newScript(t)
	s.fly(2 * time.Second)
	s.now -= time.Minute
	s.expect(s.Tick(s.now), guidance.Waiting, false, "no odometry")
	flown := s.aircraft.Flown
	s.expectMirror(s.fly(tick), flown)
}

func TestItLearnsTheWindWhileTurning(t *testing.T) {
	s := newScript(t)
	s.wind = rollout.Vector{North: -3, East: 4}
	if got := s.fly(40 * time.Second).Status.Wind; got.Sub(s.wind).Norm() > 0.3 {
		t.Fatalf("believes %+v", got)
	}
	reported := rollout.Vector{North: 1}
	s.tell(guidance.AirData{Wind: reported, HasWind: true})
	if got := s.fly(tick).Status.Wind; got != reported {
		t.Fatalf("believes %+v over the report", got)
	}
}

func TestItCorrectsAReportedWindByTheAirspeed(t *testing.T) {
	s := newScript(t)
	s.wind = rollout.Vector{North: -3, East: 4}
	var believed rollout.Vector
	for range 60 * time.Second / tick {
		s.tell(guidance.AirData{Airspeed: s.aircraft.Flown.Airspeed, Wind: s.wind.Scale(0.7), HasWind: true})
		believed = s.fly(tick).Status.Wind
	}
	if believed.Sub(s.wind).Norm() > 0.4 {
		t.Fatalf("believes %+v", believed)
	}
}

func TestObstaclesOutliveOtherSendersButNotTheirOwn(t *testing.T) {
	// So large that the aircraft is inside for the whole test, which the status shows.
	fog := func(id string, radius, speed float64) []guidance.Obstacle {
		return []guidance.Obstacle{{ID: id, Obstacle: rollout.Obstacle{Radius: radius, Velocity: rollout.Vector{East: speed}}}}
	}
	for name, c := range map[string]struct {
		first, second guidance.Obstacles
		remains       bool
	}{
		"another id":              {guidance.Obstacles{List: fog("a", 9e3, 0)}, guidance.Obstacles{List: fog("b", 1, 0)}, true},
		"another source":          {guidance.Obstacles{Source: "x", List: fog("a", 9e3, 0)}, guidance.Obstacles{Source: "y", List: fog("a", 1, 0)}, true},
		"someone's empty list":    {guidance.Obstacles{List: fog("a", 9e3, 0)}, guidance.Obstacles{}, true},
		"the same id":             {guidance.Obstacles{List: fog("a", 9e3, 0)}, guidance.Obstacles{List: fog("a", 1, 0)}, false},
		"a radius of 0":           {guidance.Obstacles{List: fog("a", 9e3, 0)}, guidance.Obstacles{List: fog("a", 0, 0)}, false},
		"its source's empty list": {guidance.Obstacles{Source: "x", List: fog("a", 9e3, 0)}, guidance.Obstacles{Source: "x"}, false},
		"no id and an empty list": {guidance.Obstacles{List: fog("", 9e3, 0)}, guidance.Obstacles{}, false},
		"moving and not seen":     {guidance.Obstacles{List: fog("a", 9e3, 1)}, guidance.Obstacles{List: fog("b", 1, 0)}, false},
	} {
		s := newScript(t)
		s.tell(c.first)
		s.expect(s.fly(tick), guidance.Circling, true, "no safe plan")
		s.tell(c.second)
		s.now += 11 * time.Second
		if got := s.fly(tick).Status.Unsafe; got != c.remains {
			t.Errorf("%s: the obstacle remains: %v, want %v", name, got, c.remains)
		}
	}
}

func TestAnObstacleReportedFromAfarIsStillAvoided(t *testing.T) {
	s := newScript(t)
	sphere := rollout.Obstacle{Position: at(2500, 0), Radius: 40}
	s.tell(guidance.Goal{Position: at(2800, 0)})
	s.tell(guidance.Obstacles{List: []guidance.Obstacle{{ID: "mast", Obstacle: sphere}}})
	// More clutter than guidance keeps, all of it newer and further off.
	clutter := slices.Repeat([]guidance.Obstacle{{Obstacle: rollout.Obstacle{Position: at(0, 9000), Radius: 1}}}, guidance.MaxObstacles)
	s.tell(guidance.Obstacles{Source: "clutter", List: clutter})
	s.flyUntil(3*time.Minute, func(guidance.Output) bool {
		if clearance := sphere.Clearance(s.aircraft.Position); clearance < 5 {
			t.Fatalf("%g m from the obstacle", clearance)
		}
		return s.aircraft.Position.North > sphere.Position.North+50
	})
}

func TestASteadyTickAllocatesNothing(t *testing.T) {
	if len(cpu.Units()) == 0 {
		t.Skip("the reference backend allocates")
	}
	s := newScript(t)
	s.tell(guidance.Terrain{Grid: ground(func(north float64) float32 { return float32(north / 20) }), Band: projection.Range{Min: 45, Max: 60}})
	s.tell(guidance.Fence{Fence: rollout.NewFence(rollout.Zone{Centre: at(0, 0), Radius: 1200})})
	s.tell(guidance.Obstacles{List: []guidance.Obstacle{{Obstacle: rollout.Obstacle{Position: at(100, 100), Radius: 20}}}})
	s.tell(guidance.Path{Waypoints: []rollout.Vector{at(300, 0), at(300, 600)}})
	if len(s.fly(time.Second).Setpoint.Escape) == 0 {
		t.Fatal("the tick should have to find an escape")
	}
	if allocations := testing.AllocsPerRun(20, func() { s.now += time.Millisecond; s.Tick(s.now) }); allocations != 0 {
		t.Fatalf("%g allocations a tick", allocations)
	}
}
