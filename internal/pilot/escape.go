package pilot

import (
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// EscapeStep is the time between the commands of an escape.
	EscapeStep = 500 * time.Millisecond
	// An escape is flown blind, so its error grows with its length.
	longestEscape = 40 * time.Second
	escapeSteps   = int(longestEscape / EscapeStep)
	// An autopilot starts from the centre of its circle, and swings wide of it before it settles.
	holdOvershoot = 1.5
	// It takes the bridge and the autopilot about this long to hand over.
	handOverTime = time.Second
)

// holdArea returns the radius that the autopilot's hold sweeps, in metres.
func holdArea(holdRadius, groundSpeed float64) float64 {
	return holdOvershoot*holdRadius + groundSpeed*handOverTime.Seconds()
}

// manoeuvre follows the plan for a time, then holds a roll and a climb. Each is a share of its limit.
type manoeuvre struct {
	afterPlan   time.Duration
	roll, climb float64
}

// Climbing clears most things, and following the plan first gets round what the planner has already avoided.
var manoeuvres = [...]manoeuvre{
	{0, 0, 1}, {4 * time.Second, 0, 1}, {0, 1, 1}, {0, -1, 1}, {0, 1, 0}, {0, -1, 0},
	{8 * time.Second, 0, 1}, {8 * time.Second, 1, 1}, {8 * time.Second, -1, 1}, {8 * time.Second, 0, 0},
	{16 * time.Second, 0, 1}, {16 * time.Second, 1, 1}, {16 * time.Second, -1, 1}, {16 * time.Second, 0, 0},
}

// escapes finds where the autopilot can be left alone: its own hold sees no terrain, obstacle or fence.
type escapes struct {
	task     cost.Task
	holdArea float64 // m
	last     int     // the manoeuvre that worked last, which is tried first

	curve    projection.Spline
	targets  []float64
	values   [mppi.Channels][escapeSteps + 1]float64
	commands [escapeSteps + 1]rollout.Command
	track    [escapeSteps + 1]rollout.State
}

// find reports whether the hold is clear from the start of the plan. If not, it returns the commands that lead to where it is, or nil.
func (e *escapes) find(config *mppi.Config, world *rollout.World, result *mppi.Result, holdRadius float64) (bool, []rollout.Command) {
	start := result.Track[0]
	fastest := max(config.Limits.Airspeed.Value.Max, start.Flown.Airspeed) + world.Wind.Norm()
	e.holdArea = holdArea(holdRadius, fastest)
	nearby := e.task.World.Obstacles[:0]
	e.task = cost.Task{Start: start, World: *world, Model: config.Model, Margins: config.Margins, Steps: escapeSteps, Step: EscapeStep}
	e.task.World.Obstacles = e.task.Reachable(nearby, world.Obstacles, fastest*longestEscape.Seconds()+e.holdArea)
	if e.holdIsClear(start.Position, 0) {
		return true, nil
	}
	if result.Plan == nil {
		return false, nil
	}
	for i := range manoeuvres {
		tried := (e.last + i) % len(manoeuvres)
		e.shape(config, result.Plan, manoeuvres[tried])
		if steps := e.fly(); steps > 0 {
			e.last = tried
			return false, e.commands[:steps+1]
		}
	}
	return false, nil
}

// shape fills the commands with a manoeuvre that starts on the plan and keeps the limits.
func (e *escapes) shape(config *mppi.Config, plan *[mppi.Channels]projection.Spline, m manoeuvre) {
	limits := config.Limits
	const spareThrust = 0.8 // of the airframe's climb, so that a poor day still gives it
	held := [mppi.Channels]float64{
		limits.Airspeed.Value.Min + (limits.Airspeed.Value.Max-limits.Airspeed.Value.Min)/4,
		limits.Roll.Value.Clamp(m.roll * mppi.MaxAngle),
		m.climb * min(limits.Pitch.Value.Max, math.Asin(min(spareThrust*config.Model.Climb.Max, 1))),
	}
	for channel, bounds := range limits.ByChannel() {
		e.curve.Set(&plan[channel])
		points := max(projection.NewKnots(e.curve.Knots.Spacing, longestEscape).Points, e.curve.Knots.Points)
		e.targets = slices.Grow(e.curve.FreePoints(e.targets[:0]), points)
		e.targets = e.targets[:min(int(m.afterPlan/e.curve.Knots.Spacing), len(e.targets))]
		for len(e.targets) < points-1 {
			e.targets = append(e.targets, held[channel])
		}
		e.curve.Knots.Points, e.curve.Rates = points, slices.Grow(e.curve.Rates, points)[:points]
		e.curve.Guard(e.targets, bounds)
		e.curve.Sample(EscapeStep, e.values[channel][:])
	}
	for k := range e.commands {
		e.commands[k] = rollout.Command{Airspeed: e.values[0][k], Roll: e.values[1][k], Pitch: e.values[2][k]}
	}
}

// fly returns after how many steps the commands reach a clear hold, or 0 if they never safely do.
func (e *escapes) fly() int {
	task, world := &e.task, &e.task.World
	task.Model.Fly(task.Start, world.Wind, e.commands[:], EscapeStep.Seconds(), e.track[:])
	// An aircraft that is already too low, or outside the fence, only has to get no worse.
	floor, fence := min(world.Band.Min, world.HeightAboveGround(task.Start.Position)), min(0, world.Fence.Clearance(task.Start.Position))
	for k := 1; k <= escapeSteps; k++ {
		position := e.track[k].Position
		if !(world.HeightAboveGround(position) >= floor || world.Terrain == nil) || world.Fence.Clearance(position) < fence {
			return 0
		}
		const stepsBetweenChecks = 4
		if k%stepsBetweenChecks == 0 && e.holdIsClear(position, task.Time(k)) {
			if flown := clearance.NewTrack(e.track[:k+1], task.Step.Seconds()); flown.Obstacles(task.World.Obstacles) < task.Margins.AircraftRadius+task.Margins.Obstacle.Base {
				return 0
			}
			return k
		}
	}
	return 0
}

// holdIsClear tests the level disc that a hold would sweep, if it began at a position in a number of seconds.
func (e *escapes) holdIsClear(centre rollout.Vector, seconds float64) bool {
	world, margins := &e.task.World, e.task.Margins
	margin := margins.AircraftRadius + margins.Obstacle.At(longestEscape.Seconds())
	if fence := world.Fence; fence != nil && (fence.WallClearance(centre) < e.holdArea || fence.Clearance(centre) < 0) {
		return false
	}
	for i := range world.Obstacles {
		obstacle := &world.Obstacles[i]
		if offset, reach := obstacle.Position.Sub(centre), e.holdArea+obstacle.Radius+margin; obstacle.Velocity == (rollout.Vector{}) && offset.Dot(offset) > reach*reach {
			continue // Most are plainly too far off.
		}
		// Traffic counts for as long as it can be foreseen.
		first, last := obstacle.After(seconds).Position, obstacle.After(seconds+longestEscape.Seconds()).Position
		level := max(centre.Level().DistanceToSegment(first.Level(), last.Level())-e.holdArea, 0)
		vertical := projection.Range{Min: min(first.Down, last.Down), Max: max(first.Down, last.Down)}.Excess(centre.Down)
		if reach := obstacle.Radius + margin; level*level+vertical*vertical < reach*reach {
			return false
		}
	}
	return world.Terrain == nil || world.Terrain.LiesUnder(centre, e.holdArea, -centre.Down-world.Band.Min-margins.Ground.At(longestEscape.Seconds()))
}
