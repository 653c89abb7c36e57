package paper

import (
	"slices"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// GentleSlope stands for cost.GentleSlope: the paper looks only down.
const GentleSlope = 1e9

// terms are the default planner's, with the paper's forms of two.
var terms = func() []cost.Term {
	terms := slices.Clone(cost.Terms)
	for i, term := range terms {
		switch term.Name {
		case "obstacles":
			terms[i].Cost = obstacleCost
		case "terrain":
			terms[i].Cost = terrainCost
		}
	}
	return terms
}()

// roll is Task.Roll with forward Euler steps, the paper's terms, and no extension.
func roll(t *cost.Task, commands []rollout.Command, track []rollout.State) rollout.Costs {
	t.Model.FlyEuler(t.Start, t.World.Wind, commands, t.Step.Seconds(), track)
	return t.Sum(terms, track)
}

// obstacleCost weighs the squared radius that is kept less the squared distance, as the authors' code does.
func obstacleCost(t *cost.Task, track []rollout.State) (sum float64) {
	t.VisitMargins(track, func(k int, keepOut, distance float64) {
		kept := keepOut + t.Margins.Obstacle.At(t.Time(k))
		sum += t.Weights.Obstacle*max(0, kept*kept-distance*distance) + t.CollisionWeight(k)*max(0, keepOut-distance)
	})
	return sum + t.ShapeCost(track) // The paper has only spheres.
}

// terrainCost gives every metre above the band the full weight.
func terrainCost(t *cost.Task, track []rollout.State) float64 {
	var beyond float64
	if t.World.FollowsTerrain() {
		for _, state := range track[1:] {
			beyond += max(0, t.AssumedHeight(state.Position)-(t.World.Band.Max-t.Margins.Ground.Base)-cost.CeilingReach)
		}
	}
	return t.BandCost(track, GentleSlope) + t.Weights.AboveBand*(1-cost.CeilingTail)*beyond
}
