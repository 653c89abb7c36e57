// Package paper flies the experiments of the paper, and sets their results beside the published ones.
package paper

import (
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

// Tasks are the paper's two benchmarks.
var Tasks = []sim.Task{sim.ObstacleTask, sim.TerrainTask}

// variant is one planner in the tables. Each is flown once, however many tables show it.
type variant struct {
	name, preset string
	settings     map[string]any
}

var variants = []variant{
	{name: "default", preset: "default"},
	{name: "paper", preset: "paper"},
	{name: "sgf", preset: "sgf"},
	{name: "sgf-high-cov", preset: "sgf-high-cov"},
	{name: "sgf-e", preset: "sgf-e"},
	{name: "poly", preset: "poly"},
	{name: "learned-2", preset: "paper-learned"},
	{"learned-5", "paper-learned", map[string]any{"projection.iterations": 5}},
	{"zero-2", "paper", map[string]any{"projection.iterations": 2}},
	{"zero-5", "paper", map[string]any{"projection.iterations": 5}},
	{"sample-2", "paper", map[string]any{"projection.iterations": 2, "projection.start": "sample"}},
	{"direct", "paper", map[string]any{"projection.start": "direct"}},
}

// setup applies the user's parameters, and then what makes the variant what it is.
func (v variant) setup(user sim.Setup) sim.Setup {
	return func(values *onboard.Values) error {
		if err := user(values); err != nil {
			return err
		}
		for _, name := range []string{"preset", "method", "projection.start", "projection.iterations"} {
			if place, set := values.Origin(name); set {
				return place.Errorf("the tables compare values of %s, so it cannot be set; \"pimppi campaign\" flies one of your choice", name)
			}
		}
		place := textfile.Place{File: v.name}
		for name, value := range v.settings {
			if err := values.Set(name, value, place); err != nil {
				return err
			}
		}
		if v.preset != "paper-learned" { // A user's weights are for the learned start.
			values.Settings.Guidance.Planner.Paper.Weights = ""
		}
		return values.Set("preset", v.preset, place)
	}
}
