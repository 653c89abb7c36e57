// Package mission runs a mission's steps as an autopilot would, and lays out the track that flies them.
//
// It says what to fly, and guidance's follower says how that went. Like guidance, it reads no clock.
package mission

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Airspace answers for the hard limits.
type Airspace interface {
	// Forbids says why the aircraft must not be at a position, if so.
	Forbids(position rollout.Vector) string
	// Obstructs names the still obstacle that a position is in, if any. A loiter may go round one.
	Obstructs(position rollout.Vector) string
	Clear(from rollout.Vector, track []rollout.Vector) bool
}

// Situation is what a tick knows.
type Situation struct {
	Now, Elapsed       time.Duration // the second is 0 unless our setpoints are being flown
	Position, Velocity rollout.Vector
	Measured           rollout.Vector // Position is where the command will act, a little further on
	Aircraft           Aircraft
	World              *rollout.World
	Airspace           Airspace
	Lowest             float64 // the least height above the origin at which to aim, m
	Sight              float64 // how far the planner sees, m
	Arrived            bool    // at the place of an order to wait or to go home
	HomeKnown          bool
	GivingWay          bool // to traffic, so whatever is flown is no part of the mission
	WorldChanged       bool // since the last tick

	// Of the first leg of the last order:
	Passed  bool
	Missed  string // why it was not reached
	Turning bool   // some of its turn, or of a route, is still ahead
	Routed  bool   // the router has found its straight way blocked
}

// Run is one flight of a mission.
type Run struct {
	steps    []geo.Step
	firmware string
	outbox   *Outbox

	cursor, scout geo.Cursor
	index         int // of the step being flown to; -1 after the last
	current       int // the same, but it stays at the last
	serial        int
	misses        int // in a row

	before   int            // the step at which this leg starts; -1 if it starts at the aircraft
	from     rollout.Vector // that place
	anchored bool           // from is known
	reached  rollout.Vector // the last place that was
	last     stop           // the leg before
	commands
	line    line
	loiter  loiter
	revisit revisit

	flying, flown bool // at the last tick; at all on this leg
	resumed       bool // the leg has just been taken up from the aircraft's position
	inherited     bool // the autopilot has begun it
	stale         bool // the order is
	finished      bool

	notice string
	outlook
	stops  []stop
	turner turner
	settle float64 // s, for the turn that is being laid out
	order  Order
	events []Event
}

// New returns a run that stands at the first step. The steps must not change.
func New(steps []geo.Step, firmware string, outbox *Outbox) *Run {
	r := &Run{steps: steps, firmware: firmware, outbox: outbox, revisit: revisit{passed: map[int]time.Duration{}}}
	r.restart()
	return r
}

func (r *Run) restart() {
	r.cursor, r.before, r.anchored, r.last, r.commands = geo.Cursor{}, -1, false, stop{}, commands{}
	r.advance()
}

// Is reports whether other steps are those of the same mission.
func (r *Run) Is(steps []geo.Step) bool { return geo.SameMission(r.steps, steps) }

// Move takes the same mission as it lies in a new frame, or as another firmware reads it, and carries on.
func (r *Run) Move(steps []geo.Step, firmware string) {
	r.steps, r.firmware, r.flying, r.stale, r.barred = steps, firmware, false, true, nil
	if r.anchored = r.before >= 0 && !steps[r.before].Here && !steps[r.before].KeepHeight; r.anchored {
		r.from, r.reached = steps[r.before].Position, steps[r.before].Position
	} else {
		r.before, r.flown = -1, false
	}
	if r.index >= 0 && !steps[r.index].Action.Navigates() {
		r.advance()
	}
}

// Has reports whether the autopilot's current item is one of this mission.
func (r *Run) Has(current geo.CurrentItem) bool {
	return current.Count == len(r.steps) && current.Index >= 0 && current.Index < len(r.steps) && r.steps[current.Index].Item.Same(&current.Item)
}

