package loops

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Evidence is the integral of the coordinated turn rate squared, in rad²/s. A second at 0.25 rad and 16 m/s gives 0.025.
const (
	enoughEvidence = 0.05
	mostEvidence   = 0.4 // older turns fade, since the gain changes with airspeed
	// The planner is reconfigured at each change, so small ones are kept from it.
	turnGainStep = 0.02
)

var (
	telling   = projection.Range{Min: 0.1, Max: 1} // rad of roll
	turnGains = projection.Range{Min: 0.3, Max: 1.5}
)

// TurnGain learns by least squares how fast the aircraft turns, as a share of a coordinated turn. Its zero value is ready.
type TurnGain struct{ product, evidence, told float64 }

// Observe takes the rate of heading, in rad/s, that was flown for elapsed. The airspeed must be positive.
func (g *TurnGain) Observe(elapsed time.Duration, flown rollout.Command, headingRate float64) {
	coordinated := rollout.Gravity * math.Tan(flown.Roll) / flown.Airspeed
	if telling.Excess(math.Abs(flown.Roll)) > 0 || !(math.Abs(headingRate) < math.Pi) {
		return
	}
	g.product += coordinated * headingRate * elapsed.Seconds()
	g.evidence += coordinated * coordinated * elapsed.Seconds()
	if g.evidence > mostEvidence {
		g.product, g.evidence = g.product*mostEvidence/g.evidence, mostEvidence
	}
	if gain := turnGains.Clamp(g.product / g.evidence); g.evidence >= enoughEvidence && math.Abs(gain-g.told) >= turnGainStep {
		g.told = gain
	}
}

// Value returns the gain, or 0 until the aircraft has turned enough to tell.
func (g *TurnGain) Value() float64 { return g.told }
