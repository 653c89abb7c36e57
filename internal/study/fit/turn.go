package fit

import (
	"fmt"
	"math"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// turnGain is the heading's rate over that of a coordinated turn, as the bridge learns it.
func (f *fitting) turnGain(windows []float64) {
	const (
		airspeedError = 0.02 // of the sensor and the standard atmosphere, which no amount of flight averages out
		widestDoubt   = 0.15
		leastTurning  = 10 // s
	)
	banks := projection.Range{Min: 0.1, Max: 1} // rad; under it trim counts for too much, and over it the nose falls
	var turns []observation
	var times []float64
	for _, start := range windows {
		coordinated := mean(start, func(time float64) float64 { return rollout.Gravity * math.Tan(f.roll.at(time)) / f.airspeed.at(time) })
		rate := (f.yaw.at(start+window) - f.yaw.at(start)) / window
		if banks.Excess(math.Abs(mean(start, f.roll.at))) == 0 && known(coordinated+rate) {
			turns, times = append(turns, observation{[]float64{coordinated}, rate}), append(times, start)
		}
	}
	e := Estimate{Name: "model.turn_gain", InUse: f.model.TurnGain}
	if len(turns)*window < leastTurning {
		f.add(e.untold("it has %d s of turns, and %d s are needed", len(turns)*window, leastTurning))
		return
	}
	gain := regress(turns)[0]
	switch doubt := math.Hypot(doubts(turns)[0], airspeedError*gain); {
	case !(doubt <= widestDoubt):
		e, gain = e.untold("it is unsure by %.2g; fly longer turns", doubt), e.InUse
	case gain < 0.3 || gain > 1.5:
		e, gain = e.untold("it comes out as %.2f, which no aeroplane flies; check the airspeed sensor and the compass", gain), e.InUse
	default:
		e = e.told(gain, doubt, fmt.Sprintf("from %d s of turns", len(turns)*window))
	}
	f.add(e)
	f.result.Predictions = append(f.result.Predictions, Prediction{"turn rate", "rad/s", misfit(turns, []float64{e.InUse}), misfit(turns, []float64{gain})})
	f.result.Figures = append(f.result.Figures, drawTurns(times, turns, e.InUse, gain))
}
