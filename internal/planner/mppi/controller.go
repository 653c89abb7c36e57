// Package mppi runs π-MPPI: model predictive path integral control in which every sample
// is projected onto bounds on the value, rate and acceleration of each command.
//
// It reads no clock and does no I/O, so the same inputs give the same commands.
package mppi

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Controller holds a plan, and improves it once a tick. It is not safe for concurrent use.
type Controller struct {
	config   Config
	backend  Backend
	problem  Problem
	solution Solution
	started  bool

	paper     *paperPlanner // nil for the Spline method
	extension *rollout.Extension

	mean, best Candidate
	points     []float64
	result     Result
}

// Result is what a tick decided. It is valid until the next one.
type Result struct {
	Command, Rate rollout.Command // to fly now
	Track         []rollout.State // where the plan leads, one state a step, starting now
	Costs         rollout.Costs
	// Plan is the curve that the commands lie on, and that keeps the limits. It is nil with the paper's methods, which keep them only roughly.
	Plan *[Channels]projection.Spline
	// The least distances along Track, in metres, to an obstacle's surface, the ground and the fence.
	// Each is +Inf with nothing in reach, and GroundClearance is NaN over unknown ground.
	ObstacleClearance, GroundClearance, FenceClearance float64
	EffectiveSamples                                   float64
}

// New returns a controller that plans on a backend. The caller closes the backend.
func New(config Config, backend Backend) (*Controller, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	c := &Controller{config: config, backend: backend}
	c.problem.Config = &c.config
	for channel := range c.problem.Plan {
		c.problem.Plan[channel] = projection.NewSpline(projection.NewKnots(config.KnotSpacing, config.Horizon()), 0)
	}
	if err := c.setMethod(&config); err != nil {
		return nil, err
	}
	return c, nil
}

// Configure changes the settings in flight. It keeps the plan, so the command and its rate make no jump.
// After an error nothing has changed.
func (c *Controller) Configure(config Config) error {
	if err := config.Validate(); err != nil {
		return err
	}
	knots := projection.NewKnots(config.KnotSpacing, config.Horizon())
	reshaped := c.paper != nil || knots.Spacing != c.config.KnotSpacing || knots.Points != c.problem.Plan[0].Knots.Points
	if err := c.setMethod(&config); err != nil {
		return err
	}
	if reshaped || config.Limits != c.config.Limits {
		for channel, bounds := range config.Limits.ByChannel() {
			c.problem.Plan[channel] = c.problem.Plan[channel].Refit(knots, bounds)
		}
	}
	c.config = config
	return nil
}

// Extend adds a program's own cost terms and dynamics. They are Go, so only the Reference backend can run them.
func (c *Controller) Extend(extension rollout.Extension) error {
	if _, plain := c.backend.(*Reference); !plain {
		return fmt.Errorf("backend %s cannot run Go cost terms or dynamics; use controller.Reference", c.backend.Name())
	}
	c.extension = &extension
	return nil
}

// Restart makes the next tick's command what the aircraft is then flying, with zero rates.
// Call it when something else has been in control. A new controller starts that way.
func (c *Controller) Restart() { c.started = false }

// Tick plans from a state, elapsed after the last tick.
//
// With the Spline method, successive commands lie on one curve that keeps the limits. That holds after an error too:
// the result then follows the last plan, and is nil only if the inputs could not be used.
func (c *Controller) Tick(elapsed time.Duration, state rollout.State, world *rollout.World) (*Result, error) {
	if err := checkInputs(elapsed, state, world); err != nil {
		return nil, err
	}
	state.Flown = WithinModel(state.Flown)
	if c.paper != nil {
		return c.tickPaper(elapsed, state, world)
	}
	c.advance(elapsed, state.Flown)
	c.pose(state, world)
	chosen, err := c.improve()
	for channel := range c.problem.Plan {
		c.problem.Plan[channel].Set(&chosen.plan[channel])
	}
	return c.report(chosen, &chosen.plan), err
}

// pose completes the next tick's problem.
func (c *Controller) pose(state rollout.State, world *rollout.World) {
	c.problem.Tick++
	c.setTask(state, world)
	task := &c.problem.Task
	task.Paper, task.Extension = c.paper != nil, c.extension
	if task.Paper || task.Extension != nil { // Their samples may go further than the limits would allow.
		task.World.Obstacles = append(task.World.Obstacles[:0], world.Obstacles...)
	}
}

func (c *Controller) report(chosen *Candidate, plan *[Channels]projection.Spline) *Result {
	task := &c.problem.Task
	command, rate := c.problem.Command()
	measured := clearance.NewTrack(chosen.Track, task.Step.Seconds())
	c.result = Result{
		Command:           command,
		Rate:              rate,
		Track:             chosen.Track,
		Costs:             chosen.Costs,
		ObstacleClearance: measured.Obstacles(task.World.Obstacles),
		GroundClearance:   measured.Ground(task.World.Terrain),
		FenceClearance:    measured.Fence(task.World.Fence),
		Plan:              plan,
		EffectiveSamples:  c.solution.EffectiveSamples,
	}
	return &c.result
}

// improve has the backend average the samples, and projects the mean once more, in float64.
func (c *Controller) improve() (*Candidate, error) {
	if err := c.solve(c.problem.Plan[0].Knots.Points - 1); err != nil {
		c.mean.keep(&c.problem)
		return &c.mean, err
	}
	c.mean.Try(&c.problem, &c.solution.Mean)

	// Where the cost is convex, the mean is within this of the best sample. Beyond it, the mean
	// lies between two ways round something.
	allowance := c.config.Temperature * math.Log(float64(c.config.Samples))
	if c.mean.Costs.Total() <= c.solution.BestCost+allowance {
		return &c.mean, nil
	}
	c.best.Try(&c.problem, &c.solution.Best)
	if c.mean.Costs.Total() <= c.best.Costs.Total()+allowance {
		return &c.mean, nil
	}
	return &c.best, nil
}

func (c *Controller) solve(points int) error {
	err := c.backend.Solve(&c.problem, &c.solution)
	if err == nil {
		err = c.solution.check(points)
	}
	if err != nil {
		return fmt.Errorf("backend %s: %w", c.backend.Name(), err)
	}
	return nil
}

func (c *Controller) advance(elapsed time.Duration, flown rollout.Command) {
	limits := c.config.Limits.ByChannel()
	for channel, measured := range ByChannel(flown) {
		spline := &c.problem.Plan[channel]
		if c.problem.Tick == 0 {
			spline.Value = measured
		}
		spline.Advance(elapsed)
		if !c.started {
			// What was planned further on is still the best guess.
			c.points = spline.FreePoints(c.points[:0])
			spline.Value, spline.Rates[0] = measured, 0
			spline.Guard(c.points, limits[channel])
		}
	}
	c.started = true
}

func (s *Solution) check(freePoints int) error {
	if math.IsNaN(s.BestCost) || math.IsInf(s.BestCost, 0) {
		return errors.New("no sample had a finite cost")
	}
	for _, points := range [...]*Points{&s.Mean, &s.Best} {
		for _, channel := range points {
			if len(channel) != freePoints {
				return fmt.Errorf("the plan has %d points, not %d", len(channel), freePoints)
			}
			for _, point := range channel {
				if math.IsNaN(point) || math.IsInf(point, 0) {
					return errors.New("the plan is not finite")
				}
			}
		}
	}
	return nil
}