// Seek goes on from a step, with the speed and the camera as the steps before it have set them.
// Begun says that the autopilot has just gone on to it, and so has carried out the steps before it.
func (r *Run) Seek(index int, begun bool) {
	at := func() bool { return r.index == index || slices.Contains(r.pending, index) }
	if at() {
		r.inherited = r.inherited || begun && !r.flown && r.index == index
		return
	}
	// The next few keep the jumps' counts, and so the lap that the autopilot is on.
	const near = 8
	for _, limit := range [...]int{near, geo.MaxItems} {
		for ; limit > 0 && r.index >= 0 && !at(); limit-- {
			r.passOver()
		}
		if at() {
			r.inherited, r.events = true, r.events[:0]
			return
		}
		r.restart()
	}
	r.cursor = geo.Cursor{Next: index}
	r.advance()
	r.inherited, r.events = true, r.events[:0]
}

// passOver leaves the present step behind, as someone else has flown it.
func (r *Run) passOver() {
	for _, index := range r.pending {
		r.set(&r.steps[index])
	}
	r.pending = r.pending[:0]
	if step := &r.steps[r.index]; step.Here || step.KeepHeight || step.Fault != "" || step.Action == geo.Return {
		r.before, r.anchored = -1, false
	} else {
		r.before, r.from, r.reached, r.anchored = r.index, step.Position, step.Position, true
	}
	r.last = stop{}
	r.advance()
}

// advance goes on to the next step that navigates, and queues those before it.
func (r *Run) advance() {
	r.withhold("the leg ended first")
	var atOnce map[int]bool // commands since the last wait, which a jump must not repeat in a burst
	for r.index = r.cursor.Advance(r.steps); r.index >= 0 && !r.steps[r.index].Action.Navigates(); r.index = r.cursor.Advance(r.steps) {
		switch step := &r.steps[r.index]; {
		case step.Action.Waits():
			atOnce = nil
		case atOnce[r.index]:
			continue
		case step.Action == geo.Send && step.Item.Momentary():
			if atOnce == nil {
				atOnce = map[int]bool{}
			}
			atOnce[r.index] = true
		}
		r.pending = append(r.pending, r.index)
	}
	if r.index >= 0 {
		r.current = r.index
	}
	r.serial++
	r.line, r.loiter, r.stale = line{}, loiter{}, true
	r.revisit.due, r.revisit.leaving = false, false
	r.flown, r.inherited, r.finished, r.counted = false, false, false, false
}

// Update takes a tick, and returns what to fly.
func (r *Run) Update(s *Situation) *Order {
	r.events = r.events[:0]
	r.vet(s)
	flying, start := s.Elapsed > 0, pose{s.Position, bearing(s.Velocity)}
	if !r.anchored && !r.flown {
		r.from, r.reached = s.Position, s.Position
	}
	switch {
	case flying && !r.flying:
		r.resumed, r.stale, r.shutterKnown, r.loiter.angle = true, true, false, bearing(s.Position.Sub(r.order.Circle.Centre))
		r.loiter.circling = false
	case r.stale:
	case r.order.Task == Follow && flying:
		start = r.follow(s, start)
	case r.order.Task == Follow && r.stops[0].exact && !s.GivingWay:
		r.watch(s)
	case r.order.Task == Loiter && flying:
		r.circle(s)
	case flying && s.Arrived && !r.finished:
		if r.finished = true; r.index >= 0 && r.steps[r.index].Action == geo.Return {
			r.tell(r.index, Done, "")
		}
	}
	if r.flying = flying; r.stale {
		r.plan(s, start)
		r.order.Afresh, r.notice = r.resumed || r.flown, r.describe()
	}
	r.flown, r.resumed = r.flown || flying, false
	r.inherited = r.inherited && !flying
	r.carryOut(s)
	r.keepSpeed(s)
	return &r.order
}

