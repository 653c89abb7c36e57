package mission

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Circle is one over the ground.
type Circle struct {
	Centre        rollout.Vector
	Radius        float64 // m
	Anticlockwise bool
	Airspeed      float64 // m/s
}

// Fit slows down until the circle can be held on its downwind side, and widens it if the least airspeed is not enough.
func (c Circle) Fit(aircraft *Aircraft, wind rollout.Vector) Circle {
	slowest := aircraft.Airspeed.Value.Min
	drift := min(wind.Level().Norm(), slowest)
	c.Airspeed = max(min(c.Airspeed, math.Sqrt(c.Radius*aircraft.Pull())-drift), slowest)
	c.Radius = max(c.Radius, aircraft.radius(slowest+drift))
	return c
}

func (c *Circle) side() float64 {
	if c.Anticlockwise {
		return -1
	}
	return 1
}

func (c *Circle) at(angle float64) rollout.Vector { return c.Centre.Add(unit(angle).Scale(c.Radius)) }

// tangent returns the angle at which a line from a position joins the circle or, with a sense of -1, one to it leaves.
func (c *Circle) tangent(position rollout.Vector, sense float64) float64 {
	return bearing(position.Sub(c.Centre)) + sense*c.side()*math.Acos(c.Radius/max(apart(position, c.Centre), c.Radius))
}

// Holds reports whether an aircraft is on the circle, at whatever height.
func (c *Circle) Holds(position rollout.Vector) bool {
	return math.Abs(apart(position, c.Centre)-c.Radius) < offLine
}

// Trace appends the way from an aircraft onto the circle and round it, for some seconds.
func (c *Circle) Trace(points []rollout.Vector, s *Situation, seconds float64) []rollout.Vector {
	const near, heightSlack = 15, 5 // m
	from, angle := s.Position, c.tangent(s.Position, 1)
	switch away := apart(from, c.Centre); {
	case away < c.Radius/2: // The nearest point would lie abeam.
		angle = bearing(from.Add(s.Velocity.Scale(c.Radius / c.Airspeed)).Sub(c.Centre))
	case away < c.Radius+near:
		angle = bearing(from.Sub(c.Centre))
		from = c.at(angle)
		angle += c.side() * c.stride()
	}
	from.Down = min(max(c.Centre.Down, s.Position.Down-heightSlack), s.Position.Down+heightSlack)
	return c.arc(append(points, from), from, angle, s, seconds)
}

// stride is the angle between two points, whose chord is then within a quarter of a metre of the circle.
func (c *Circle) stride() float64 { return math.Sqrt(2 / c.Radius) }

// arc goes from a position to an angle on the circle, and on round it. It climbs or sinks to the centre's height.
func (c *Circle) arc(points []rollout.Vector, from rollout.Vector, angle float64, s *Situation, seconds float64) []rollout.Vector {
	for ; seconds > 0; angle += c.side() * c.stride() {
		to := c.at(angle)
		takes := apart(from, to) / max(rollout.Headway(c.Airspeed, s.World.Wind, to.Sub(from)), 1)
		to.Down = s.Aircraft.towards(from.Down, c.Centre.Down, c.Airspeed, takes)
		points, from, seconds = append(points, to), to, seconds-takes
	}
	return points
}

// Straight appends the start of a straight way to a position, and where it comes to that height, if that is sooner.
func Straight(points []rollout.Vector, s *Situation, to rollout.Vector, airspeed float64) []rollout.Vector {
	way := to.Sub(s.Position).Level()
	points = append(points, s.Position)
	if climb := s.Aircraft.climbTime(s.Position.Down, to.Down, airspeed) * rollout.Headway(airspeed, s.World.Wind, way); climb > 0 && climb < way.Norm() {
		level := s.Position.Add(way.Scale(climb / way.Norm()))
		level.Down = to.Down
		points = append(points, level)
	}
	return points
}
