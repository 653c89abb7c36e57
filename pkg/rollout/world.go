package rollout

import (
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
)

// World is what the aircraft flies towards and among.
type World struct {
	Goal Vector
	// Route is a line to follow before Goal, starting where the aircraft should be now. It may be empty.
	Route  []Vector
	Cruise float64 // the airspeed at which to follow it, m/s
	// HoldCruise weighs the airspeed itself. OnRoute says that the aircraft is on the route, and is to stay exactly there.
	HoldCruise, OnRoute bool
	Fence               *Fence // nil: there is none
	Wind                Vector // velocity of the air
	Obstacles           []Obstacle
	Shapes              *Shapes  // nil: there are none
	Terrain             *Terrain // nil: there is no ground
	// Band bounds the height above the terrain, in metres. With a finite Max the aircraft follows
	// the ground and Goal.Down is not used; with an infinite one, Min is only a floor.
	Band projection.Range
}

// FollowsTerrain reports whether the band, rather than the goal, sets the height.
func (w *World) FollowsTerrain() bool { return w.Terrain != nil && !math.IsInf(w.Band.Max, 1) }

// HeightAboveGround returns the height of a position in metres: NaN over unknown ground, +Inf with no terrain.
func (w *World) HeightAboveGround(position Vector) float64 {
	if w.Terrain == nil {
		return math.Inf(1)
	}
	return -position.Down - w.Terrain.Height(position.North, position.East)
}

// Obstacle is a sphere that moves at a constant velocity.
type Obstacle struct {
	Position Vector // at the start of the rollout
	Velocity Vector
	Radius   float64 // m
}

// Finite reports whether o is free of NaN and infinity.
func (o Obstacle) Finite() bool {
	return o.Position.Finite() && o.Velocity.Finite() && finite(o.Radius)
}

// After returns the obstacle as it will be in a number of seconds.
func (o Obstacle) After(seconds float64) Obstacle {
	o.Position = o.Position.Add(o.Velocity.Scale(seconds))
	return o
}

// Clearance returns the distance from a position to the surface, negative inside.
func (o Obstacle) Clearance(position Vector) float64 {
	return position.Sub(o.Position).Norm() - o.Radius
}