// keepSpeed follows a change of speed that had to wait, and one of the cruising speed. Both autopilots return at that.
func (r *Run) keepSpeed(s *Situation) {
	switch airspeed := s.Aircraft.airspeed(r.speed); {
	case r.order.Task == GoHome:
		r.order.Airspeed = s.Aircraft.Cruise
	case !r.flying:
	case r.order.Task == Loiter:
		r.stale = airspeed != r.stops[0].airspeed
	default:
		r.order.Airspeed = airspeed
	}
}

// follow watches the first leg, and returns where the next track starts if that leg has ended.
func (r *Run) follow(s *Situation, aircraft pose) pose {
	stop, step, leg := &r.stops[0], &r.steps[r.index], &r.order.Legs[0]
	if stop.exact && !r.line.joining {
		r.watch(s)
	}
	passed, next := s.Passed, r.after(0)
	r.revisit.leaving = r.revisit.leaving && s.Turning
	if onto := r.line.joining || !stop.exact && next != nil && next.exact; onto && !s.Turning {
		// A tick early, so that the camera is on where the line begins.
		passed = passed || apart(s.Position, leg.Position) < s.Velocity.Norm()*s.Elapsed.Seconds()
	} else if step.Action == geo.FlyTo && !stop.exact && !onto && step.Amount == 0 && !r.revisit.leaving {
		passed = passed || apart(s.Position, leg.Position) < step.Radius
	} else if along, _ := r.offset(s.Measured); stop.line && along < stop.length() && along > stop.length()-nearLine {
		passed = passed && between(aircraft.course, stop.course()) > math.Pi/3 // And so that it is still on where the line ends.
	}
	switch {
	case r.refused(r.index) != "":
		r.closeLine(true)
		r.skip(s, r.barred[r.index])
	case r.revisit.due && leg.Turn == nil:
		r.skip(s, "a jump leads straight back to it, and there is no room to come round")
	case s.Missed != "" && step.Action.Loiters() && s.Airspace.Forbids(stop.position) == "":
		r.loiter.circling, r.stale = true, true // Only a part of the circle may be barred.
	case s.Missed != "" && !r.line.joining:
		r.closeLine(true)
		r.skip(s, s.Missed)
	case !passed && s.Missed == "":
	case r.line.joining:
		r.line.joining, r.stale = false, true
	case step.Action.Loiters():
		r.loiter.circling, r.stale = true, true
	case r.goBack(s):
		r.stale = true
	default:
		start := pose{stop.position, aircraft.course}
		if stop.exact {
			start.course = stop.course()
		} else if next != nil && r.after(1) != nil && r.after(1).exact {
			start.at = s.Position // The turn must start where the aircraft is.
		}
		miss, allowed := apart(s.Position, leg.Position), max(step.Radius, s.Aircraft.radius(stop.airspeed))
		barred := r.barred[r.index] != ""
		r.closeLine(barred)
		if r.reach(s); barred {
			r.strip(0)
		} else if miss > allowed {
			r.strip(miss)
		}
		return start
	}
	return aircraft
}

// reach ends the present leg at its place, which may be a stand-in.
func (r *Run) reach(s *Situation) {
	if reason := r.barred[r.index]; reason != "" {
		r.tellSkip(reason)
	} else {
		r.tell(r.index, Reached, "")
	}
	r.revisit.passed[r.index] = s.Now
	r.last, r.misses = r.stops[0], 0
	r.before, r.from, r.reached, r.anchored = r.index, r.last.position, r.last.position, true
	r.advance()
}

func (r *Run) tellSkip(reason string) {
	if r.tell(r.index, Skipped, reason); len(r.skipped) < geo.MaxItems {
		r.skipped = append(r.skipped, Skip{r.steps[r.index].Item.Number, reason})
	}
}

func (r *Run) skip(s *Situation, reason string) {
	r.tellSkip(reason)
	r.last, r.before, r.from, r.anchored = stop{}, -1, s.Position, true
	if r.misses++; r.misses > len(r.steps) {
		r.cursor.Next = len(r.steps) // It has been round them all.
	}
	r.advance()
	r.strip(0)
}

