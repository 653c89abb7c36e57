package cost_test

import (
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// northward returns the costs of three steps of 20 m due north, at a height of 100 m.
func northward(world rollout.World, margins rollout.Margins) rollout.Costs {
	flown := rollout.Command{Airspeed: 40}
	task := cost.Task{
		Start: rollout.State{Position: rollout.Vector{Down: -100}, Flown: flown}, World: world, Model: ideal, Steps: 3, Step: time.Second / 2, Stride: 20,
		Targets: make([]cost.Target, 3), Weights: rollout.Weights{Collision: 1, Fence: 1}, Margins: margins,
	}
	return task.Roll([]rollout.Command{flown, flown, flown, flown}, make([]rollout.State, 4))
}

func TestAThinWireCannotSlipBetweenTwoSteps(t *testing.T) {
	for north := 20.0; north <= 60; north += 0.5 {
		for down, hit := range map[float64]bool{-100: true, -100.9: true, -111.1: false} {
			wire, _ := rollout.NewShapes(rollout.Spans("", 0.005, rollout.Vector{North: north, East: -500, Down: down}, rollout.Vector{North: north, East: 500, Down: down}))
			if paid := northward(rollout.World{Shapes: wire}, rollout.Margins{AircraftRadius: 1}).Obstacles; paid > 0.5 != hit {
				t.Errorf("a wire at north %g, down %g costs %g", north, down, paid)
			}
		}
	}
}

func TestAZonesFloorAsksForTheMarginInHeight(t *testing.T) {
	margins := rollout.Margins{AircraftRadius: 5, Obstacle: rollout.Margin{Base: 10}, Ground: rollout.Margin{Base: 3}}
	for floor, paid := range map[float64]bool{103.1: false, 102.9: true, 50: true} {
		fence := rollout.NewFence(rollout.Zone{Radius: 1000, Exclude: true, Heights: &projection.Range{Min: floor, Max: 500}})
		if got := northward(rollout.World{Fence: fence}, margins).Fence; got > 0 != paid {
			t.Errorf("a floor at %g m costs %g", floor, got)
		}
	}
}
