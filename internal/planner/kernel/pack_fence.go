package kernel

// #include "job.h"
import "C"

import (
	"math"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// packFence keeps what can matter within reach of the start, in metres.
func (j *Job) packFence(task *cost.Task, reach float64, packed *C.Fence) {
	fence, start := task.World.Fence, task.Start.Position
	j.zones, j.edges = j.zones[:0], j.edges[:0]
	if fence == nil {
		return
	}
	*packed = C.Fence{
		has_heights: cBool(!math.IsInf(fence.Heights.Min, -1) || !math.IsInf(fence.Heights.Max, 1)),
		down:        cDown(fence.Heights, start),
		stretch:     C.float(task.Stretch()), circle_stretch: C.float(task.CircleStretch()),
		breach_share: cost.BreachShare, breach_reach: cost.BreachReach, breach_tail: cost.BreachTail,
	}
	reach += task.Margins.AircraftRadius + task.Margins.Obstacle.At(task.Time(task.Steps))
	for i := range fence.Zones {
		zone := fence.Zones[i]
		clearance, inUnion := zone.Clearance(start), fence.Union && !zone.Exclude
		if clearance > reach && !inUnion {
			continue
		}
		centre := zone.Centre.Sub(start)
		row := C.Zone{north: C.float(centre.North), east: C.float(centre.East), allowed_side: 1, in_union: cBool(inUnion), first_edge: C.int(len(j.edges))}
		if zone.Exclude {
			row.allowed_side = -1
		}
		if zone.Heights != nil {
			row.has_heights, row.down, zone.Heights = 1, cDown(*zone.Heights, start), nil
			clearance = zone.Clearance(start) // to the outline, which is what picks the edges
		}
		if len(zone.Polygon) == 0 {
			row.radius = C.float(zone.Radius)
		} else {
			j.packEdges(zone.Polygon, start, reach, math.Abs(clearance))
		}
		row.edges = C.int(len(j.edges)) - row.first_edge
		packed.has_union |= row.in_union
		j.zones = append(j.zones, row)
	}
	packed.zones = C.int(len(j.zones))
}

// packEdges keeps each edge that can be the nearest to a sample, or lie due east of one.
func (j *Job) packEdges(polygon []rollout.Vector, start rollout.Vector, reach, nearest float64) {
	from := polygon[len(polygon)-1].Sub(start).Level()
	for _, corner := range polygon {
		to := corner.Sub(start).Level()
		abeam := min(from.North, to.North) <= reach && max(from.North, to.North) >= -reach
		if abeam || (rollout.Vector{}).DistanceToSegment(from, to) <= nearest+2*reach {
			j.edges = append(j.edges, cEdge(from, to))
		}
		from = to
	}
}

func cEdge(from, to rollout.Vector) C.Edge {
	along := to.Sub(from)
	return C.Edge{
		north: C.float(from.North), east: C.float(from.East), end_north: C.float(to.North),
		along_north: C.float(along.North), along_east: C.float(along.East),
		inverse_square: finiteFloat(1 / along.Dot(along)), east_per_north: finiteFloat(along.East / along.North),
	}
}

func cBool(holds bool) C.int {
	if holds {
		return 1
	}
	return 0
}
