package cost

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// The kernel shares these.
const (
	// WayOutProbes is the number of places at which the ground under the last circle is tested.
	WayOutProbes = 16
	// WayOutUnknownDepth is the metres that each of those adds if the ground there is unknown. With one cost for
	// any amount of it, a goal beyond the edge of the map would buy the whole circle.
	WayOutUnknownDepth = 20.0
	// WayOutObstacleShare discounts an obstacle on that circle: unlike a wall, it can be passed on any side.
	WayOutObstacleShare = 0.1
)

// WayOut is the circle that must be clear where a plan ends, to the left or to the right. A plane
// cannot stop, so without one it could fly into a valley or a corner that closes beyond its horizon.
type WayOut struct {
	Radius   float64 // over the ground, m; 0 asks for none
	Gradient float64 // metres that it can climb for each metre round
}

func (t *Task) wayOutCost(track []rollout.State) float64 {
	if t.WayOut.Radius == 0 {
		return 0
	}
	end := track[len(track)-1]
	return t.Weights.WayOut * min(t.circleDepth(end, -1), t.circleDepth(end, 1))
}

// circleDepth returns how far the worst thing reaches into the circle on one side: -1 left, 1 right.
func (t *Task) circleDepth(end rollout.State, side float64) (depth float64) {
	radius, world := t.WayOut.Radius, &t.World
	sin, cos := math.Sincos(end.Yaw)
	ahead, inward := rollout.Vector{North: cos, East: sin}.Scale(radius), rollout.Vector{North: -sin, East: cos}.Scale(side*radius)
	centre := end.Position.Add(inward)

	for _, obstacle := range world.Obstacles {
		// One that moves will be somewhere else on each lap.
		if obstacle.Velocity == (rollout.Vector{}) {
			offset := obstacle.Position.Sub(centre)
			distance := math.Sqrt(square(offset.Level().Norm()-radius) + square(offset.Down))
			depth = max(depth, WayOutObstacleShare*(t.KeepOut(obstacle)-distance))
		}
	}
	world.Shapes.Near(centre, radius+t.ShapeKeepOut(), func(shape *rollout.Shape) {
		depth = max(depth, WayOutObstacleShare*(t.ShapeKeepOut()-shape.DiscClearance(centre, radius)))
	})
	if world.Fence != nil {
		depth = max(depth, breachDepth(world.Fence.StretchedClearance(centre, t.CircleStretch())-radius-t.Margins.AircraftRadius))
	}
	var unknown float64
	if world.Terrain != nil {
		for probe := 1; probe <= WayOutProbes; probe++ {
			angle := 2 * math.Pi * float64(probe) / WayOutProbes
			sin, cos := math.Sincos(angle)
			position := centre.Add(ahead.Scale(sin)).Sub(inward.Scale(cos))
			position.Down -= t.WayOut.Gradient * radius * angle
			if height := world.HeightAboveGround(position); math.IsNaN(height) {
				unknown += WayOutUnknownDepth
			} else {
				depth = max(depth, world.Band.Min-height)
			}
		}
	}
	return depth + unknown
}
