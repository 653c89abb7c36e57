package wayout

import (
	"math"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// longestPlan is the most seconds for which a manoeuvre follows the plan.
const longestPlan = 20

// manoeuvre follows the plan, swerves, flies straight, and then turns onto a circle. It is flown level, or climbing from the start.
type manoeuvre struct {
	plan      float64 // s
	swerve    float64 // of the course, rad, positive to the right
	straight  float64 // s
	clockwise bool
	// thread flies on through a passage after the plan, to wherever a circle fits on either side.
	thread bool
}

// manoeuvres are in order of their length. Following the plan first gets round what the planner has already avoided.
var manoeuvres = func() (all []manoeuvre) {
	for _, m := range []manoeuvre{
		{}, {plan: 3}, {straight: 4}, {plan: 6}, {plan: 10}, {straight: 10}, {plan: 15}, {plan: longestPlan},
		{swerve: 0.6, straight: 6}, {swerve: -0.6, straight: 6}, {swerve: 1.5, straight: 6}, {swerve: -1.5, straight: 6},
		{swerve: 3, straight: 10}, {swerve: -3, straight: 10}, {straight: 25},
	} {
		for _, m.clockwise = range []bool{true, false} {
			all = append(all, m)
		}
	}
	return append(all, manoeuvre{thread: true}, manoeuvre{plan: 6, thread: true})
}()

// fly makes a manoeuvre the trial's way out, and returns the limit that it comes too near, if any.
func (t *trial) fly(m manoeuvre, climb bool) (limit clearance.Limit) {
	f := t.begin(climb)
	for limit == clearance.None && float64(f.points)*step <= m.plan {
		k := f.points + 1 // A step ahead, since the manoeuvre trails what it chases.
		limit = t.advance(&f, t.allowed(&f, rollout.Command{Airspeed: t.plan[0][k], Roll: t.plan[1][k], Pitch: t.plan[2][k]}))
	}
	for left := m.swerve; limit == clearance.None && left*m.swerve > 0; {
		course := unit(t.end().Velocity)
		limit = t.advance(&f, t.allowed(&f, rollout.Command{Roll: math.Copysign(math.Pi/2, m.swerve)}))
		left -= cross(course, unit(t.end().Velocity))
	}
	for left := m.straight; limit == clearance.None && left > 0; left -= step {
		limit = t.advance(&f, t.allowed(&f, rollout.Command{}))
	}
	switch {
	case limit != clearance.None:
		return limit
	case m.thread:
		return t.thread(&f)
	}
	return t.turnIn(&f, m.clockwise)
}

// thread feels its way towards the aim, so that a passage too narrow to turn in can be flown if it opens out again.
func (t *trial) thread(f *flight) clearance.Limit {
	const stepsPerLook, stepsPerTurnIn, courseTime = 4, 8, 3.0 // the last in s
	var course rollout.Vector
	for k := 0; ; k++ {
		if k%stepsPerLook == 0 {
			course = t.freestCourse(f)
		}
		if k%stepsPerTurnIn == stepsPerTurnIn-1 && (t.tryTurnIn(*f, true) || t.tryTurnIn(*f, false)) {
			return clearance.None
		}
		from := t.end()
		// The turn that is under way goes on while the roll is taken off.
		speed, present := max(from.Velocity.Level().Norm(), 1), unit(from.Velocity)
		turning := t.Model.TurnGain * rollout.Gravity * math.Tan(from.Command.Roll) / speed
		off := math.Atan2(cross(present, course), present.Dot(course)) - turning*(0.5+math.Abs(from.Command.Roll)/t.Limits.Roll.Rate.Max)
		if limit := t.advance(f, t.allowed(f, rollout.Command{Roll: t.way.rollFor(from.Velocity, off/(courseTime*speed))})); limit != clearance.None {
			return limit
		}
	}
}

// tryTurnIn leaves the track as it was unless it ends on a circle that is clear, and worth having.
func (t *trial) tryTurnIn(f flight, clockwise bool) bool {
	circle, from, points := t.circleFor(clockwise), t.end(), f.points
	inward := rightOf(unit(from.Velocity)).Scale(circle.side() * circle.Radius)
	circle.Centre = from.Position.Add(inward)
	if far := circle.Centre.Add(inward); !t.worthwhile(&circle) || t.airspace.Leg(far, far, t.whole) != clearance.None {
		return false
	}
	if t.turnIn(&f, clockwise) == clearance.None && t.worthwhile(&t.way.Circle) {
		return true
	}
	t.way.Track = t.way.Track[:points]
	return false
}

// freestCourse returns the course nearest to the aim's along which the way is free, or else the one that is free the farthest.
func (t *trial) freestCourse(f *flight) (course rollout.Vector) {
	const pieces, fan, spacing = 6, 8, 0.1 // rays to each side, and the radians between them
	from, margin := t.end(), t.whole
	present, speed := unit(from.Velocity), max(from.Velocity.Level().Norm(), leastHeadway(&t.Limits))
	toAim := unit(t.Aim.Sub(from.Position))
	preferred := projection.Symmetric(fan * spacing).Clamp(math.Atan2(cross(present, toAim), present.Dot(toAim)))
	piece, farthest := 2.5*speed, -1
	for i := range 4*fan + 1 {
		offset := preferred + spacing*float64((i+1)/2*(1-i%2*2))
		if math.Abs(offset) > fan*spacing*1.01 {
			continue
		}
		ray := turned(present, offset)
		// A turn takes time, so each ray starts straight on. It widens, to keep to the middle of a passage.
		at, free := from.Position.Add(present.Scale(speed)), 0
		for ; free < pieces; free++ {
			next, wider := at.Add(ray.Scale(piece)), margin
			if wider.Beside, wider.Level = margin.Beside+2*float64(free), margin.Level+2*float64(free); f.climb {
				next.Down = max(at.Down+min(from.Velocity.Down, 0)/speed*piece, -t.airspace.Ceiling(margin))
			}
			if wider.Vertical /= 2; t.airspace.Leg(at, next, wider) != clearance.None {
				break
			}
			at = next
		}
		if free > farthest {
			if course, farthest = ray, free; free == pieces {
				break
			}
		}
	}
	return course
}
