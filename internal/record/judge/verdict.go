package judge

import (
	"fmt"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Verdict answers three questions about a flight: did it come to harm, did it keep the hard limits, and did it do its job.
type Verdict struct {
	// Clean is never inside an obstacle, under the ground, over unknown ground or outside the fence.
	Clean          bool       `json:"clean"`
	Failure        string     `json:"failure,omitempty"`
	Closest        *Encounter `json:"closest"`         // nil in an empty sky
	FenceClearance *float64   `json:"fence_clearance"` // the least distance inside the fence, m; nil with none

	LimitsKept   bool    `json:"limits_kept"`
	Breach       string  `json:"breach,omitempty"` // the worst, in words
	LimitMargin  *Margin `json:"limit_margin"`     // the least; nil with no limit in sight
	LimitsJudged float64 `json:"limits_judged"`    // for how long our setpoints were flown, s

	Separation *Separation `json:"separation,omitempty"` // nil with no traffic

	Completed bool   `json:"completed"`
	Shortfall string `json:"shortfall,omitempty"` // why not
}

// Complete sets Completed, which takes an empty shortfall.
func (v *Verdict) Complete(shortfall string) { v.Completed, v.Shortfall = shortfall == "", shortfall }

// Encounter is a moment of a flight, and what was near then.
type Encounter struct {
	Time      float64 `json:"time"`      // s
	Clearance float64 `json:"clearance"` // m; negative inside or under
	With      string  `json:"with"`      // "obstacle 3", counted from 1 or by its id, or "the ground"

	Position rollout.Vector `json:"-"`
}

// Margin is how far the aircraft was from a hard limit.
type Margin struct {
	Metres float64 `json:"metres"` // negative beyond it
	Limit  string  `json:"limit"`  // as clearance.Limit words it
	Time   float64 `json:"time"`   // s

	limit clearance.Limit
}

func (m *Margin) String() string {
	if m.Metres >= 0 {
		return fmt.Sprintf("%.1f m from %s at %.1f s", m.Metres, m.Limit, m.Time)
	}
	side := "under"
	switch m.limit {
	case clearance.UnknownGround:
		side = "out over"
	case clearance.FenceWall:
		side = "outside"
	case clearance.FenceCeiling:
		side = "above"
	case clearance.Obstacle:
		side = "too near"
	default:
	}
	return fmt.Sprintf("%.1f m %s %s at %.1f s", -m.Metres, side, m.Limit, m.Time)
}

// Channel names one of the three commands.
type Channel struct {
	Name  string
	Units [3]string // by Orders
}

// Channels are in the order of mppi.ByChannel.
var Channels = [...]Channel{
	{"airspeed", [3]string{"m/s", "m/s²", "m/s³"}},
	{"roll", [3]string{"rad", "rad/s", "rad/s²"}},
	{"pitch", [3]string{"rad", "rad/s", "rad/s²"}},
}

// Orders names a command's value and its derivatives.
var Orders = [3]string{"value", "rate", "acceleration"}

// ByOrder returns the bounds in the order of Orders.
func ByOrder(b projection.Bounds) [3]projection.Range {
	return [3]projection.Range{b.Value, b.Rate, b.Acceleration}
}
