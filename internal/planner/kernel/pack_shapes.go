package kernel

// #include "job.h"
import "C"

import (
	"cmp"
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// nearShape is a shape with its distance from the start, in metres.
type nearShape struct {
	*rollout.Shape
	clearance float64
}

// packShapes keeps what can matter within reach of the start, in metres, nearest first. It adds to the fence's edges.
func (j *Job) packShapes(task *cost.Task, topSpeed, reach float64) {
	start, margin := task.Start.Position, task.ShapeKeepOut()+task.Margins.Obstacle.At(task.Time(task.Steps))
	reach += margin
	j.nearShapes = j.nearShapes[:0]
	task.World.Shapes.Near(start, reach, func(shape *rollout.Shape) {
		if clearance := shape.DiscClearance(start, 0); clearance < reach {
			j.nearShapes = append(j.nearShapes, nearShape{shape, clearance})
		}
	})
	slices.SortStableFunc(j.nearShapes, func(a, b nearShape) int { return cmp.Compare(a.clearance, b.clearance) })

	j.shapes, j.bounds = resize(j.shapes, len(j.nearShapes)), resize(j.bounds, (len(j.nearShapes)+C.kGroup-1)/C.kGroup)
	for rank, shape := range j.nearShapes {
		j.shapes[rank] = j.packShape(shape.Shape, start, reach)
		low, high := shape.Bounds()
		low, high = low.Sub(start), high.Sub(start)
		group, i := &j.bounds[rank/C.kGroup], rank%C.kGroup
		group.south[i], group.west[i], group.top[i] = C.float(low.North), C.float(low.East), finiteFloat(low.Down)
		group.north[i], group.east[i], group.bottom[i] = C.float(high.North), C.float(high.East), finiteFloat(high.Down)
	}
	inReach := 0
	for index := range j.steps {
		for inReach < len(j.nearShapes) && j.nearShapes[inReach].clearance <= margin+topSpeed*task.Time(index+1) {
			inReach++
		}
		j.steps[index].shapes_in_reach = C.int(inReach)
	}
}

func (j *Job) packShape(shape *rollout.Shape, start rollout.Vector, reach float64) C.Shape {
	row := C.Shape{radius: C.float(shape.Radius), down: cDown(shape.Extent(), start), is_wire: cBool(shape.Wire), first_edge: C.int(len(j.edges))}
	if len(shape.Points) < 3 { // A point or a line has no inside, so its one edge is never crossed.
		edge := cEdge(shape.Points[0].Sub(start).Level(), shape.Points[len(shape.Points)-1].Sub(start).Level())
		edge.end_north = edge.north
		j.edges = append(j.edges, edge)
	} else {
		j.packEdges(shape.Points, start, reach, math.Abs(shape.LevelClearance(start)+shape.Radius))
	}
	if row.edges = C.int(len(j.edges)) - row.first_edge; shape.Wire {
		along := shape.Points[1].Sub(shape.Points[0])
		row.start, row.along, row.inverse_square = cVector(shape.Points[0].Sub(start)), cVector(along), finiteFloat(1/along.Dot(along))
	}
	return row
}
