package backends

import (
	"errors"
	"fmt"
	"math"

	"github.com/pimppi/pimppi/internal/planner/mppi"
)

var errWrongCost = errors.New("its best plan does not cost what it says")

// audit tells a sound solution from nonsense, with one rollout. Its memory is reused.
type audit struct{ best mppi.Points }

func (a *audit) check(problem *mppi.Problem, solution *mppi.Solution) error {
	if samples := solution.EffectiveSamples; !(samples > 0.99 && samples < 1.01*float64(problem.Config.Samples)) {
		return fmt.Errorf("it weighted %g of %d samples", samples, problem.Config.Samples)
	}
	if cost := solution.BestCost; math.IsNaN(cost) || math.IsInf(cost, 0) {
		return fmt.Errorf("its best plan costs %g", cost)
	}
	// The paper's coefficients may lie anywhere.
	if problem.OnSpline() && (!nearLimits(problem, &solution.Mean) || !nearLimits(problem, &solution.Best)) {
		return errors.New("its plan is far outside the limits")
	}
	if !sameCost(a.cost(problem, &solution.Best), solution.BestCost) {
		return errWrongCost
	}
	return nil
}

// sameCost allows many times the rounding of float32.
func sameCost(a, b float64) bool { return math.Abs(a-b) <= 1+0.01*min(a, b) }

// nearLimits leaves room for a plan that starts outside them, and has to brake.
func nearLimits(problem *mppi.Problem, points *mppi.Points) bool {
	for channel, bounds := range problem.Config.Limits.ByChannel() {
		plan := &problem.Plan[channel]
		rate := math.Abs(plan.Rates[0])
		braking := rate * (rate/min(-bounds.Acceleration.Min, bounds.Acceleration.Max) + 2*plan.Knots.Spacing.Seconds())
		room := bounds.Value.Max - bounds.Value.Min + braking
		for _, point := range points[channel] {
			if !(point >= min(bounds.Value.Min, plan.Value)-room && point <= max(bounds.Value.Max, plan.Value)+room) {
				return false
			}
		}
	}
	return true
}

// cost leaves out the control cost, which with the paper's presets is far below what sameCost allows.
func (a *audit) cost(problem *mppi.Problem, points *mppi.Points) float64 {
	for channel := range points {
		a.best[channel] = append(a.best[channel][:0], points[channel]...)
	}
	return problem.Method.RollOut(problem, &a.best)
}
