// Package wayout keeps the aircraft where it can always reach a circle that it can fly for ever.
//
// The [Gatekeeper] finds and verifies such a way out at each tick. [Steerer.Steer] flies one with feedback, in the node when
// the planner's plan leaves none, and in the bridge when the node is gone. The method is that of Agrawal, Chen and Panagou (2023).
package wayout

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// Step is the time between the points of a track.
	Step = 500 * time.Millisecond
	// LongestTrack bounds a track.
	LongestTrack = 3 * time.Minute
	// MaxPoints is the same bound, as a count.
	MaxPoints = int(LongestTrack/Step) + 1

	step = float64(Step) / float64(time.Second)
	// levellingTime is the time constant, in seconds, with which a climb ends.
	levellingTime = 2.0
)

// Limits bound each command, its rate and its acceleration.
type Limits struct{ Airspeed, Roll, Pitch projection.Bounds }

// Plan is a curve for each of airspeed, roll and pitch, on the same knots.
type Plan = [3]projection.Spline

// WayOut is a track over the ground that ends on a circle.
type WayOut struct {
	Track  []Point // what is still ahead; empty with no way out
	Circle Circle

	// The track was flown on this model, in this wind, and allows for gusts of this RMS speed in m/s.
	Model rollout.Model
	Wind  rollout.Vector
	Gust  float64

	// The autopilot's own circle is clear if it starts within HandBackRadius of HandBack, which is on or above our circle.
	// A radius of 0 means that there is no such place.
	HandBack       rollout.Vector
	HandBackRadius float64 // m
}

// Point is a moment of a track.
type Point struct {
	Position rollout.Vector
	Velocity rollout.Vector // over the ground
	Command  rollout.Command
}

// Circle is fixed over the ground. From the end of the track it climbs or sinks to the height of its centre, and stays there.
type Circle struct {
	Centre    rollout.Vector
	Radius    float64 // m
	Clockwise bool    // seen from above
	Gradient  float64 // m of height for each metre round
}

// Validate reports a way out that cannot be flown.
func (w *WayOut) Validate() error {
	const farthest = 1e8 // m
	if len(w.Track) > MaxPoints {
		return fmt.Errorf("its track has %d points; the limit is %d", len(w.Track), MaxPoints)
	}
	lag, size := w.Model.Lag, w.Circle.Centre.Norm()+w.Wind.Norm()+w.HandBack.Norm()
	for _, point := range w.Track {
		size = max(size, point.Position.Norm()+point.Velocity.Norm()+math.Abs(point.Command.Airspeed)+math.Abs(point.Command.Roll)+math.Abs(point.Command.Pitch))
	}
	for _, value := range [...]float64{
		size, w.Circle.Radius, w.Circle.Gradient, w.Gust, w.HandBackRadius, lag.Airspeed, lag.Roll, lag.Pitch, w.Model.TurnGain, w.Model.Climb.Max, -w.Model.Climb.Min,
	} {
		if !(value >= 0 && value < farthest) {
			return errors.New("it holds NaN, infinity, or a size that is negative or absurd")
		}
	}
	if len(w.Track) > 0 && (w.Model.TurnGain < 0.01 || w.Circle.Radius < 0.01) {
		return errors.New("its circle has no radius, or its turn gain is 0")
	}
	return nil
}

// Circling reports whether the track is behind the aircraft.
func (w *WayOut) Circling() bool { return len(w.Track) == 1 }

// ClimbToHandBack makes the circle rise to the place of the hand-back, if there is one.
func (w *WayOut) ClimbToHandBack() {
	if w.HandBackRadius > 0 {
		w.Circle.Centre.Down = w.HandBack.Down
	}
}

// AtHandBack reports whether the autopilot's own circle is clear from a position on the way out.
func (w *WayOut) AtHandBack(position rollout.Vector) bool {
	return w.Circling() && w.nearHandBack(position)
}

func (w *WayOut) nearHandBack(position rollout.Vector) bool {
	offset := position.Sub(w.HandBack)
	return offset.Level().Norm() < w.HandBackRadius && math.Abs(offset.Down) < handBackTolerance
}

