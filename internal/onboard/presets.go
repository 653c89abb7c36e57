package onboard

import (
	"maps"
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/pkg/projection"
)

// defaults are values by parameter name.
type defaults = map[string]any

// presets are named sets of defaults. What the user sets wins over them, in whatever order.
// The paper has one set of figures for flight among obstacles, and another over terrain.
var presets = map[string]func(overTerrain bool) defaults{
	"default": func(bool) defaults { return nil },
	"paper":   paperPreset,
	"paper-waypoints": func(overTerrain bool) defaults {
		return merge(paperPreset(overTerrain), defaults{"method": string(paper.Waypoints)})
	},
	"paper-learned": func(overTerrain bool) defaults {
		return merge(paperPreset(overTerrain), defaults{"projection.start": string(paper.LearnedStart), "projection.iterations": 2})
	},
	"sgf":          func(overTerrain bool) defaults { return baselinePreset(overTerrain, 1) },
	"sgf-high-cov": func(overTerrain bool) defaults { return baselinePreset(overTerrain, 5) },
	"sgf-e": func(overTerrain bool) defaults {
		return merge(baselinePreset(overTerrain, 1), defaults{"penalties.rate": 700.0, "penalties.acceleration": 500.0})
	},
	"poly": func(overTerrain bool) defaults {
		return merge(baselinePreset(overTerrain, 1), variances(0.02, 0.0002, 0.002),
			defaults{"method": string(paper.ClippedPolynomial), "smoothing.filter": string(paper.NoSmoothing)})
	},
}

// paperPreset names every parameter that any preset does, so that a change of preset leaves nothing behind.
// A control weight is γ, a hundredth of the temperature, times the weight that the authors' code gives the term.
func paperPreset(overTerrain bool) defaults {
	preset := variances(20, 2, 2)
	for _, weight := range cost.Weights {
		// The paper has no fence, but a user's is kept. Calming only multiplies other weights.
		if weight.Name != "fence" && weight.Name != "wind_calming" {
			preset["weights."+weight.Name] = 0.0
		}
	}
	merge(preset, defaults{
		"method": string(paper.Polynomial), "rate": 5.0, "samples": 1000, "temperature": 50.0,
		"projection.iterations": 50, "projection.penalty": 1.0, "projection.start": string(paper.ZeroStart),
		"smoothing.filter": string(paper.SavitzkyGolay), "penalties.rate": 0.0, "penalties.acceleration": 0.0,
		"weights.goal": 1.0, "weights.obstacle": 100.0, "weights.above_band": 1e6, "weights.below_band": 1e6, "weights.control": 0.5e-4,
		"margins.obstacle.base": 0.0, "margins.obstacle.growth": 0.0, "margins.ground.base": 0.0, "margins.ground.growth": 0.0,
	})
	if overTerrain {
		return merge(preset, variances(100, 3, 0.6), defaults{"weights.goal": 4.5, "weights.control": 0.5e-7})
	}
	return preset
}

func baselinePreset(overTerrain bool, variance float64) defaults {
	preset := merge(paperPreset(overTerrain), defaults{"method": string(paper.Clipped), "samples": 4000, "weights.obstacle": 65.0})
	if overTerrain {
		return merge(preset, variances(variance*0.008, variance*0.0015, variance*0.006),
			defaults{"weights.goal": 8.0, "weights.above_band": 5e4, "weights.below_band": 5e4, "weights.control": 0.5e-3})
	}
	return merge(preset, variances(variance*0.02, variance*0.0002, variance*0.0003),
		defaults{"temperature": 5.0, "weights.goal": 4.0, "weights.control": 0.05e-4})
}

func variances(airspeed, roll, pitch float64) defaults {
	return defaults{"spread.airspeed": math.Sqrt(airspeed), "spread.roll": math.Sqrt(roll), "spread.pitch": math.Sqrt(pitch)}
}

func merge(base defaults, changes ...defaults) defaults {
	for _, change := range changes {
		maps.Copy(base, change)
	}
	return base
}

func presetNames() []string { return slices.Sorted(maps.Keys(presets)) }

func applyPreset(values *Values) {
	settings := &values.Settings
	preset := presets[settings.Preset](settings.Terrain.File != "" || settings.Terrain.Grid != nil)
	if _, chosen := values.Origin("method"); preset == nil && !chosen && settings.Guidance.Planner.Paper.Method != paper.Spline {
		// These values have been under another preset.
		preset = paperPreset(false)
		pristine := values.Table().New()
		for name := range preset {
			preset[name], _ = pristine.Get(name) // Default panics on a name that is not there.
		}
	}
	for name, value := range preset {
		values.Default(name, value)
	}
}

// mirrorLimits makes sure that whoever lowers limits.roll.max does not keep the old bank to the left.
func mirrorLimits(values *Values) {
	limits := values.Settings.Guidance.Planner.Limits
	values.Default("limits.roll.min", -limits.Roll.Value.Max)
	for channel, bounds := range map[string]projection.Bounds{"airspeed": limits.Airspeed, "roll": limits.Roll, "pitch": limits.Pitch} {
		values.Default("limits."+channel+".rate.min", -bounds.Rate.Max)
		values.Default("limits."+channel+".acceleration.min", -bounds.Acceleration.Max)
	}
}

// BelieveIdealAircraft defaults the model to the paper's: no lag, no delay, and thrust and drag to spare.
func BelieveIdealAircraft(values *Values) {
	believe(values, Settings{Guidance: guidance.DefaultConfig(), idealModel: true})
}

// BelieveRealAircraft undoes that.
func BelieveRealAircraft(values *Values) { believe(values, defaultSettings()) }

func believe(values *Values, belief Settings) {
	values.Settings.idealModel = belief.idealModel
	for _, row := range modelRows() {
		values.Default(row.Name, row.Get(&belief))
	}
}
