package mppi

import (
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Method is all that Algorithm 1 leaves to the way that a plan is written down. Spline is the default planner's,
// and package paper has the others. One controller uses it at a time.
type Method interface {
	// TakeOver goes on from the problem's plan, before the problem gets this method and these settings.
	TakeOver(p *Problem, config *Config)
	// Size returns the number of a sample's points in each channel.
	Size(p *Problem) int

	// Shift moves the plan on in time. On a restart, the plan then begins with what is flown.
	Shift(p *Problem, elapsed time.Duration, flown rollout.Command, restart bool)
	// Pose may change the task that the controller has made from a world.
	Pose(p *Problem, world *rollout.World)
	// ProjectMean makes a solution the plan. With nil, the plan stays as it is.
	ProjectMean(p *Problem, solution *Solution) *Candidate

	// The rest are the steps of Reference.Solve, which the kernel repeats.
	SampleNoise(p *Problem, samples []Sample)
	Project(p *Problem, samples []Sample) error
	// UpdateStatistics gives each sample its control cost, from the mean and covariance of them all.
	UpdateStatistics(p *Problem, samples []Sample)
	// RollOut returns the rest of a sample's cost. It may finish the projection of the points.
	RollOut(p *Problem, points *Points) float64
}