// Advance drops what a position has passed. On the circle, the one point that is left moves round with the aircraft.
func (w *WayOut) Advance(position rollout.Vector, limits *Limits) {
	for len(w.Track) > 1 && position.Sub(w.Track[1].Position).Level().Dot(w.Track[1].Velocity) >= 0 {
		w.Track = w.Track[1:]
	}
	if !w.Circling() {
		return
	}
	from, to := w.Track[0].Position.Sub(w.Circle.Centre).Level(), position.Sub(w.Circle.Centre).Level()
	angle := w.Circle.side() * math.Atan2(cross(from, to), from.Dot(to))
	w.Track[0] = w.round(&w.Track[0], angle*w.Circle.Radius, limits)
}

// round returns the point of the circle that lies some metres after another.
func (w *WayOut) round(from *Point, metres float64, limits *Limits) Point {
	circle, side := &w.Circle, w.Circle.side()
	spoke := turned(unit(from.Position.Sub(circle.Centre)), side*metres/circle.Radius)
	course := rightOf(spoke).Scale(side)
	airspeed, groundSpeed := w.speeds(course, limits)

	below := from.Position.Down - circle.Centre.Down
	gradients := projection.Range{Min: max(-circle.Gradient, dragShare/2*w.Model.Climb.Min*airspeed/groundSpeed), Max: circle.Gradient}
	below -= max(metres, 0) * gradients.Clamp(below/max(levellingTime*groundSpeed, metres))
	climbRate := groundSpeed * gradients.Clamp(below/(levellingTime*groundSpeed))

	point := Point{Position: circle.Centre.Add(spoke.Scale(circle.Radius)), Velocity: course.Scale(groundSpeed)}
	point.Position.Down, point.Velocity.Down = circle.Centre.Down+below, -climbRate
	point.Command = rollout.Command{Airspeed: airspeed, Roll: w.rollFor(point.Velocity, side/circle.Radius), Pitch: climbRate / airspeed}
	return point
}

// speeds returns the least airspeed that makes headway along a course, even in a gust, and the ground speed that it gives.
func (w *WayOut) speeds(course rollout.Vector, limits *Limits) (airspeed, groundSpeed float64) {
	airspeeds, strongest := limits.Airspeed.Value, w.Wind.Level()
	if speed := strongest.Norm(); speed > 0 {
		strongest = strongest.Scale(1 + gustPeak*w.Gust/speed)
	}
	needed := course.Scale(max(leastHeadway(limits), course.Dot(strongest))).Sub(strongest)
	airspeed = airspeeds.Clamp(needed.Norm())
	return airspeed, max(rollout.Headway(airspeed, w.Wind, course), 1)
}

// leastHeadway is the ground speed, in m/s, under which a track is hard to hold.
func leastHeadway(limits *Limits) float64 { return limits.Airspeed.Value.Min / 3 }

// rollFor returns the roll that bends a track with a curvature, in 1/m and positive to the right.
func (w *WayOut) rollFor(velocity rollout.Vector, curvature float64) float64 {
	level := velocity.Level()
	return math.Atan(level.Dot(level) * curvature / (w.Model.TurnGain * rollout.Gravity * w.cosCrab(level)))
}

// cosCrab is the share of a bank's force that acts across the track.
func (w *WayOut) cosCrab(velocity rollout.Vector) float64 {
	return max(unit(velocity).Dot(unit(velocity.Sub(w.Wind))), 0.4)
}

func (c *Circle) side() float64 {
	if c.Clockwise {
		return 1
	}
	return -1
}

func (c *Circle) ring() clearance.Ring { return clearance.Ring{Centre: c.Centre, Radius: c.Radius} }

// unit returns the level direction of a vector, or north if it has none.
func unit(v rollout.Vector) rollout.Vector {
	if length := v.Level().Norm(); length > 1e-9 {
		return v.Level().Scale(1 / length)
	}
	return rollout.Vector{North: 1}
}

func rightOf(v rollout.Vector) rollout.Vector { return rollout.Vector{North: -v.East, East: v.North} }

// cross is positive if w points to the right of v.
func cross(v, w rollout.Vector) float64 { return rightOf(v).Dot(w) }

// turned turns a level vector clockwise.
func turned(v rollout.Vector, angle float64) rollout.Vector {
	sin, cos := math.Sincos(angle)
	return v.Scale(cos).Add(rightOf(v).Scale(sin))
}
