package sim

import (
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var firmwares = [...]sitl.Firmware{sitl.PX4, sitl.ArduPlane}

// deadEndScenes returns a slice of the campaign, or as many scenes as PIMPPI_DEAD_ENDS asks for, with the default samples.
func deadEndScenes(t *testing.T, slice int) []*Scenario {
	t.Helper()
	samples := "samples=64"
	if count, err := strconv.Atoi(os.Getenv("PIMPPI_DEAD_ENDS")); err == nil {
		slice, samples = count, "samples=1024"
	}
	scenes, err := Benchmark{Task: DeadEndTask, Count: slice, Duration: 100 * time.Second}.Scenarios(func(values *onboard.Values) error {
		return values.Assign(samples, "the test")
	})
	if err != nil {
		t.Fatal(err)
	}
	return scenes
}

func TestDeadEndsBreakNoLimit(t *testing.T) {
	summary, err := Campaign(t.Context(), DeadEndTask, deadEndScenes(t, 15), func() {})
	if err != nil {
		t.Fatal(err)
	}
	if use := summary.WayOut; !summary.LimitsKept || use.UnsafeStarts > 0 || use.Flown < use.Ticks/20 {
		t.Errorf("%s %s, with %+v", summary.Tightest, summary.Breach, use)
	}
	for channel, orders := range summary.Residuals {
		for order, residual := range orders {
			if !(residual.Max <= 1e-9) {
				t.Errorf("the %s %s is %g past its bound", channel, order, residual.Max)
			}
		}
	}
}

// hostile is a planner that holds whatever command it is told to.
type hostile func(*mppi.Problem) rollout.Command

func (hostile) Name() string { return "hostile" }
func (hostile) Close() error { return nil }

func (h hostile) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	solution.Mean.Resize(problem.Plan[0].Knots.Points - 1)
	for channel, value := range mppi.ByChannel(h(problem)) {
		for i := range solution.Mean[channel] {
			solution.Mean[channel][i] = value
		}
	}
	solution.Best, solution.BestCost = solution.Mean, math.MaxFloat64
	return nil
}

// ram steers at full speed for whichever place near by is the deepest beyond a limit.
func ram(problem *mppi.Problem) (command rollout.Command) {
	start, world, least := problem.Task.Start, &problem.Task.World, math.Inf(1)
	for turn := -3.0; turn <= 3; turn += 0.5 {
		for _, pitch := range []float64{-0.3, 0, 0.3} {
			at := start.Position.Add(level(200, start.Yaw+turn)).Add(rollout.Vector{Down: -200 * pitch})
			room := min(world.HeightAboveGround(at)-world.Band.Min, world.Fence.Clearance(at))
			for _, obstacle := range world.Obstacles {
				room = min(room, obstacle.Clearance(at))
			}
			if room < least {
				least, command = room, rollout.Command{Airspeed: 100, Roll: turn, Pitch: pitch}
			}
		}
	}
	return command
}

func TestHostilePlannersBreakNoLimit(t *testing.T) {
	for name, planner := range map[string]func() hostile{
		"ramming": func() hostile { return ram },
		"random": func() hostile {
			return func(problem *mppi.Problem) rollout.Command {
				d := dice{rand.New(rand.NewPCG(problem.Config.Seed, problem.Tick/20))}
				return rollout.Command{Airspeed: d.between(0, 60), Roll: d.between(-1, 1), Pitch: d.between(-0.5, 0.3)}
			}
		},
		"NaN": func() hostile {
			return func(problem *mppi.Problem) rollout.Command {
				// At first now and then, and in the end always.
				if problem.Tick > 300 || problem.Tick > 100 && problem.Tick%3 > 0 {
					return rollout.Command{Airspeed: math.NaN(), Roll: math.NaN(), Pitch: math.NaN()}
				}
				return ram(problem)
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			least, overruled := math.Inf(1), 0
			for i, scene := range deadEndScenes(t, 5) {
				f := newBridged(t, scene, firmwares[i%2], planner())
				f.engage()
				if handedBack := f.runUntil(scene.Duration, f.handedBack); name != "NaN" && handedBack {
					t.Errorf("%s: handed back: %+v", scene.Name, f.bridge.State(f.now))
				}
				least, overruled = min(least, f.margin()), overruled+f.wayOut
			}
			if t.Logf("least margin %.1f m, with %d ticks overruled", least, overruled); overruled == 0 {
				t.Error("the planner never had to be overruled")
			}
		})
	}
}

func TestAKilledNodeBreaksNoLimit(t *testing.T) {
	const patience = 4 * time.Minute
	least, leastInHold, longest, outcomes := math.Inf(1), math.Inf(1), time.Duration(0), map[string]int{}
	for i, scene := range deadEndScenes(t, 6) {
		backend, err := backends.Open("auto", 1)
		if err != nil {
			t.Fatal(err)
		}
		f := newBridged(t, scene, firmwares[i%2], backend)
		f.engage()
		if f.runUntil(duration(dice{rand.New(rand.NewPCG(1, uint64(i)))}.between(0, 120)), f.handedBack) {
			t.Errorf("%s: handed back by itself: %+v", scene.Name, f.bridge.State(f.now))
		}
		killed := f.now
		f.node, _ = nil, backend.Close()
		outcome := "still on the way out"
		if f.runUntil(patience, f.handedBack) {
			if outcome, longest = "handed back after the way out", max(longest, f.now-killed); f.now-killed < time.Second {
				outcome = "handed back at once"
			}
		}
		outcomes[outcome]++
		least = min(least, f.margin())
		// The autopilot's own circle was promised to be clear. Its loops are tuned for the foam aircraft alone.
		if f.handedBack() && i%len(aircraftClasses) == 0 {
			f.runUntil(time.Minute, func() bool { return false })
			leastInHold = min(leastInHold, f.margin())
		}
	}
	t.Logf("least margin %.1f m, and %.1f m in the hold; longest hand-back %v; %v", least, leastInHold, longest, outcomes)
	if outcomes["handed back at once"] == len(deadEndScenes(t, 6)) {
		t.Error("no flight needed its way out")
	}
}
