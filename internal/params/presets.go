package params

import (
	"maps"
	"slices"
)

// presets are named sets of defaults. What the user sets wins over them, in whatever order.
var presets = map[string]map[string]any{
	"default": {},
}

func presetNames() []string { return slices.Sorted(maps.Keys(presets)) }

func applyPreset(values *Planner) {
	for name, value := range presets[values.Settings.Preset] {
		values.Default(name, value)
	}
}
