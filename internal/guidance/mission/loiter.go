package mission

import (
	"fmt"
	"math"

	"github.com/pimppi/pimppi/internal/world/geo"
)

const (
	heightReached = 5.0 // m, as in ArduPlane
	patientLaps   = 3   // with no headway, before a loiter is given up
)

// loiter counts what has been flown of one.
type loiter struct {
	circling bool // the leg to it is over
	counting bool // the aircraft has come to the circle
	met      bool // the turns, the time or the height
	angle    float64
	turned   float64 // rad
	seconds  float64
	best     float64 // of whatever it waits for
	stalled  float64 // s since that grew
}

func (r *Run) circleOf(stop *stop, s *Situation) Circle {
	step := &r.steps[stop.index]
	circle := Circle{stop.position, step.Radius, step.Anticlockwise, stop.airspeed}
	if circle.Radius == 0 {
		circle.Radius = s.Aircraft.LoiterRadius
	}
	return circle.Fit(&s.Aircraft, s.World.Wind)
}

// circle flies the present loiter for a tick.
func (r *Run) circle(s *Situation) {
	l, step, c := &r.loiter, &r.steps[r.index], &r.order.Circle
	elapsed, lap := s.Elapsed.Seconds(), 2*math.Pi*c.Radius/c.Airspeed
	angle := bearing(s.Position.Sub(c.Centre))
	if l.counting {
		l.turned += c.side() * math.Remainder(angle-l.angle, 2*math.Pi)
		l.seconds += elapsed
	} else if away := apart(s.Position, c.Centre); math.Abs(away-c.Radius) < c.Radius/4 || l.stalled > lap && away < 2*c.Radius {
		l.counting, l.stalled, l.best = true, 0, math.Inf(-1)
		if step.Action == geo.LoiterForEver {
			r.finished, r.counted = true, false
			r.tell(r.index, Reached, "")
		}
	} else if l.stalled > patientLaps*lap {
		r.skip(s, fmt.Sprintf("the aircraft stays %.0f m from its circle", away-c.Radius))
		return
	}
	l.angle, l.stalled = angle, l.stalled+elapsed
	if !l.counting || step.Action == geo.LoiterForEver {
		return
	}
	gained, lacking := l.seconds, ""
	switch offHeight := math.Abs(s.Position.Down - min(c.Centre.Down, -s.Lowest)); {
	case l.met:
		if (!step.AlignExit || r.leadsOn(s, angle) || l.stalled > 2*lap) && !r.tooSoon(s, 0) {
			r.reach(s)
		}
		return
	case step.Action == geo.LoiterTurns:
		gained, l.met, lacking = l.turned*c.Radius, l.turned >= 2*math.Pi*step.Amount, "the circle cannot be flown"
	case step.Action == geo.LoiterToHeight:
		gained, l.met, lacking = -offHeight, offHeight < heightReached || s.World.FollowsTerrain(), "its height cannot be reached"
	default:
		l.met = l.seconds >= step.Amount
	}
	if gained > l.best+heightReached || l.met {
		l.best, l.stalled = gained, 0
	} else if l.stalled > patientLaps*lap {
		r.skip(s, lacking)
	}
}

// leadsOn reports whether rolling out now would head the aircraft for the next place.
func (r *Run) leadsOn(s *Situation, angle float64) bool {
	const tolerance = 0.2 // rad
	c := &r.order.Circle
	if len(r.stops) < 2 || apart(r.stops[1].position, c.Centre) < 1.05*c.Radius {
		return true
	}
	rollOut := s.Aircraft.RollTime() / 2 * s.Velocity.Norm() / c.Radius
	ahead := math.Remainder(c.side()*(c.tangent(r.stops[1].position, -1)-angle), 2*math.Pi)
	return ahead > -tolerance && ahead < rollOut
}

// fitted says how the present loiter differs from what was asked, if it is too tight.
func (r *Run) fitted() string {
	const slight = 0.5 // m/s
	if asked, flown := r.steps[r.index].Radius, r.order.Circle.Radius; asked > 0 && flown > 1.05*asked {
		return fmt.Sprintf("its radius is %.0f m, but the tightest circle in this wind has %.0f m", asked, flown)
	}
	if asked, c := r.stops[0].airspeed, &r.order.Circle; c.Airspeed < asked-slight {
		return fmt.Sprintf("its circle of %.0f m is too tight for %g m/s in this wind, so flying at %.1f", c.Radius, asked, c.Airspeed)
	}
	return ""
}
