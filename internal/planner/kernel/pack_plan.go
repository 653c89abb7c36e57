package kernel

// #include "job.h"
import "C"

import (
	"errors"
	"time"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/noise"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func (j *Job) packChannels(problem *mppi.Problem, header *C.Job) {
	task := &problem.Task
	command, _ := problem.Command()
	flown := mppi.ByChannel(task.Model.Settle(task.Start, command).Flown)
	lags, spreads := mppi.ByChannel(task.Model.Lag), mppi.ByChannel(problem.Config.Spread)
	for channel, bounds := range problem.Config.Limits.ByChannel() {
		plan, lag := &problem.Plan[channel], rollout.NewResponse(lags[channel], task.Step.Seconds())
		j.anchors[channel] = plan.Anchor()
		header.channels[channel] = C.Channel{
			value: cRange(bounds.Value, plan.Anchor()), rate: cRange(bounds.Rate, 0), acceleration: cRange(bounds.Acceleration, 0),
			start_command: C.float(plan.Value), start_rate: C.float(plan.Rates[0]), start_flown: C.float(flown[channel]),
			lag_flown: C.float(lag.Flown), lag_from: C.float(lag.From), lag_to: C.float(lag.To),
			spread: C.float(spreads[channel]), braking_knots: C.int(bounds.BrakingKnots(plan.Knots)),
		}
	}
}

func (j *Job) packPoints(problem *mppi.Problem) error {
	knots := problem.Plan[0].Knots
	count, spacing := knots.Points-1, knots.Spacing.Seconds()
	if len(j.points) != count {
		j.points = resize(j.points, count)
		for i, shapes := range noise.Shapes(count) {
			for mode, shape := range shapes {
				j.points[i].shape[mode] = C.float(shape)
			}
		}
	}
	for channel := range problem.Plan {
		j.mean = problem.Plan[channel].FreePoints(j.mean[:0])
		for i, point := range j.mean {
			j.points[i].mean[channel] = C.float(point - j.anchors[channel])
		}
	}
	j.braking = resize(j.braking, count)
	for row := range j.braking {
		m := float64(row)
		j.braking[row] = C.Braking{
			first_inverse_time: C.float(1 / (knots.Gap(1) + m*spacing)),
			later_inverse_time: C.float(1 / (spacing + m*spacing)),
			braked_time:        C.float(spacing * m * (m + 1) / 2),
		}
	}
	return j.factor(knots, problem.Config.Penalty)
}

// bandWidth is that of a row of the upper band of a system.
const bandWidth = 3

// factor finds the Cholesky factor of I + penalty·GᵀG, for the rows G of Spline.Constraints. Each has at most three neighbouring entries.
func (j *Job) factor(knots projection.Knots, penalty float64) error {
	count, firstScale := len(j.points), knots.Spacing.Seconds()/knots.Gap(1)
	j.band = resize(j.band, count*bandWidth)
	clear(j.band)
	addRow := func(last int, entries [bandWidth]float64) {
		for a, left := range entries {
			for b := a; b < bandWidth; b++ {
				if row, column := last-2+a, last-2+b; row >= 0 && column < count {
					j.band[row*bandWidth+column-row] += penalty * left * entries[b]
				}
			}
		}
	}
	var before float64 // the scale of the previous rate row
	for i := range count + 1 {
		scale := 1.0
		switch i {
		case 0:
			scale = firstScale
		case count:
			scale = 0
		}
		addRow(i, [bandWidth]float64{0, 0, 1})
		addRow(i, [bandWidth]float64{0, -scale, scale})
		addRow(i, [bandWidth]float64{before, -before - scale, scale})
		before = scale
	}
	for i := range count {
		j.band[i*bandWidth]++
	}
	return j.factorBand()
}

// factorBand gives the points the Cholesky factor of the band.
func (j *Job) factorBand() error {
	if _, ok := lapack64.Pbtrf(blas64.SymmetricBand{N: len(j.points), K: bandWidth - 1, Stride: bandWidth, Uplo: blas.Upper, Data: j.band}); !ok {
		return errors.New("the ADMM system cannot be factored")
	}
	for i := range j.points {
		point, inverse := &j.points[i], 1/j.band[i*bandWidth]
		point.inverse_diagonal, point.forward = C.float(inverse), [2]C.float{}
		for distance := 1; distance < bandWidth; distance++ {
			point.backward[distance-1] = C.float(inverse * j.band[i*bandWidth+distance])
			if i >= distance {
				point.forward[distance-1] = C.float(inverse * j.band[(i-distance)*bandWidth+distance])
			}
		}
	}
	return nil
}

func newStep(task *cost.Task, k, firstPoint int) C.Step {
	return C.Step{
		first_point: C.int(firstPoint), time: C.float(task.Time(k)), collision_weight: C.float(task.CollisionWeight(k)),
		obstacle_margin: C.float(task.Margins.Obstacle.At(task.Time(k))), ground_margin: C.float(task.Margins.Ground.At(task.Time(k))),
	}
}

// packSteps writes the spline at the end of each step as a blend of three free points.
func (j *Job) packSteps(problem *mppi.Problem) {
	task, knots, count := &problem.Task, problem.Plan[0].Knots, len(j.points)
	j.steps = resize(j.steps, task.Steps)
	for index := range j.steps {
		k := index + 1
		interval, since := knots.Locate(time.Duration(k) * task.Step)
		length := knots.Interval(interval)
		// The value is the interval's control point, plus these times the rates at its two ends.
		ofEnd := since * since / (2 * length)
		ofStart := since - length/2 - ofEnd

		first := min(max(interval-2, 0), count-3)
		step := newStep(task, k, first)
		var blend [3]float64
		add := func(point int, share float64) {
			if point > 0 { // The anchor is the origin, and the last point repeats.
				blend[min(point, count)-1-first] += share
			}
		}
		add(interval, 1)
		add(interval+1, ofEnd/knots.Gap(interval+1))
		add(interval, -ofEnd/knots.Gap(interval+1))
		base := j.anchors
		if interval > 0 {
			add(interval, ofStart/knots.Gap(interval))
			add(interval-1, -ofStart/knots.Gap(interval))
		} else {
			for channel := range base {
				base[channel] += ofStart * problem.Plan[channel].Rates[0]
			}
		}
		for i := range blend {
			step.blend[i] = C.float(blend[i])
		}
		for channel := range base {
			step.base[channel] = C.float(base[channel])
		}
		j.steps[index] = step
	}
}
