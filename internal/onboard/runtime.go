package onboard

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/cloud"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Runtime is guidance on its backend, with the site that supplies its terrain, fence, home and mission.
// Take, Drop, Tick and Refresh belong to one goroutine.
type Runtime struct {
	guidance.Driver
	Backend mppi.Backend
	Notes   []site.Note // about the files, as read at the start

	place    func(context.Context, site.View) site.Update // nil with no site
	diverted bool                                         // by a goal or a path from the user
	due      time.Duration                                // of the next Refresh
	changed  chan struct{}                                // the view has, by more than the aircraft's position
	desk     desk
	least    leastAirspeed
	clouds   clouds

	mutex   sync.Mutex
	view    site.View // What it points to is replaced, never changed.
	fences  map[string]*rollout.Fence
	ground  site.Ground
	outline topics.Time // the stamp of the last mission, and so of the path that only outlines it
}

// Start checks the values and makes what they describe. Its errors are the user's to mend.
// The taps see every input, from the first. To keep the site up to date, call Refresh before each tick, or run Feed beside them.
func Start(ctx context.Context, values *Values, taps ...guidance.Tap) (*Runtime, error) {
	if err := values.Check(); err != nil {
		return nil, err
	}
	world, first, err := OpenSite(ctx, values, site.View{})
	if err != nil {
		return nil, err
	}
	backend, err := backends.Open(values.Settings.Backend, values.Settings.Threads)
	if err != nil {
		return nil, values.ErrorAt("backend", err)
	}
	r, err := New(values.Settings.Guidance, backend, taps...)
	if err == nil {
		r.place, r.Notes, r.ground = world.Update, first.Notes, first.Ground
		r.least = newLeastAirspeed(values)
		r.Navigate(guidance.Onward, guidance.Homeward)
		err = errors.Join(r.takePlaced(0, first), r.mount(values.Settings.Points))
	}
	if err != nil {
		_ = backend.Close() // The first error is the one to show.
		return nil, err
	}
	return r, nil
}

// New returns a runtime with no site, for a world that comes ready placed, as it does from a bag's journal.
func New(config guidance.Config, backend mppi.Backend, taps ...guidance.Tap) (*Runtime, error) {
	driver, err := guidance.New(config, backend)
	if err != nil {
		return nil, err
	}
	r := &Runtime{Driver: driver, Backend: backend, changed: make(chan struct{}, 1), fences: map[string]*rollout.Fence{}}
	r.desk.posted = make(chan struct{}, 1)
	r.clouds = clouds{cloud.NewMapper(cloud.DefaultSettings()), make(chan queuedCloud, cloudQueue)}
	for _, tap := range taps {
		r.Driver = tap(r.Driver)
	}
	return r, nil
}

// OpenSite reads and checks the files that the values name, and places what a first view allows.
func OpenSite(ctx context.Context, values *Values, view site.View) (world *site.Site, first site.Update, err error) {
	if world, err = site.Open(ctx, values.Settings.Site); err == nil {
		first = world.Update(ctx, view)
		first.Notes, err = append(values.Settings.Warnings(), first.Notes...), first.Err
	}
	if fault, ok := errors.AsType[*site.Error](err); ok {
		err = values.ErrorAt(fault.Parameter, err)
	}
	return world, first, err
}

// Close releases the backend.
func (r *Runtime) Close() error { return r.Backend.Close() }

// Take passes an input to guidance, and learns from it where the aircraft is and where it has been sent.
func (r *Runtime) Take(now time.Duration, input guidance.Input) error {
	if input, is := input.(placed); is {
		if _, mission := input.Input.(guidance.Mission); mission && r.diverted {
			return nil // The user spoke while the mission was being placed, and wins.
		}
		return r.Driver.Take(now, input.Input)
	}
	if change, is := input.(guidance.Settings); is {
		return r.configure(now, change.Config)
	}
	if download, is := input.(downloaded); is {
		r.diverted = false
		r.change(func() { r.view.Download, r.view.Targets = download.Download, nil })
		return nil
	}
	if err := r.Driver.Take(now, input); err != nil {
		return err
	}
	switch input := input.(type) {
	case guidance.Odometry:
		r.mutex.Lock()
		defer r.mutex.Unlock()
		r.view.Aircraft = &input.Position
	case guidance.Goal:
		r.divert(input.Position)
	case guidance.Path:
		r.divert(input.Waypoints...)
	case guidance.Return:
		r.divert(*r.view.Aircraft) // The window follows the aircraft, and a route reads its own ground.
	}
	return nil
}

func (r *Runtime) divert(targets ...rollout.Vector) {
	r.diverted = r.diverted || len(targets) > 0
	r.change(func() { r.view.Targets = slices.Clone(targets) })
}

// Aircraft is a simulated one.
type Aircraft interface {
	// Step flies for duration, starting at command and ramping along rates.
	Step(duration time.Duration, command, rates rollout.Command)
	// State returns the true state.
	State() rollout.State
	// Velocity returns the velocity over the ground.
	Velocity() rollout.Vector
}

// Sense returns what perfect sensors on an aircraft would say, in a wind.
func Sense(aircraft Aircraft, wind rollout.Vector) (guidance.Odometry, guidance.AirData) {
	state := aircraft.State()
	return guidance.Odometry{Position: state.Position, Velocity: aircraft.Velocity(), Roll: state.Flown.Roll, Yaw: state.Yaw},
		guidance.AirData{Airspeed: state.Flown.Airspeed, Wind: wind, HasWind: true}
}
