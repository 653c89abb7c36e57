package clearance

import "github.com/pimppi/pimppi/pkg/rollout"

// Margin is how far to keep from the hard limits at one moment, in metres.
type Margin struct {
	Beside   float64 // from walls and obstacles; it includes the aircraft's radius
	Vertical float64 // from floors and the ceiling
	Level    float64 // the terrain floor holds for all the ground within this distance
}

// heightPerGust is the metres of height that the way out's feedback loses to each m/s (RMS) of gusts, with some to spare.
const heightPerGust = 2.5

// Policy is the one rule for margins, which the plan, the way out and the hand-back all keep.
type Policy struct {
	rollout.Margins         // in calm air
	GustSpeed       float64 // RMS, m/s
	// Lag is the metres flown while the aircraft answers a command. An error of the model costs a share of it.
	Lag float64
}

// NewPolicy allows for the gusts that the margins expect in a wind, or for those that were measured if they are stronger.
func NewPolicy(margins rollout.Margins, wind rollout.Vector, measuredGusts float64) Policy {
	return Policy{Margins: margins, GustSpeed: max(margins.Gust*wind.Level().Norm(), measuredGusts)}
}

// Widened returns the margins with the gusts' share added.
func (p Policy) Widened() rollout.Margins {
	widened := p.Margins
	if margin := &widened.Obstacle; margin.Growth > 0 {
		widening := 1 + p.GustSpeed/margin.Growth
		margin.Growth, margin.Extra = margin.Growth*widening, margin.Extra*widening
	}
	if margin := &widened.Ground; margin.Growth > 0 {
		margin.Growth, margin.Extra = margin.Growth+1.5*p.GustSpeed, margin.Extra+heightPerGust*p.GustSpeed
	}
	return widened
}

// At returns a share of the margin at a number of seconds from now. The aircraft's radius always counts whole.
func (p Policy) At(seconds, share float64) Margin {
	widened := p.Widened()
	// A calm-air margin grows for a plan's open-loop error. Flown with feedback, a track needs less of that growth,
	// and over terrain all of it would forbid following a slope.
	withFeedback := func(calm, widened rollout.Margin, needed float64) float64 {
		return widened.At(seconds) - max(1-needed, 0)*(calm.At(seconds)-calm.Base)
	}
	return Margin{
		Beside:   p.AircraftRadius + share*widened.Obstacle.At(seconds),
		Vertical: share * withFeedback(p.Ground, widened.Ground, 0.1+p.Lag/5),
		Level:    share * withFeedback(p.Obstacle, widened.Obstacle, 0.02+p.Lag/15),
	}
}
