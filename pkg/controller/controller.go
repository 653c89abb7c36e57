// Package controller runs π-MPPI: model predictive path integral control in which every sample
// is projected onto bounds on the value, rate and acceleration of each command.
//
// It reads no clock and does no I/O, so the same inputs give the same commands.
package controller

import (
	"time"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Backend does the work for every sample. It is a [Reference], or comes from package cpu or cuda: no other
// module can implement one. Its Name says what does the work, and Close frees its threads and memory.
// One controller uses it at a time.
type Backend = mppi.Backend

// Reference is the plain float64 backend, which the fast ones are tested against. A pointer to the zero value is ready to use.
type Reference = mppi.Reference

// Controller holds a plan, and improves it once a tick. It is not safe for concurrent use.
type Controller struct{ planner *mppi.Controller }

// Result is what a tick decided. It is valid until the next one.
type Result struct {
	Command, Rate rollout.Command // to fly now
	Track         []rollout.State // where the plan leads, one state a step, starting now
	Costs         rollout.Costs
	// Plan is the curves that the commands lie on: airspeed, roll and pitch. They must not be changed.
	Plan *[3]projection.Spline
	// The least distances along Track, in metres, to an obstacle's surface, the ground and the fence.
	// Each is +Inf with nothing in reach, and GroundClearance is NaN over unknown ground.
	ObstacleClearance, GroundClearance, FenceClearance float64
	// EffectiveSamples is (Σw)²/Σw²: 1 when one sample has all the weight.
	EffectiveSamples float64
}

// New returns a controller that plans on a backend. The caller closes the backend.
func New(config Config, backend Backend) (*Controller, error) {
	planner, err := mppi.New(config.internal(), &mppi.Spline{}, backend)
	if err != nil {
		return nil, err
	}
	return &Controller{planner}, nil
}

// Tick plans from a state, elapsed after the last tick.
//
// Successive commands lie on one curve that keeps the limits. That holds after an error too:
// the result then follows the last plan, and is nil only if the inputs could not be used.
func (c *Controller) Tick(elapsed time.Duration, state rollout.State, world *rollout.World) (*Result, error) {
	result, err := c.planner.Tick(elapsed, state, world)
	return (*Result)(result), err
}

// Configure changes the settings in flight. It keeps the plan, so the command and its rate make no jump.
// After an error nothing has changed.
func (c *Controller) Configure(config Config) error {
	return c.planner.Configure(config.internal(), &mppi.Spline{})
}

// Extend adds a program's own cost terms and dynamics. They are Go, so only the [Reference] backend can run them.
func (c *Controller) Extend(extension rollout.Extension) error { return c.planner.Extend(extension) }

// Restart makes the next tick's command what the aircraft is then flying, with zero rates.
// Call it when something else has been in control. A new controller starts that way.
func (c *Controller) Restart() { c.planner.Restart() }
