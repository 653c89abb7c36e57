package rollout

import (
	"time"

	"github.com/pimppi/pimppi/pkg/projection"
)

// World is what the aircraft flies towards and among.
type World struct {
	Goal Vector
	// Route is a line to follow before Goal, starting where the aircraft should be now. It may be empty.
	Route     []Vector
	Cruise    float64 // the airspeed at which to follow it, m/s
	Fence     *Fence  // nil: there is none
	Wind      Vector  // velocity of the air
	Obstacles []Obstacle
	Terrain   *Terrain // nil: there is no ground
	// Band bounds the height above the terrain, in metres. With a finite Max the aircraft follows
	// the ground and Goal.Down is not used; with an infinite one, Min is only a floor.
	Band projection.Range
}

// Weights price each term of the cost, for each step of a rollout.
type Weights struct {
	Goal      float64 // a squared metre away from the circle round the goal
	Pitch     float64 // a squared radian
	PitchRate float64 // a squared radian a second
	// WindCalming multiplies both of those by 1 + WindCalming·wind², up to 32. In wind no circle
	// can be held, and the planner would porpoise to lose ground speed.
	WindCalming float64
	Climb       float64 // a unit of climb that the airframe cannot give
	Obstacle    float64 // a metre inside an obstacle's margin
	AboveBand   float64 // a metre
	BelowBand   float64 // a metre
	Fence       float64 // a metre inside the fence's margin
	WayOut      float64 // a metre by which the better circle at the end of the plan is blocked; paid once
	// Collision is added for each metre past the margin, and dwarfs the rest, so that no goal is worth one.
	Collision float64
}

// Margin is a distance to keep that grows with look-ahead, as the model's error does.
type Margin struct {
	Base   float64 // m
	Growth float64 // m/s
	Extra  float64 // the most that Growth adds, m
}

// At returns the margin at a number of seconds from now.
func (m Margin) At(seconds float64) float64 { return m.Base + min(m.Growth*seconds, m.Extra) }

// Margins are the distances that a plan keeps.
type Margins struct {
	AircraftRadius float64 // m
	Obstacle       Margin  // beyond the aircraft's radius
	Ground         Margin  // above the floor of the band; its Base is kept under the ceiling too
	// Gust is the share of the wind speed that is added to Obstacle.Growth. Obstacle.Extra grows in proportion.
	Gust float64
}

// Task is everything that gives a sequence of commands its cost.
type Task struct {
	Start   State
	World   World
	Model   Model
	Weights Weights
	Margins Margins
	Targets []Target // one for the end of each step, made from the world's route and goal
	// HeightEmphasis multiplies the price of missing a target's height by 1 plus itself.
	HeightEmphasis float64
	WayOut         WayOut
	Steps          int
	Step           time.Duration
	// Paper asks for forward Euler steps, and for the paper's forms of the obstacle and terrain terms.
	Paper     bool
	Extension *Extension // nil: there is none
}

// Costs is the cost of one track, term by term. Extension is the sum of a user's own.
type Costs struct{ Goal, Pitch, Climb, Obstacles, Terrain, Fence, WayOut, Extension float64 }

// Total returns the sum of the terms.
func (c Costs) Total() float64 {
	return c.Goal + c.Pitch + c.Climb + c.Obstacles + c.Terrain + c.Fence + c.WayOut + c.Extension
}

// Roll flies Steps+1 commands, one for each multiple of Step, fills track with as many states, and returns their cost.
func (t *Task) Roll(commands []Command, track []State) Costs {
	t.fly(commands, track)
	costs := Costs{
		Goal:      t.goalCost(track),
		Pitch:     t.pitchCost(track),
		Climb:     t.climbCost(track),
		Fence:     t.fenceCost(track),
		WayOut:    t.wayOutCost(track[len(track)-1]),
		Extension: t.Extension.cost(t, commands, track),
	}
	if t.Paper {
		costs.Obstacles, costs.Terrain = t.paperObstacleCost(track), t.paperTerrainCost(track)
	} else {
		costs.Obstacles, costs.Terrain = t.obstacleCost(track), t.terrainCost(track)
	}
	return costs
}

func (t *Task) fly(commands []Command, track []State) {
	switch step := t.Step.Seconds(); {
	case t.Extension != nil && t.Extension.Dynamics != nil:
		track[0] = t.Start
		for k := 1; k < len(track); k++ {
			track[k] = t.Extension.Dynamics(track[k-1], commands[k-1], commands[k], t.World.Wind, step)
		}
	case t.Paper:
		t.Model.fly(t.Start, t.World.Wind, commands, step, track, 0)
	default:
		t.Model.Fly(t.Start, t.World.Wind, commands, step, track)
	}
}

// Time returns the seconds from the start to state k of a track.
func (t *Task) Time(k int) float64 { return float64(k) * t.Step.Seconds() }

// CollisionWeight returns the price of a metre of collision at state k. It falls with look-ahead:
// later ticks can still mend a distant collision, so it must not buy a near one.
func (t *Task) CollisionWeight(k int) float64 {
	const halvingTime = 4 // s
	ratio := t.Time(k) / halvingTime
	return t.Weights.Collision / (1 + ratio*ratio)
}

func square(x float64) float64 { return x * x }
