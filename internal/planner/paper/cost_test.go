package paper

import (
	"math"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestThePapersCostsAreTheAuthors(t *testing.T) {
	task := cost.Task{
		Start: rollout.State{Flown: rollout.Command{Airspeed: 16}}, Steps: 2, Step: time.Second, Model: mppi.DefaultConfig().Model,
		Weights: rollout.Weights{Obstacle: 100, AboveBand: 1}, Margins: rollout.Margins{AircraftRadius: 5},
		World: rollout.World{
			Obstacles: []rollout.Obstacle{{Position: rollout.Vector{North: 16, East: 6}, Radius: 5}},
			Terrain:   &rollout.Terrain{North: -50, East: -50, Spacing: 100, Rows: 2, Columns: 2, Heights: []float32{-65, -65, -65, -65}},
			Band:      projection.Range{Min: 5, Max: 15},
		},
	}
	track := make([]rollout.State, 3)
	costs := roll(&task, []rollout.Command{{Airspeed: 16}, {Airspeed: 18}, {Airspeed: 20}}, track)
	if track[2].Position.North != 16+18 || math.Abs(costs.Obstacles-100*(10*10-6*6)) > 1e-9 || math.Abs(costs.Terrain-2*50) > 1e-9 {
		t.Errorf("flew to %v, for %+v", track[2].Position, costs)
	}
}
