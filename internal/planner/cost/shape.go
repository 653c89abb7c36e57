package cost

import (
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// ShapeKeepOut returns the distance from a shape's surface within which the aircraft may touch it.
// It includes half a step's flight, so that no wire or corner can slip between two steps.
func (t *Task) ShapeKeepOut() float64 { return t.Margins.AircraftRadius + t.Stride/2 }

// ShapeCost is the part of the obstacles' term that is for shapes.
func (t *Task) ShapeCost(track []rollout.State) (cost float64) {
	if t.World.Shapes == nil {
		return 0
	}
	keepOut, measured := t.ShapeKeepOut(), clearance.NewTrack(track, t.Step.Seconds())
	measured.NearShapes(t.World.Shapes, keepOut+t.Margins.Obstacle.At(t.Time(len(track))), func(k int, distance float64) {
		if k > 0 {
			cost += t.depthCost(k, keepOut-distance)
		}
	})
	return cost
}
