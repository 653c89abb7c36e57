package guidance

import (
	"time"

	"github.com/pimppi/pimppi/internal/guidance/mission"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Output is what a tick decided. Its slices are valid until the next tick.
type Output struct {
	Setpoint    Setpoint
	HasSetpoint bool            // false: send nothing; Status says why
	Plan        []rollout.State // one state each PlanStep
	PlanStep    time.Duration
	Status      Status
	Mission     mission.Progress
	Picture     Picture
}

// Setpoint is the command to fly now, and the limits that it keeps.
type Setpoint struct {
	Command, Rate rollout.Command
	Limits        mppi.Limits
	// Unbounded is set by the planners that do not keep their limits, and so must not fly a real aircraft.
	Unbounded bool
	// Floor is the least height above the terrain that the planner will fly, m; +Inf with no terrain.
	Floor float64

	// HoldClear says that the autopilot's own circle is clear of terrain, obstacles and fence from here.
	// Where it is not, Escape leads to a place where it is: the way out as bare commands, one each wayout.Step, starting with
	// Command. Escape is empty when it is not needed, and when none was found.
	HoldClear bool
	Escape    []rollout.Command
}

// State is what guidance is doing.
type State string

// The states. In the first three no setpoint is sent.
const (
	Waiting  State = "waiting"  // no odometry yet, or a part of the world is missing
	Stale    State = "stale"    // the odometry is too old
	Failed   State = "failed"   // the planner has given no new plan for too long
	Standby  State = "standby"  // someone else is flying, and the setpoints mirror the aircraft
	Circling State = "circling" // no goal
	Flying   State = "flying"   // along the path, to the goal, or round it
)

// Status explains a tick.
type Status struct {
	State   State
	Reason  string // for people; empty when all is well
	Backend string
	// Unsafe is set with no way out, and when even the best plan comes too near traffic. Reason says which.
	Unsafe bool
	// OnWayOut says that the way out is flown in place of the plan, and NoWayOut that none keeps the whole margins.
	OnWayOut, NoWayOut bool
	// GivingWay says that the task has been left for traffic.
	GivingWay bool

	// The least distances along the plan, in metres: +Inf with nothing in reach, NaN over unknown ground.
	ObstacleClearance, GroundClearance, FenceClearance float64
	Costs                                              rollout.Costs
	EffectiveSamples                                   float64
	Wind                                               rollout.Vector // as planned with

	// Waypoint is the number of the one being flown to, and 0 with no path or at its end.
	Waypoint, WaypointsLeft int
	Skipped                 []Skip // of this path so far; one that the world allows again in time leaves the list

	WayHome Homing

	Dropped  uint64 // messages refused since the start
	LastDrop string // why the last one was
}