// plan gives a new order. Start is where a track would begin.
func (r *Run) plan(s *Situation, start pose) {
	for r.index >= 0 && r.steps[r.index].Fault != "" {
		r.skip(s, r.steps[r.index].Fault)
	}
	r.stale = false
	r.look(s)
	order := Order{Edition: r.order.Edition + 1, Task: Wait, Circle: Circle{Centre: r.reached}, Airspeed: s.Aircraft.airspeed(r.speed)}
	if r.index < 0 {
		if r.finished = r.flying; r.firmware == geo.ArduPlane && s.HomeKnown { // It returns after its last item.
			order.Task, r.finished = GoHome, false
		}
		r.order = order
		return
	}
	switch step := &r.steps[r.index]; {
	case step.Action == geo.Return:
		order.Task = GoHome
	case step.Action == geo.Land:
		if order.Circle.Centre = r.stops[0].position; r.flying && !r.flown {
			r.tell(r.index, HandOver, "it is the landing, so switch to AUTO to land")
		}
	case step.Action.Loiters():
		order.Task, order.Circle = Loiter, r.circleOf(&r.stops[0], s)
		order.Airspeed = order.Circle.Airspeed
		if r.loiter.circling = r.loiter.circling || apart(s.Position, order.Circle.Centre) < 1.5*order.Circle.Radius; !r.loiter.circling {
			r.lay(s, start)
			return
		}
	default:
		if l := &r.line; r.stops[0].exact && r.flying && (!r.flown || r.resumed) {
			if along, aside := r.offset(s.Position); r.inherited && aside < nearLine {
				l.done = min(max(along, 0), r.stops[0].length())
			}
			l.joining, l.off = !r.settled(s), false
		}
		if stop := &r.stops[0]; !r.flown || r.resumed {
			r.revisit.due = r.flying && !stop.exact && r.tooSoon(s, max(apart(s.Position, stop.position)-step.Radius, 0))
		}
		r.lay(s, start)
		return
	}
	r.order = order
}

func (r *Run) tell(index int, outcome Outcome, note string) {
	r.events = append(r.events, Event{r.steps[index].Item.Number, outcome, note})
}

// Progress is valid until the next tick. It lacks the outbox's commands.
func (r *Run) Progress() Progress {
	p := Progress{Current: geo.CurrentItem{Count: len(r.steps), Index: r.current, Item: r.steps[r.current].Item}, Events: r.events, Finished: r.finished}
	if r.index >= 0 && len(r.stops) > 0 && r.stops[0].serial == r.serial && (r.order.Task == Follow || r.order.Task == Loiter) {
		stop := &r.stops[0]
		p.Stage = Stage{Serial: r.serial, Item: p.Current.Item.Number, To: stop.position, Radius: r.order.Circle.Radius, Airspeed: r.order.Airspeed, Leaving: r.revisit.leaving}
		if stop.line {
			p.Stage.Line, p.Stage.OnLine, p.Stage.FromItem = true, !r.line.joining, r.steps[stop.before].Item.Number
			p.Stage.From, p.Stage.To = r.drawnEnds(stop)
		}
	}
	return p
}

// Notice returns what the operator should know, if anything.
func (r *Run) Notice() string { return r.notice }

func (r *Run) describe() string {
	switch {
	case r.index < 0 && r.misses > len(r.steps):
		return "no waypoint of the mission can be reached"
	case r.index >= 0 && r.steps[r.index].Action == geo.Land:
		return fmt.Sprintf("circling until the pilot lands, from item %d", r.steps[r.index].Item.Number)
	case r.order.Task == Loiter && r.fitted() != "":
		return fmt.Sprintf("item %d: %s", r.steps[r.index].Item.Number, r.fitted())
	case r.revisit.due:
		return fmt.Sprintf("coming round to pass item %d again", r.steps[r.index].Item.Number)
	case r.line.again:
		return fmt.Sprintf("flying the line to item %d again, from where it was left", r.steps[r.index].Item.Number)
	}
	return ""
}
