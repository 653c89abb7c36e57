package mission

import (
	"cmp"
	"math"
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	notches    = 36 // to a full circle, of the turns that are tried
	notch      = 2 * math.Pi / notches
	sampleTime = 0.5 // s between a turn's points
	settleTime = 2.5 // s of level flight on the line before it begins
)

// arc is a turn through the air that begins and ends with level wings.
type arc struct {
	angle          float64        // rad, positive to the right
	ramp, duration float64        // of rolling in or out, and of the whole, s
	shift          rollout.Vector // through the air, for a start to the north
}

// heading returns how far it has turned after some seconds. The turn rate rises and falls as a smooth step.
func (a *arc) heading(t float64) float64 {
	rate := a.angle / (a.duration - a.ramp)
	rolledIn := func(t float64) float64 { x := t / a.ramp; return rate * t * x * x * (1 - x/2) }
	switch {
	case t < a.ramp:
		return rolledIn(t)
	case t > a.duration-a.ramp:
		return a.angle - rolledIn(a.duration-t)
	}
	return rate * (t - a.ramp/2)
}

func (a *arc) samples() (count int, step float64) {
	count = int(math.Ceil(a.duration / sampleTime))
	return count, a.duration / float64(max(count, 1))
}

func newArc(angle, airspeed float64, aircraft *Aircraft) arc {
	rate, a := aircraft.pull()/airspeed, arc{angle: angle, ramp: aircraft.rollTime()}
	if a.duration = math.Abs(angle)/rate + a.ramp; a.duration < 2*a.ramp {
		// It never reaches the whole bank. The time to roll goes with the root of the bank.
		a.ramp *= math.Cbrt(math.Abs(angle) / (rate * a.ramp))
		a.duration = 2 * a.ramp
	}
	count, step := a.samples()
	for i := range count {
		a.shift = a.shift.Add(unit(a.heading((float64(i) + 0.5) * step)).Scale(airspeed * step))
	}
	return a
}

// manoeuvre is three turns, with a straight before, between and after them. Most of those have no length.
type manoeuvre struct {
	arcs      [3]*arc
	straights [4]float64 // s
	time      float64    // s; 0 for none
}

// turner finds the quickest way from one pose to another in a steady wind, as Dubins' problem with rolling that takes time.
// It tries the first two turns notch by notch. The third follows from the course, and two straights from the position.
type turner struct {
	airspeed, heading float64 // at the start
	wind              rollout.Vector
	notched           [2*notches + 1]arc
	last              [notches][2]arc // to the right and to the left, by the notches turned before it
	best              [3 * 3 * 3]manoeuvre
}

// search returns the quickest manoeuvre of each shape that takes at least some seconds, the quickest first.
func (t *turner) search(from, to pose, airspeed, least float64, wind rollout.Vector, aircraft *Aircraft) []manoeuvre {
	t.airspeed, t.wind = airspeed, wind.Level()
	if t.wind.Norm() >= airspeed {
		return nil
	}
	track := func(course float64) rollout.Vector {
		return unit(course).Scale(rollout.Headway(airspeed, wind, unit(course)))
	}
	first, final := track(from.course), track(to.course)
	t.heading = bearing(first.Sub(t.wind))
	var headings [notches]rollout.Vector
	for i := range t.notched {
		t.notched[i] = newArc(float64(i-notches)*notch, airspeed, aircraft)
	}
	for i := range notches {
		heading := t.heading + float64(i)*notch
		headings[i] = unit(heading)
		rest := math.Remainder(bearing(final.Sub(t.wind))-heading, 2*math.Pi)
		t.last[i] = [2]arc{newArc(rest, airspeed, aircraft), newArc(rest-math.Copysign(2*math.Pi, rest), airspeed, aircraft)}
	}
	clear(t.best[:])
	way := to.at.Sub(from.at).Level().Sub(final.Scale(settleTime))
	for i := range t.notched {
		for j := range t.notched {
			second, third := i%notches, (i+j)%notches
			velocities := [4]rollout.Vector{first, headings[second].Scale(airspeed).Add(t.wind), headings[third].Scale(airspeed).Add(t.wind), final}
			rest := way.Sub(rotate(t.notched[i].shift, headings[0])).Sub(rotate(t.notched[j].shift, headings[second]))
			for k := range t.last[third] {
				last := &t.last[third][k]
				t.try([3]*arc{&t.notched[i], &t.notched[j], last}, rest.Sub(rotate(last.shift, headings[third])), &velocities, least)
			}
		}
	}
	found := slices.DeleteFunc(t.best[:], func(m manoeuvre) bool { return m.time == 0 })
	slices.SortStableFunc(found, func(a, b manoeuvre) int { return cmp.Compare(a.time, b.time) })
	return found
}

// try covers the rest of the way with each pair of straights.
func (t *turner) try(arcs [3]*arc, rest rollout.Vector, velocities *[4]rollout.Vector, least float64) {
	const slight = 0.35 // rad
	turning, shape := settleTime, 0
	for _, a := range arcs {
		if turning, shape = turning+a.duration, 3*shape; a.angle > slight {
			shape++
		} else if a.angle < -slight {
			shape += 2
		}
	}
	best := &t.best[shape]
	if best.time != 0 && turning >= best.time {
		return
	}
	rest = rest.Sub(t.wind.Scale(turning - settleTime))
	for a := range velocities {
		for b := range a {
			area := cross(velocities[a], velocities[b])
			if math.Abs(area) < 1e-3 {
				continue
			}
			first, second := cross(rest, velocities[b])/area, cross(velocities[a], rest)/area
			if time := turning + first + second; first >= 0 && second >= 0 && time >= least && (best.time == 0 || time < best.time) {
				*best = manoeuvre{arcs: arcs, time: time}
				best.straights[a], best.straights[b] = first, second
			}
		}
	}
}

// trace appends the points of a manoeuvre that search found, but for its start and its end. The height changes evenly.
func (t *turner) trace(points []rollout.Vector, m *manoeuvre, from, to rollout.Vector) []rollout.Vector {
	at, heading, elapsed := from, t.heading, 0.0
	fly := func(heading, seconds float64) {
		if at, elapsed = at.Add(unit(heading).Scale(t.airspeed).Add(t.wind).Scale(seconds)), elapsed+seconds; seconds > sampleTime/10 {
			at.Down = from.Down + (to.Down-from.Down)*min(elapsed/(m.time-settleTime), 1)
			points = append(points, at)
		}
	}
	for i, a := range m.arcs {
		fly(heading, m.straights[i])
		count, step := a.samples()
		for k := range count {
			fly(heading+a.heading((float64(k)+0.5)*step), step)
		}
		heading += a.angle
	}
	return points
}
