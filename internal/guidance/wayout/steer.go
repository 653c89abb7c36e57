package wayout

import (
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// The feedback's gains, for knots up to a second apart.
const (
	trackFrequency = 0.55 // rad/s
	trackDamping   = 0.9
	heightGain     = 0.6 // 1/s
	swingShare     = 0.4 // of the roll's rate and acceleration that a correction may ask for
	// steepestReturn is the sine of the angle at which a far track is approached.
	steepestReturn = 0.5
)

// Pace is the ground speed as a share of the track's own. It differs where the wind is not as believed.
var paces = projection.Range{Min: 0.5, Max: 1.6}

// Motion is what the aircraft is doing over the ground.
type Motion struct{ Position, Velocity rollout.Vector }

// Stray is how far the aircraft is from a way out, in metres.
type Stray struct{ Right, Above float64 }

// cursor walks along a way out.
type cursor struct {
	way    *WayOut
	limits *Limits
	index  float64 // in the track
	Point
}

// abeam returns a cursor at the point that a position has reached. The way out must have been advanced to it.
func (w *WayOut) abeam(position rollout.Vector, limits *Limits) cursor {
	c := cursor{way: w, limits: limits, Point: w.Track[0]}
	if len(w.Track) > 1 {
		leg := w.Track[1].Position.Sub(c.Position).Level()
		c.move(step * min(max(position.Sub(c.Position).Dot(leg)/max(leg.Dot(leg), 1e-9), 0), 1))
	}
	return c
}

// move goes on by some seconds of the way out's own time.
func (c *cursor) move(seconds float64) {
	track, last := c.way.Track, float64(len(c.way.Track)-1)
	if c.index < last {
		if c.index += seconds / step; c.index < last {
			from, to, share := &track[int(c.index)], &track[int(c.index)+1], c.index-math.Floor(c.index)
			mix := func(a, b float64) float64 { return a + (b-a)*share }
			c.Point = Point{
				from.Position.Add(to.Position.Sub(from.Position).Scale(share)), from.Velocity.Add(to.Velocity.Sub(from.Velocity).Scale(share)),
				rollout.Command{Airspeed: mix(from.Command.Airspeed, to.Command.Airspeed), Roll: mix(from.Command.Roll, to.Command.Roll), Pitch: mix(from.Command.Pitch, to.Command.Pitch)},
			}
			return
		}
		seconds, c.Point = (c.index-last)*step, track[len(track)-1]
	}
	c.Point = c.way.round(&c.Point, seconds*c.Velocity.Level().Norm(), c.limits)
}

// Stray returns how far a position is from a way out that has been advanced to it.
func (w *WayOut) Stray(position rollout.Vector, limits *Limits) Stray {
	at := w.abeam(position, limits)
	return at.stray(position)
}

func (c *cursor) stray(position rollout.Vector) Stray {
	return Stray{cross(unit(c.Velocity), position.Sub(c.Position)), c.Position.Down - position.Down}
}

// Steerer flies a way out. The zero value is ready, and reuses its memory.
type Steerer struct {
	targets [3][]float64
	preview preview
}

// Steer reshapes a plan to fly a way out that has been advanced to the aircraft. The plan keeps its command and rate of this instant, and the limits.
func (s *Steerer) Steer(plan *Plan, way *WayOut, motion Motion, limits *Limits) {
	s.follow(plan, way, motion, limits)
	s.preview.mend(plan, way.abeam(motion.Position, limits), motion, limits.Roll)
}

// follow is the way out's own commands, with linear feedback.
func (s *Steerer) follow(plan *Plan, way *WayOut, motion Motion, limits *Limits) {
	knots := plan[0].Knots
	spacing := knots.Spacing.Seconds()
	at := way.abeam(motion.Position, limits)
	course, stray := unit(at.Velocity), at.stray(motion.Position)
	headway := motion.Velocity.Dot(course)
	pace := paces.Clamp(headway / max(at.Velocity.Dot(course), 1))
	bank := func(roll, pace float64) float64 { return math.Tan(roll) * pace * pace }

	// Nothing can change the command sooner than the first free control point, so the feedback aims at the errors as they will be then.
	lead, slowing := knots.First.Seconds()+spacing/2, 1/max(spacing, 1)
	across := way.Model.TurnGain * rollout.Gravity * way.cosCrab(motion.Velocity) // m/s² for each unit of tan(roll)
	off := trackError{stray.Right, cross(course, motion.Velocity), across * (math.Tan(plan[1].Value) - bank(at.Command.Roll, pace))}
	frequency := off.frequency(slowing*trackFrequency, across*min(limits.Roll.Rate.Max, -limits.Roll.Rate.Min), across*min(limits.Roll.Acceleration.Max, -limits.Roll.Acceleration.Min))
	extraBank := off.correction(lead+way.Model.Lag.Roll, frequency, max(headway, leastHeadway(limits))) / across
	rising := pace*at.Velocity.Down - motion.Velocity.Down
	extraClimb := -slowing * heightGain * (stray.Above + rising*(lead+way.Model.Lag.Pitch)) / max(plan[0].Value, 1)
	extraAirspeed := max(leastHeadway(limits)-headway, 0)

	for channel := range s.targets {
		s.targets[channel] = s.targets[channel][:0]
	}
	for fading := 1.0; len(s.targets[0]) < knots.Points-1; fading, lead = fading/2, spacing {
		pace := 1 + (pace-1)*fading
		at.move(lead * pace)
		s.targets[0] = append(s.targets[0], at.Command.Airspeed+fading*extraAirspeed)
		s.targets[1] = append(s.targets[1], math.Atan(bank(at.Command.Roll, pace)+fading*extraBank))
		s.targets[2] = append(s.targets[2], way.Model.Climb.Clamp(at.Command.Pitch*pace+fading*extraClimb))
	}
	plan[0].Guard(s.targets[0], limits.Airspeed)
	plan[1].Guard(s.targets[1], limits.Roll)
	plan[2].Guard(s.targets[2], limits.Pitch)
}

// trackError is the offset from the track in metres, and its first two derivatives.
type trackError struct{ offset, rate, acceleration float64 }

// frequency lowers the feedback's for a large error, given the jerk and its rate that the roll's limits allow.
// A correction that the roll cannot keep up with arrives late, and starts a swing that never dies.
func (e trackError) frequency(highest, jerk, snap float64) float64 {
	size := math.Hypot(e.offset, e.rate/highest) + 1e-9
	return min(highest, math.Cbrt(swingShare*jerk/size), math.Sqrt(math.Sqrt(swingShare*snap/size)))
}

// correction returns the acceleration across the track to ramp to in some seconds. It is a damped spring on the errors at that time.
func (e trackError) correction(seconds, frequency, speed float64) float64 {
	stiffness, damping := frequency*frequency, 2*trackDamping*frequency
	offset := projection.Symmetric(steepestReturn * speed * damping / stiffness).Clamp(e.offset + e.rate*seconds)
	pull := stiffness*(offset+e.acceleration*seconds*seconds/3) + damping*(e.rate+e.acceleration*seconds/2)
	return -pull / (1 + stiffness*seconds*seconds/6 + damping*seconds/2)
}
