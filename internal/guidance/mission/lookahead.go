package mission

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	mostStops = 200 // that are looked at
	// widestLink is the greatest spacing of two lines, in metres, between which a leg is taken for a turn although the camera is on.
	widestLink = 300
	// longestLeadIn is in turn radii. On a longer leg, the aircraft settles by itself.
	longestLeadIn = 6
	parallel      = 0.17 // rad
)

// stop is an item to fly to, as it will be when its turn comes.
type stop struct {
	index, before int // of its step, and of the one that the leg starts at; -1 for none
	serial        int
	from          rollout.Vector
	position      rollout.Vector
	airspeed      float64

	camera    bool // is on during the leg
	momentary bool // a command that belongs to the place follows it
	line      bool // the leg is a survey line
	exact     bool // it is that, or a lead-in to one
}

func (p *stop) course() float64 { return bearing(p.position.Sub(p.from)) }
func (p *stop) length() float64 { return apart(p.position, p.from) }

// drawn reports a leg from one waypoint to another.
func (p *stop) drawn(steps []geo.Step) bool {
	return p.before >= 0 && steps[p.before].Action == geo.FlyTo && steps[p.index].Action == geo.FlyTo && p.length() > 1
}

// place returns where a step leads from a position.
func place(step *geo.Step, from rollout.Vector, world *rollout.World) rollout.Vector {
	at := step.Position
	if step.Here {
		at.North, at.East = from.North, from.East
		if step.Above == geo.Ground && !step.KeepHeight {
			at.Down += from.Down + world.HeightAboveGround(from)
		}
	}
	if step.KeepHeight || !at.Finite() {
		at.Down = from.Down
	}
	return at
}

// look lists the stops from the present one on, as far as the shape of the track in sight depends on them.
func (r *Run) look(s *Situation) {
	next := stop{before: r.before, serial: r.serial, from: r.from, camera: r.shutter.Shutter() == geo.Started}
	speed := r.speed
	note := func(step *geo.Step) {
		switch step.Action {
		case geo.SetSpeed:
			speed = step.Amount
		case geo.Send:
			if shutter := step.Item.Shutter(); shutter != geo.Unchanged {
				next.camera = shutter == geo.Started
			}
		default:
		}
	}
	first, waits := speed, false // The present leg has its speed only up to the first wait.
	for _, index := range r.pending {
		step := &r.steps[index]
		if note(step); step.Action.Waits() {
			waits = true
		} else if !waits {
			first = speed
		}
	}
	r.stops = r.stops[:0]
	r.scout.Set(&r.cursor)
	beyond, atOnce := 0.0, false
	for index := r.index; index >= 0 && next.serial < r.serial+mostStops; index = r.scout.Advance(r.steps) {
		step := &r.steps[index]
		if !step.Action.Navigates() {
			if note(step); atOnce && step.Action == geo.Send && step.Item.Momentary() {
				r.stops[len(r.stops)-1].momentary = true
			}
			atOnce = atOnce && !step.Action.Waits()
			continue
		}
		const spare = 3 // stops, since what a leg is depends on the next two
		if step.Action == geo.Return || len(r.stops) > spare && beyond-r.stops[len(r.stops)-1].length()-r.stops[len(r.stops)-2].length() > s.Sight {
			break
		}
		next.index, next.position, next.airspeed = index, place(step, next.from, s.World), s.Aircraft.airspeed(speed)
		if standIn, moved := r.standIns[index]; moved {
			next.position = standIn
		}
		if atOnce = len(r.stops) == 0 || r.refused(index) == ""; !atOnce {
			next.before, next.serial = -1, next.serial+1
			continue
		}
		if r.stops = append(r.stops, next); len(r.stops) > 1 {
			beyond += next.length()
		}
		next = stop{before: index, serial: next.serial + 1, from: next.position, camera: next.camera}
	}
	if len(r.stops) > 0 {
		r.stops[0].airspeed = s.Aircraft.airspeed(first)
	}
	r.classify(s)
}

// classify finds the survey lines, and the lead-ins that were drawn for them.
func (r *Run) classify(s *Situation) {
	markLines(r.steps, &r.last, r.stops)
	for i := len(r.stops) - 1; i >= 0; i-- {
		leg := &r.stops[i]
		if leg.exact = leg.line; !leg.line && i+1 < len(r.stops) && leg.drawn(r.steps) {
			next := &r.stops[i+1]
			leg.exact = next.exact && between(leg.course(), next.course()) < parallel && leg.length() < longestLeadIn*s.Aircraft.radius(leg.airspeed)
		}
	}
}

// markLines says which of some legs, that follow a last one, are survey lines.
func markLines(steps []geo.Step, last *stop, stops []stop) {
	for i := range stops {
		leg := &stops[i]
		leg.line = leg.camera && leg.drawn(steps)
		// Many planners leave the camera on from the first line to the last.
		if leg.line && last.line && i+1 < len(stops) {
			next := &stops[i+1]
			spacing := math.Abs(cross(unit(last.course()), leg.position.Sub(leg.from)))
			leg.line = !next.camera || spacing > widestLink || between(last.course(), next.course()) < math.Pi-parallel || between(last.course(), leg.course()) < parallel
		}
		last = leg
	}
}
