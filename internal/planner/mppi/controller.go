// Package mppi is one tick of π-MPPI, the default planner's method, and the reference backend. Package controller is its public face.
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
	config    Config
	backend   Backend
	problem   Problem
	solution  Solution
	started   bool
	extension *rollout.Extension
	gusts     float64 // RMS, m/s
	result    Result

	// While the planner is overruled, what is flown and what it proposed.
	flown     Candidate
	proposal  [Channels]projection.Spline
	points    []float64
	overruled bool
}

// Result is what a tick decided. It is valid until the next one.
type Result struct {
	Command, Rate rollout.Command // to fly now
	Track         []rollout.State // where the plan leads, one state a step, starting now
	Costs         rollout.Costs
	// Plan is the curve that the commands lie on, and that keeps the limits. It is nil with any method but Spline.
	Plan *[Channels]projection.Spline
	// The least distances along Track, in metres, to an obstacle's surface, the ground and the fence.
	// Each is +Inf with nothing in reach, and GroundClearance is NaN over unknown ground.
	ObstacleClearance, GroundClearance, FenceClearance float64
	EffectiveSamples                                   float64
}

// New returns a controller that plans on a backend. The caller closes the backend.
func New(config Config, method Method, backend Backend) (*Controller, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	c := &Controller{config: config, backend: backend}
	c.problem.Config = &c.config
	for channel := range c.problem.Plan {
		c.problem.Plan[channel] = projection.NewSpline(projection.NewKnots(config.KnotSpacing, config.Horizon()), 0)
	}
	method.TakeOver(&c.problem, &config)
	c.problem.Method = method
	return c, nil
}

// Configure changes the settings in flight. It keeps the plan, so the command and its rate make no jump.
// After an error nothing has changed.
func (c *Controller) Configure(config Config, method Method) error {
	if err := config.Validate(); err != nil {
		return err
	}
	knots := projection.NewKnots(config.KnotSpacing, config.Horizon())
	reshaped := !c.problem.OnSpline() || knots.Spacing != c.config.KnotSpacing || knots.Points != c.problem.Plan[0].Knots.Points
	method.TakeOver(&c.problem, &config)
	if reshaped || config.Limits != c.config.Limits {
		for channel, bounds := range config.Limits.ByChannel() {
			c.problem.Plan[channel] = c.problem.Plan[channel].Refit(knots, bounds)
		}
	}
	c.config, c.problem.Method, c.overruled = config, method, false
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

// SetGusts widens the margins for gusts of a measured RMS speed in m/s, if they are stronger than the wind implies.
func (c *Controller) SetGusts(speed float64) { c.gusts = speed }

// Overrule tells the planner that another curve is flown in place of the last tick's, from the same command and rate, and returns its result.
// The next tick starts on that curve, and steers from there back to its own.
func (c *Controller) Overrule(plan *[Channels]projection.Spline) *Result {
	for channel := range plan {
		c.proposal[channel].Set(&c.problem.Plan[channel])
		c.problem.Plan[channel].Set(&plan[channel])
	}
	c.overruled = true
	c.flown.Try(&c.problem, nil)
	return c.report(&c.flown)
}

// resume keeps what the overruled planner had found: one tick's samples could not find it again.
func (c *Controller) resume(elapsed time.Duration) {
	for channel, bounds := range c.config.Limits.ByChannel() {
		c.proposal[channel].Advance(elapsed)
		c.points = c.proposal[channel].FreePoints(c.points[:0])
		c.problem.Plan[channel].Guard(c.points, bounds)
	}
}

// Tick plans from a state, elapsed after the last tick. It is one pass of the paper's Algorithm 1.
//
// With the Spline method, successive commands lie on one curve that keeps the limits. That holds after an error too:
// the result then follows the last plan, and is nil only if the inputs could not be used.
func (c *Controller) Tick(elapsed time.Duration, state rollout.State, world *rollout.World) (*Result, error) {
	if err := checkInputs(elapsed, state, world); err != nil {
		return nil, err
	}
	state.Flown = WithinModel(state.Flown)
	problem, method := &c.problem, c.problem.Method
	method.Shift(problem, elapsed, state.Flown, !c.started)
	if c.overruled {
		c.resume(elapsed)
	}
	c.started, c.overruled = true, false
	c.pose(state, world)
	// Lines 3 to 22, as Reference.Solve spells them out: sample, project, roll out, weight and average.
	solution, err := c.solve()
	return c.report(method.ProjectMean(problem, solution)), err // Line 25.
}

// pose completes the next tick's problem.
func (c *Controller) pose(state rollout.State, world *rollout.World) {
	c.problem.Tick++
	c.setTask(state, world)
	if task := &c.problem.Task; c.extension != nil { // Its dynamics may go further than the model.
		task.Extension, task.World.Obstacles = c.extension, append(task.World.Obstacles[:0], world.Obstacles...)
	}
	c.problem.Method.Pose(&c.problem, world)
}

func (c *Controller) report(chosen *Candidate) *Result {
	task := &c.problem.Task
	command, rate := c.problem.Command()
	measured := clearance.NewTrack(chosen.Track, task.Step.Seconds())
	c.result = Result{
		Command:           command,
		Rate:              rate,
		Track:             chosen.Track,
		Costs:             chosen.Costs,
		ObstacleClearance: min(measured.Obstacles(task.World.Obstacles), measured.Shapes(task.World.Shapes)),
		GroundClearance:   measured.Ground(task.World.Terrain),
		FenceClearance:    measured.Fence(task.World.Fence),
		Plan:              chosen.Plan,
		EffectiveSamples:  c.solution.EffectiveSamples,
	}
	return &c.result
}

// solve returns no solution with an error.
func (c *Controller) solve() (*Solution, error) {
	err := c.backend.Solve(&c.problem, &c.solution)
	if err == nil {
		err = c.solution.check(c.problem.Method.Size(&c.problem))
	}
	if err != nil {
		return nil, fmt.Errorf("backend %s: %w", c.backend.Name(), err)
	}
	return &c.solution, nil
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
