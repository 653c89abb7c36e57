package cost

import "github.com/pimppi/pimppi/pkg/rollout"

// Term is one part of the cost.
type Term struct {
	Name    string
	Cost    func(*Task, []rollout.State) float64 // never negative, so that the kernel can give up a sample early
	In      func(*costs) *float64
	Weights []Weight
}

// Weight is a parameter of a term. Its name follows "weights.".
type Weight struct {
	Name, Unit   string
	Default, Max float64
	In           func(*weights) *float64
	Help         string
}

type (
	costs   = rollout.Costs
	weights = rollout.Weights
)

// Terms is the table from which Roll, the defaults, the parameters, the kernel's weights, the shares and the report derive.
var Terms = []Term{
	{"goal", (*Task).goalCost, func(c *costs) *float64 { return &c.Goal }, []Weight{
		perStep("goal", 1, func(w *weights) *float64 { return &w.Goal }, "a squared metre from the tightest circle round the goal"),
	}},
	{"pitch", (*Task).pitchCost, func(c *costs) *float64 { return &c.Pitch }, []Weight{
		perStep("pitch", 1e4, func(w *weights) *float64 { return &w.Pitch }, "a squared radian of pitch"),
		perStep("pitch_rate", 4e4, func(w *weights) *float64 { return &w.PitchRate }, "a squared radian a second of pitch rate"),
		{"wind_calming", "s²/m²", 0.8, 100, func(w *weights) *float64 { return &w.WindCalming },
			"The two pitch weights are multiplied by 1 plus this times the squared wind, up to 32, against porpoising."},
	}},
	{"climb", (*Task).climbCost, func(c *costs) *float64 { return &c.Climb }, []Weight{
		perStep("climb", 1e7, func(w *weights) *float64 { return &w.Climb }, "a unit of climb outside `model.climb`"),
	}},
	{"obstacles", (*Task).obstacleCost, func(c *costs) *float64 { return &c.Obstacles }, []Weight{
		perStep("obstacle", 1e5, func(w *weights) *float64 { return &w.Obstacle }, "a metre inside an obstacle's margin"),
		perStep("collision", 1e8, func(w *weights) *float64 { return &w.Collision }, "a metre past the margin to an obstacle, the floor or the fence"),
	}},
	{"terrain", (*Task).terrainCost, func(c *costs) *float64 { return &c.Terrain }, []Weight{
		perStep("above_band", 1e5, func(w *weights) *float64 { return &w.AboveBand }, "a metre above the terrain band"),
		perStep("below_band", 4e5, func(w *weights) *float64 { return &w.BelowBand }, "a metre inside the margin above the band's floor"),
	}},
	{"fence", (*Task).fenceCost, func(c *costs) *float64 { return &c.Fence }, []Weight{
		perStep("fence", 1e5, func(w *weights) *float64 { return &w.Fence }, "a metre inside the margin to the fence"),
	}},
	{"way out", (*Task).wayOutCost, func(c *costs) *float64 { return &c.WayOut }, []Weight{
		{"way_out", "", 1e6, maxWeight, func(w *weights) *float64 { return &w.WayOut },
			"Cost of a metre by which the circle at the end of a plan is blocked; 0 asks for no such circle."},
	}},
}

const maxWeight = 1e12

func perStep(name string, value float64, in func(*weights) *float64, of string) Weight {
	return Weight{Name: name, Default: value, Max: maxWeight, In: in, Help: "Cost at each step of " + of + "."}
}

// Weights lists those of every term, in order.
var Weights = func() (all []Weight) {
	for _, term := range Terms {
		all = append(all, term.Weights...)
	}
	return all
}()

// DefaultWeights returns the default planner's weights.
func DefaultWeights() (defaults rollout.Weights) {
	for _, weight := range Weights {
		*weight.In(&defaults) = weight.Default
	}
	return defaults
}

// Shares returns each term's share of the total. With no cost, all are 0.
func Shares(whole rollout.Costs) (shares rollout.Costs) {
	if total := whole.Total(); total > 0 {
		for _, term := range Terms {
			*term.In(&shares) = *term.In(&whole) / total
		}
	}
	return shares
}
