package wayout

import (
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	previewSteps = 16
	// toleratedStray is the RMS distance, in metres, under which the linear feedback is left alone.
	toleratedStray = 1.5
	// gustTime is the time constant, in seconds, with which the motion through the believed wind returns to the commanded airspeed.
	gustTime = 8.0
)

// preview mends a roll curve by flying it ahead. The linear feedback does not see the roll's limits coming:
// pushed along by a gust, it would start a reversal too late, and swing far wide.
type preview struct {
	way    *WayOut
	motion Motion
	line   [2 * previewSteps]rollout.Vector // of the way out, level
	curve  projection.Spline

	airspeeds, rolls [previewSteps + 1]float64
	best, tried      []float64 // control points
}

// mend searches over shifts of the control points, ever finer, for the curve that strays least.
func (p *preview) mend(plan *Plan, at cursor, motion Motion, bounds projection.Bounds) {
	p.way, p.motion = at.way, motion
	for i := range p.line {
		p.line[i] = at.Position.Level()
		at.move(step)
	}
	plan[0].Sample(Step, p.airspeeds[:])
	least := p.cost(&plan[1])
	if least < previewSteps*toleratedStray*toleratedStray {
		return
	}
	p.curve.Set(&plan[1])
	p.best = plan[1].FreePoints(p.best[:0])
	for shift := bounds.Value.Max / 2; shift > bounds.Value.Max/40; shift /= 2 {
		for _, span := range [...][2]int{{0, 8}, {0, 3}, {2, 8}, {0, 1}, {1, 4}, {4, 8}} {
			for _, signed := range [...]float64{shift, -shift} {
				p.tried = append(p.tried[:0], p.best...)
				for i := span[0]; i < min(span[1], len(p.tried)); i++ {
					p.tried[i] += signed
				}
				p.curve.Guard(p.tried, bounds)
				if cost := p.cost(&p.curve); cost < least {
					least, p.best = cost, p.curve.FreePoints(p.best[:0])
					break
				}
			}
		}
	}
	plan[1].Guard(p.best, bounds)
}

// cost returns the sum of the squared distances from the way out, in m², and a little for each change of the roll.
func (p *preview) cost(roll *projection.Spline) (sum float64) {
	const perRadian = 20 // m
	roll.Sample(Step, p.rolls[:])
	model, wind := &p.way.Model, p.way.Wind.Level()
	position, air := p.motion.Position.Level(), p.motion.Velocity.Level().Sub(wind)
	late, leg := min(model.Lag.Roll/step, 0.5), 0
	for k := 1; k <= previewSteps; k++ {
		change, speed := p.rolls[k]-p.rolls[k-1], max(air.Norm(), 1)
		turn := model.TurnGain * rollout.Gravity * math.Tan(p.rolls[k-1]+(0.5-late)*change) / speed * step
		next := speed + p.airspeeds[k] - p.airspeeds[k-1] + (p.airspeeds[k]-speed)*step/gustTime
		after := turned(air, turn).Scale(next / speed)
		position, air = position.Add(air.Add(after).Scale(step/2)).Add(wind.Scale(step)), after

		for leg+2 < len(p.line) && position.Sub(p.line[leg+1]).Dot(p.line[leg+2].Sub(p.line[leg])) > 0 {
			leg++
		}
		stray := position.DistanceToSegment(p.line[leg], p.line[leg+1])
		sum += stray*stray + perRadian*perRadian*change*change
	}
	return sum
}
