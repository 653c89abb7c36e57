package wellclear

import (
	"cmp"
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Performance is what the aircraft can be counted on to do.
type Performance struct {
	Fastest      float64 // airspeed, m/s
	Acceleration float64 // m/s²
	Pull         float64 // in its steepest turn, m/s²
	RollTime     float64 // from level into that, s
	Climb, Sink  float64 // m/s, both positive
	Orbit        float64 // the radius of its tightest circle in this wind, m
}

// Task is where the aircraft would fly with no traffic: along a line, and then round a circle.
type Task struct {
	Line     []rollout.Vector
	Airspeed float64 // on the line, m/s

	Centre         rollout.Vector
	Radius         float64 // m
	Side           float64 // 1 for clockwise, -1 for anticlockwise, 0 for whichever way it comes
	CircleAirspeed float64
}

// path is the aircraft's own way, at each step. After flown steps it circles the last position.
type path struct {
	at    [points]rollout.Vector
	flown int
	orbit float64 // m
}

// ownship is the aircraft in plan view, simple enough to be flown on many headings for the whole horizon.
type ownship struct {
	*Situation
	at                      rollout.Vector
	heading, rate, airspeed float64 // rad, rad/s, m/s
}

func (s *Situation) ownship() ownship {
	flown := s.State.Flown
	airspeed := max(flown.Airspeed, 1)
	return ownship{s, s.State.Position, s.State.Yaw, clamp(rollout.Gravity*math.Tan(flown.Roll), -s.Pull, s.Pull) / airspeed, airspeed}
}

// fly turns towards a heading for some seconds. It rolls out in time not to overshoot.
func (g *ownship) fly(heading, airspeed, seconds float64) {
	fastest := g.Pull / g.airspeed
	change, turn := fastest/g.RollTime, turnTo(g.heading, heading)
	wanted := math.Copysign(min(fastest, math.Sqrt(change*math.Abs(turn)), math.Abs(turn)/seconds/2), turn)
	rate := clamp(wanted, g.rate-change*seconds, g.rate+change*seconds)
	turned := (g.rate + rate) / 2 * seconds
	g.airspeed = clamp(airspeed, g.airspeed-g.Acceleration*seconds, g.airspeed+g.Acceleration*seconds)
	g.at = g.at.Add(unit(g.heading + turned/2).Scale(g.airspeed).Add(g.World.Wind.Level()).Scale(seconds))
	g.heading, g.rate = g.heading+turned, rate
}

// headingFor returns the heading that makes a course over the ground.
func (g *ownship) headingFor(way rollout.Vector) float64 {
	way = unit(bearing(way))
	return bearing(way.Scale(max(rollout.Headway(g.airspeed, g.World.Wind, way), 1)).Sub(g.World.Wind))
}

// foreseeTask flies the task. Once the aircraft is on its line or its circle, it is taken to stay there, as the planner does.
func (s *Situation) foreseeTask(p *path) {
	const substeps = 4
	const seconds = float64(step) / substeps
	g, task := s.ownship(), &s.Task
	line, side, joined := task.Line, task.Side, false
	*p = path{flown: points}
	for k := range points * substeps {
		if k%substeps == 0 {
			p.at[k/substeps] = g.at
		}
		aim := task.Centre
		if len(line) > 0 {
			aim, joined = line[0], joined || g.joins(line[0])
		}
		switch offset := g.at.Sub(aim).Level(); {
		case len(line) > 0 && joined:
			line = g.slide(line, seconds)
		case len(line) > 0:
			if g.fly(g.headingFor(offset.Scale(-1)), task.Airspeed, seconds); offset.Norm() < s.Orbit {
				line = line[1:]
			}
		case offset.Norm() > task.Radius+2*s.Orbit:
			g.fly(g.headingFor(offset.Scale(-1)), task.Airspeed, seconds)
		default:
			side = cmp.Or(side, math.Copysign(1, cross(offset, unit(g.heading))+g.rate*task.Radius))
			g.circle(offset, side, seconds)
		}
		g.at.Down = clamp(s.downFor(g.at, aim.Down), g.at.Down-s.Climb*seconds, g.at.Down+s.Sink*seconds)
	}
}

// circle flies onto the task's circle and round it, from an offset from its centre.
func (g *ownship) circle(offset rollout.Vector, side, seconds float64) {
	task := &g.Task
	course := bearing(offset) + side*(math.Pi/2+math.Atan((offset.Norm()-task.Radius)/g.Orbit))
	// A steady turn needs the heading that is asked for to run ahead.
	rate := min(g.airspeed/max(offset.Norm(), task.Radius), g.Pull/g.airspeed)
	ahead := max(rate*rate*g.RollTime*g.airspeed/g.Pull, 2*seconds*rate)
	g.fly(g.headingFor(unit(course))+side*ahead, task.CircleAirspeed, seconds)
}

// joins reports whether the aircraft is heading for a point.
func (g *ownship) joins(point rollout.Vector) bool {
	const aligned = 0.35 // rad
	return math.Abs(turnTo(g.heading, g.headingFor(point.Sub(g.at)))) < aligned
}

// slide moves along a line for some seconds, and returns what is left of it.
func (g *ownship) slide(line []rollout.Vector, seconds float64) []rollout.Vector {
	g.airspeed = clamp(g.Task.Airspeed, g.airspeed-g.Acceleration*seconds, g.airspeed+g.Acceleration*seconds)
	for ; len(line) > 0; line = line[1:] {
		way := line[0].Sub(g.at).Level()
		speed := max(rollout.Headway(g.airspeed, g.World.Wind, way), 1)
		takes := way.Norm() / speed
		if takes > seconds {
			g.at, g.heading, g.rate = g.at.Add(way.Scale(seconds/takes)), g.headingFor(way), 0
			break
		}
		g.at, seconds = g.at.Add(way), seconds-takes
	}
	return line
}

// downFor returns the down at which the planner flies a place when it is asked for one. Over a band, the ground sets that.
func (s *Situation) downFor(at rollout.Vector, down float64) float64 {
	if !s.World.FollowsTerrain() {
		return down
	}
	if height := s.World.HeightAboveGround(at); !math.IsNaN(height) {
		return at.Down + height - s.World.Band.Clamp(s.World.HeightAboveGround(s.State.Position))
	}
	return at.Down
}

// corridor is the way on one heading, and the heights that the hard limits leave along it.
type corridor struct {
	path
	lowest, highest [points]float64 // m above the origin; the first allows for climbing in time
}

// explore flies a heading at the top airspeed, for as long as the hard limits leave room at the height that it is asked for.
func (s *Situation) explore(c *corridor, heading float64) {
	g := s.ownship()
	c.at[0], c.flown, c.orbit = g.at, points, s.Orbit
	height := -g.at.Down
	c.lowest[0], c.highest[0] = height, height
	for k := 1; k < points; k++ {
		g.fly(heading, s.Fastest, step/2)
		g.fly(heading, s.Fastest, step/2)
		c.at[k] = g.at
		margin := s.Policy.At(float64(k*step), 1)
		room := s.airspace.Room(c.at[k-1], g.at, margin, height-s.Sink*Horizon)
		c.lowest[k], c.highest[k] = room.Heights.Min, room.Heights.Max
		for _, taken := range room.Taken {
			if taken.Min > height {
				c.highest[k] = min(c.highest[k], taken.Min)
			} else {
				c.lowest[k] = max(c.lowest[k], taken.Max)
			}
		}
		if c.lowest[k] > min(c.highest[k], height+margin.Vertical+s.Climb*float64(k*step)) {
			// It must circle short of there.
			c.flown = max(k-1-int(2*s.Orbit/s.Fastest/step), 0)
			break
		}
	}
	for k := min(c.flown, points-1) - 1; k > 0; k-- {
		c.lowest[k] = max(c.lowest[k], c.lowest[k+1]-s.Climb*step)
	}
}

// follow makes the path through a corridor that goes to a height, as far as there is room. Eagerness scales the rates of climb and sink.
func (s *Situation) follow(p *path, c *corridor, height, eagerness float64) {
	*p = c.path
	for k := 1; k < points; k++ {
		room := min(k, c.flown)
		p.at[k] = c.at[room]
		before := -p.at[k-1].Down
		wanted := -s.downFor(p.at[k], -height)
		wanted = max(min(wanted, c.highest[room]), c.lowest[room])
		share := eagerness
		if eagerness == 1 {
			share = min(float64(k*step)/(2*s.RollTime), 1) // The pitch takes time to change, too.
		}
		p.at[k].Down = -clamp(wanted, before-share*s.Sink*step, before+share*s.Climb*step)
	}
}
