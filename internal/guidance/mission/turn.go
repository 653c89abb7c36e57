package mission

import (
	"cmp"
	"math"
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	notches    = 36   // to a full circle, of the turns that are tried
	fineNotch  = 0.04 // rad
	sampleTime = 0.5  // s between a turn's points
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
	rate, a := aircraft.Pull()/airspeed, arc{angle: angle, ramp: aircraft.RollTime()}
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
	arcs      [3]arc
	straights [4]float64 // s
	time      float64    // s; 0 for none
}

// turner finds the quickest way from one pose to another in a steady wind, as Dubins' problem with rolling that takes time.
// It tries the first two turns notch by notch. The third follows from the course, and two straights from the position.
type turner struct {
	aircraft          *Aircraft
	airspeed, heading float64 // at the start
	least, settle     float64 // s
	wind              rollout.Vector
	first, final      rollout.Vector // velocities over the ground
	way               rollout.Vector // to where the aircraft is to be level
	best              [3 * 3 * 3]manoeuvre
}

// search returns the quickest manoeuvre of each shape that takes at least some seconds, the quickest first.
// Each then ends with settle seconds of level flight, in which no height is changed.
func (t *turner) search(from, to pose, airspeed, least, settle float64, wind rollout.Vector, aircraft *Aircraft) []manoeuvre {
	if wind = wind.Level(); wind.Norm() >= airspeed {
		return nil
	}
	track := func(course float64) rollout.Vector {
		return unit(course).Scale(rollout.Headway(airspeed, wind, unit(course)))
	}
	*t = turner{aircraft: aircraft, airspeed: airspeed, least: least, settle: settle, wind: wind, first: track(from.course), final: track(to.course)}
	t.heading, t.way = bearing(t.first.Sub(wind)), to.at.Sub(from.at).Level().Sub(t.final.Scale(t.settle))
	t.sweep(2*math.Pi/notches, notches)
	t.sweep(fineNotch, notches/4-1) // Whole notches would weave where the line lies nearly ahead.
	found := slices.DeleteFunc(t.best[:], func(m manoeuvre) bool { return m.time == 0 })
	slices.SortStableFunc(found, func(a, b manoeuvre) int { return cmp.Compare(a.time, b.time) })
	return found
}

// sweep tries turns of up to some notches to each side. Their sum must tell the heading, to within a whole number of notches.
func (t *turner) sweep(notch float64, most int) {
	var notched [2*notches + 1]arc
	var headings [notches]rollout.Vector
	var last [notches][2]arc // the short way round and the long way
	slot := func(turned int) int { return (turned + 2*notches) % notches }
	for i := -most; i <= most; i++ {
		notched[most+i] = newArc(float64(i)*notch, t.airspeed, t.aircraft)
	}
	for turned := -notches / 2; turned < notches/2; turned++ {
		heading := t.heading + float64(turned)*notch
		rest := math.Remainder(bearing(t.final.Sub(t.wind))-heading, 2*math.Pi)
		headings[slot(turned)] = unit(heading)
		last[slot(turned)] = [2]arc{newArc(rest, t.airspeed, t.aircraft), newArc(rest-math.Copysign(2*math.Pi, rest), t.airspeed, t.aircraft)}
	}
	for i := -most; i <= most; i++ {
		for j := -most; j <= most; j++ {
			one, two, second, third := &notched[most+i], &notched[most+j], headings[slot(i)], headings[slot(i+j)]
			if t.least < notched[2*most].duration/2 && math.Abs(one.angle)+math.Abs(two.angle) > 2.5*math.Pi {
				continue // Only a climb needs so much turning.
			}
			velocities := [4]rollout.Vector{t.first, second.Scale(t.airspeed).Add(t.wind), third.Scale(t.airspeed).Add(t.wind), t.final}
			rest := t.way.Sub(rotate(one.shift, headings[0])).Sub(rotate(two.shift, second))
			for k := range 2 {
				three := &last[slot(i+j)][k]
				t.try([3]*arc{one, two, three}, rest.Sub(rotate(three.shift, third)), &velocities)
			}
		}
	}
}

// try covers the rest of the way with each pair of straights.
func (t *turner) try(arcs [3]*arc, rest rollout.Vector, velocities *[4]rollout.Vector) {
	const slight, hair = 0.35, 0.5 // rad; m
	turning, shape := t.settle, 0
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
	rest = rest.Sub(t.wind.Scale(turning - t.settle))
	for a := range velocities {
		for b := range a {
			area := cross(velocities[a], velocities[b])
			first, second := cross(rest, velocities[b])/area, cross(velocities[a], rest)/area
			if along := velocities[a]; math.Abs(area) < 1e-3 { // They are parallel.
				if first, second = rest.Dot(along)/along.Dot(along), 0; rest.Sub(along.Scale(first)).Norm() > hair {
					continue
				}
			}
			if time := turning + first + second; first >= 0 && second >= 0 && time-t.settle >= t.least && (best.time == 0 || time < best.time) {
				*best = manoeuvre{arcs: [3]arc{*arcs[0], *arcs[1], *arcs[2]}, time: time}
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
			at.Down = from.Down + (to.Down-from.Down)*min(elapsed/(m.time-t.settle), 1)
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
