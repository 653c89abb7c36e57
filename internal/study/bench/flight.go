package bench

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/sim/plant"
	"github.com/pimppi/pimppi/pkg/backend/cpu"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Case is one tick to time.
type Case struct {
	Preset    string `json:"preset"`
	Backend   string `json:"backend"` // "cuda", "reference", or a build of the cpu backend such as "avx2"
	Threads   int    `json:"threads"`
	Samples   int    `json:"samples"`
	Steps     int    `json:"steps"`
	Obstacles int    `json:"obstacles"`
	Ground    Ground `json:"ground,omitempty"`
	// Paced ticks come at the node's rate, and so find the threads asleep. The others follow each other at once.
	Paced bool `json:"paced,omitempty"`
}

// Tick is what the ticks of a case took.
type Tick struct {
	Case
	Timing
	Solve       float64 `json:"solve_median_ms"` // the backend's part; the rest is guidance's and the controller's
	Allocations float64 `json:"allocations"`     // in a steady tick
}

// timedBackend notes what the last problem was, and how long it took.
type timedBackend struct {
	mppi.Backend
	problem *mppi.Problem // the controller's own: valid until the next tick
	took    time.Duration
}

func (b *timedBackend) Solve(problem *mppi.Problem, solution *mppi.Solution) error {
	began := time.Now()
	err := b.Backend.Solve(problem, solution)
	b.problem, b.took = problem, time.Since(began)
	return err
}

// flight is guidance in closed loop with the kinematic plant.
type flight struct {
	Case
	backend  *timedBackend
	driver   guidance.Driver
	aircraft plant.Plant
	period   time.Duration
	now      time.Duration

	whole, solve stopwatch
	allocations  float64
}

// settingsOf gives a case the user's other parameters.
func settingsOf(c Case, values *onboard.Values) (*onboard.Settings, error) {
	values = values.Clone()
	err := errors.Join(values.Assign("preset="+c.Preset, "bench"), values.Check())
	if err == nil && c.Samples > 0 {
		err = errors.Join(values.Assign(fmt.Sprint("samples=", c.Samples), "bench"), values.Assign(fmt.Sprint("steps=", c.Steps), "bench"), values.Check())
	}
	return &values.Settings, err
}

func openBackend(c Case) (mppi.Backend, error) {
	if slices.Contains(cpu.Units(), c.Backend) {
		return cpu.New(cpu.Options{Threads: c.Threads, Unit: c.Backend})
	}
	return backends.Open(c.Backend, c.Threads)
}

func newFlight(c Case, values *onboard.Values) (*flight, error) {
	settings, err := settingsOf(c, values)
	if err != nil {
		return nil, err
	}
	backend, err := openBackend(c)
	if err != nil {
		return nil, err
	}
	f := &flight{Case: c, backend: &timedBackend{Backend: backend}, period: settings.Period()}
	if f.driver, err = guidance.New(settings.Guidance, f.backend); err == nil {
		for _, input := range sceneInputs(c.Obstacles, c.Ground) {
			err = errors.Join(err, f.driver.Take(0, input))
		}
	}
	if err != nil {
		return nil, errors.Join(err, backend.Close())
	}
	return f, nil
}

// place moves the aircraft, after a gap long enough for guidance to start afresh.
func (f *flight) place(state rollout.State) {
	f.aircraft = plant.NewKinematic(state, plant.NewWind(wind, 0, 0))
	f.now += time.Minute
}

// tick flies one period, and passes guidance's Tick, and nothing else, through watch.
func (f *flight) tick(watch func(tick func())) error {
	odometry, air := onboard.Sense(f.aircraft, wind)
	err := errors.Join(f.driver.Take(f.now, odometry), f.driver.Take(f.now, air))
	var output guidance.Output
	watch(func() { output = f.driver.Tick(f.now) })
	if !output.HasSetpoint {
		return fmt.Errorf("%+v gave no command: %s", f.Case, output.Status.Reason)
	}
	if f.Backend == "cuda" && !strings.HasPrefix(output.Status.Backend, "cuda") {
		return fmt.Errorf("the GPU failed, and %s took over; \"make test-cuda\" tells more", output.Status.Backend)
	}
	f.aircraft.Step(f.period, output.Setpoint.Command, output.Setpoint.Rate)
	f.now += f.period
	return err
}

func unwatched(tick func()) { tick() }

// settle flies from a place until the plan and the caches have caught up, or a time is spent.
func (f *flight) settle(place rollout.State, most time.Duration) error {
	const ticks = 20
	f.place(place)
	began := time.Now()
	for range ticks {
		if err := f.tick(unwatched); err != nil || time.Since(began) >= most {
			return err
		}
	}
	return nil
}

func (f *flight) turn(place rollout.State, share time.Duration) error {
	if err := f.settle(place, share/4); err != nil {
		return err
	}
	return repeat(share*3/4, func() error {
		if f.Paced {
			time.Sleep(f.period)
		}
		return f.tick(func(tick func()) {
			began := time.Now()
			tick()
			f.whole.add(time.Since(began))
			f.solve.add(f.backend.took)
		})
	})
}

// countAllocations flies on. It is apart from the timing, since counting stops every thread.
func (f *flight) countAllocations(duration time.Duration) error {
	const fewest = 7 // ticks, however slow the machine
	var before, after runtime.MemStats
	var counts []uint64
	count := func() error {
		return f.tick(func(tick func()) {
			runtime.ReadMemStats(&before)
			tick()
			runtime.ReadMemStats(&after)
			counts = append(counts, after.Mallocs-before.Mallocs)
		})
	}
	err := repeat(duration, count)
	for err == nil && len(counts) < fewest {
		err = count()
	}
	if err == nil {
		// The median, since the count is the whole program's, and the runtime's own threads add to it now and then.
		slices.Sort(counts)
		f.allocations = float64(counts[len(counts)/2])
	}
	return err
}

func (f *flight) result() Tick {
	return Tick{f.Case, f.whole.timing(), f.solve.timing().Median, f.allocations}
}

// findPlaces flies the default planner to the goal and round it, and returns a place on the way for each round.
// Everything that is timed in a round starts from its place.
func findPlaces(ground Ground, rounds int) ([]rollout.State, error) {
	const duration, period = 60 * time.Second, 200 * time.Millisecond
	c := Case{Preset: "default", Backend: cpuBackends()[0], Threads: 1, Samples: 128, Steps: 100, Obstacles: standardObstacles, Ground: ground}
	f, err := newFlight(c, onboard.Table.New())
	if err != nil {
		return nil, err
	}
	defer f.backend.Close()
	f.period = period
	f.place(start)
	var places []rollout.State
	for flown := time.Duration(0); len(places) < rounds; flown += period {
		if flown >= duration*time.Duration(len(places))/time.Duration(rounds) {
			places = append(places, f.aircraft.State())
		}
		if err := f.tick(unwatched); err != nil {
			return nil, err
		}
	}
	return places, nil
}

// cpuBackends returns those that need no GPU, fastest first.
func cpuBackends() []string { return append(cpu.Units(), "reference") }
