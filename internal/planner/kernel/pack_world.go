package kernel

// #include "job.h"
import "C"

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/projection"
)

// This compiles only while the kernel and the reference agree.
var _ [C.kChunk][C.kSideProbes][C.kProbes]struct{} = [cost.ProbeSteps][cost.SideProbes][cost.WayOutProbes]struct{}{}

// arrival is the earliest time, in seconds, at which a sample can be within an obstacle's margin.
type arrival struct {
	obstacle int
	time     float64
}

func (j *Job) packWorld(problem *mppi.Problem, header *C.Job) error {
	task := &problem.Task
	j.weights = task.Weights
	world, weights := &task.World, &j.weights
	header.wind, header.top_speed, header.aircraft_radius = cVector(world.Wind), C.float(problem.TopSpeed()), C.float(task.Margins.AircraftRadius)
	for k, target := range task.Targets {
		j.steps[k].goal, j.steps[k].orbit = cVector(target.Position.Sub(task.Start.Position)), C.float(target.Orbit)
		j.steps[k].level_share = C.float(1 - target.Discount)
	}
	header.cruise, header.cruise_weight = C.float(world.Cruise), C.float(weights.Goal*task.CruiseEmphasis)
	for i, weight := range cost.Weights {
		header.weights[i] = C.float(*weight.In(weights))
	}
	if !world.FollowsTerrain() {
		header.height_weight = C.float(weights.Goal * (1 + task.HeightEmphasis))
	}
	j.packSpheres(task, problem.TopSpeed())
	j.packFence(task, problem.Reach(), &header.fence)
	j.packShapes(task, problem.TopSpeed(), problem.Reach())
	header.shape_keep_out = C.float(task.ShapeKeepOut())
	const probeAngle = 2 * math.Pi / cost.WayOutProbes
	header.way_out = C.WayOut{
		spheres: C.int(len(j.arrivals)), shapes: C.int(len(j.shapes)),
		radius: C.float(task.WayOut.Radius), obstacle_share: cost.WayOutObstacleShare, unknown_depth: cost.WayOutUnknownDepth,
		probe_cos: C.float(math.Cos(probeAngle)), probe_sin: C.float(math.Sin(probeAngle)),
		probe_climb: C.float(task.WayOut.Gradient * task.WayOut.Radius * probeAngle),
	}
	return j.packGround(task, problem.Reach(), &header.ground)
}

func (j *Job) packSpheres(task *cost.Task, topSpeed float64) {
	margin := task.Margins.Obstacle.At(task.Time(task.Steps))
	j.arrivals = j.arrivals[:0]
	for i, obstacle := range task.World.Obstacles {
		gap := obstacle.Position.Sub(task.Start.Position).Norm() - task.KeepOut(obstacle) - margin
		j.arrivals = append(j.arrivals, arrival{i, gap / (topSpeed + obstacle.Velocity.Norm())})
	}
	slices.SortFunc(j.arrivals, func(a, b arrival) int { return cmp.Or(cmp.Compare(a.time, b.time), a.obstacle-b.obstacle) })

	j.spheres = resize(j.spheres, (len(j.arrivals)+C.kGroup-1)/C.kGroup)
	for rank, next := range j.arrivals {
		obstacle, group, i := task.World.Obstacles[next.obstacle], &j.spheres[rank/C.kGroup], rank%C.kGroup
		position, velocity := cVector(obstacle.Position.Sub(task.Start.Position)), cVector(obstacle.Velocity)
		group.north[i], group.east[i], group.down[i] = position.north, position.east, position.down
		group.northward[i], group.eastward[i], group.downward[i] = velocity.north, velocity.east, velocity.down
		group.speed[i], group.keep_out[i] = C.float(obstacle.Velocity.Norm()), C.float(task.KeepOut(obstacle))
	}
	inReach := 0
	for index := range j.steps {
		for inReach < len(j.arrivals) && j.arrivals[inReach].time <= task.Time(index+1) {
			inReach++
		}
		j.steps[index].spheres_in_reach = C.int(inReach)
	}
}

func (j *Job) packGround(task *cost.Task, reach float64, ground *C.Ground) error {
	terrain, band, start := task.World.Terrain, task.World.Band, task.Start.Position
	j.Heights = nil
	if terrain == nil {
		return nil
	}
	// The kernel trusts these sizes with its loads.
	if err := terrain.Validate(); err != nil {
		return err
	}
	if len(terrain.Heights) > math.MaxInt32 {
		return fmt.Errorf("terrain has %d posts; the limit is %d", len(terrain.Heights), math.MaxInt32)
	}
	j.Heights = terrain.Heights

	const exactInFloat32 = 1 << 24
	window := func(offset float64, posts int) (first int, start, last C.float) {
		at := offset / terrain.Spacing
		first = int(projection.Range{Max: float64(posts - 2)}.Clamp(at - reach/terrain.Spacing - 1))
		return first, C.float(at - float64(first)), C.float(min(posts-1-first, exactInFloat32))
	}
	row, startRow, lastRow := window(start.North-terrain.North, terrain.Rows)
	column, startColumn, lastColumn := window(start.East-terrain.East, terrain.Columns)
	*ground = C.Ground{
		present: 1, first_post: C.int(row*terrain.Columns + column), columns: C.int(terrain.Columns),
		inverse_spacing: C.float(1 / terrain.Spacing),
		start_row:       startRow, start_column: startColumn, last_row: lastRow, last_column: lastColumn,
		start_height: C.float(-start.Down),
		floor:        C.float(band.Min), ceiling: finiteFloat(band.Max - task.Margins.Ground.Base),
		unknown_height: C.float(band.Min - cost.UnknownGroundDepth),
		gentle_slope:   cost.GentleSlope,
		ceiling_reach:  cost.CeilingReach, ceiling_tail: cost.CeilingTail,
	}
	return nil
}
