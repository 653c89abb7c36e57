package wayout

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// circleFor returns the tightest circle to one side that leaves the feedback its share, even downwind.
func (t *trial) circleFor(clockwise bool) Circle {
	slowest := t.Limits.Airspeed.Value.Min
	circle, downwind := Circle{Clockwise: clockwise}, slowest+t.World.Wind.Level().Norm()
	circle.Radius = downwind * downwind / (t.Model.TurnGain * rollout.Gravity * t.steepestBank(downwind, circle.side()))
	circle.Gradient = slowest * t.steepestClimb(slowest, downwind) / downwind
	return circle
}

// turnIn ends a manoeuvre on a circle to one side.
func (t *trial) turnIn(f *flight, clockwise bool) clearance.Limit {
	t.way.Circle = t.circleFor(clockwise)
	for {
		from := t.end()
		roll := t.way.rollFor(from.Velocity, t.way.Circle.side()/t.way.Circle.Radius)
		wanted := t.allowed(f, rollout.Command{Roll: roll})
		if f.points > t.leadSteps() && math.Abs(roll-from.Command.Roll) < 0.02 && math.Abs(f.channels[1].rate) < 0.05 &&
			math.Abs(wanted.Airspeed-from.Command.Airspeed) < 0.4 && f.state.Flown.Airspeed < wanted.Airspeed+1 &&
			math.Abs(wanted.Pitch-from.Command.Pitch) < 0.02 && from.Command.Pitch > -0.01 {
			return t.enterCircle(f.climb)
		}
		if limit := t.advance(f, wanted); limit != clearance.None {
			return limit
		}
	}
}

// enterCircle lays the circle against the end of the track, and gives it the least height at which it is clear.
func (t *trial) enterCircle(climbing bool) clearance.Limit {
	circle, entry := &t.way.Circle, t.end()
	circle.Centre = entry.Position.Add(rightOf(unit(entry.Velocity)).Scale(circle.side() * circle.Radius))
	circle.Centre.Down += min(entry.Velocity.Down, 0) * levellingTime
	margin := t.whole
	height, limit := t.airspace.Lowest(circle.ring(), margin)
	if limit != clearance.None {
		if !climbing || math.IsInf(height, 1) {
			return limit
		}
		// The climb ends softly, so it aims a little higher than it must get.
		circle.Centre.Down = -min(height+1, t.airspace.Ceiling(margin))
	}
	return t.way.verifyCircle(t.airspace, margin, &t.Limits)
}

// verifyCircle tests the climb or descent from the end of the track, and the level circle at its end.
func (w *WayOut) verifyCircle(airspace *clearance.Airspace, margin clearance.Margin, limits *Limits) clearance.Limit {
	const chordsPerLap, mostLaps, nearTop = 48, 4, 0.25 // the last in m
	if _, limit := airspace.Lowest(w.Circle.ring(), margin); limit != clearance.None {
		return limit
	}
	sagitta := w.Circle.Radius * (1 - math.Cos(math.Pi/chordsPerLap))
	margin.Beside, margin.Level = margin.Beside+sagitta, margin.Level+sagitta
	from := w.Track[len(w.Track)-1]
	for chord := 0; math.Abs(from.Position.Down-w.Circle.Centre.Down) > nearTop; chord++ {
		if chord == mostLaps*chordsPerLap {
			return clearance.Obstacle // Nothing else asks for more than a lap.
		}
		to := w.round(&from, 2*math.Pi*w.Circle.Radius/chordsPerLap, limits)
		if limit := airspace.Leg(from.Position, to.Position, margin); limit != clearance.None {
			return limit
		}
		from = to
	}
	return clearance.None
}
