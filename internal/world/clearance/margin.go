package clearance

import "github.com/pimppi/pimppi/pkg/rollout"

// Margin is how far to keep from the hard limits at one moment, in metres.
type Margin struct {
	Beside   float64 // from walls and obstacles; it includes the aircraft's radius
	Vertical float64 // from floors and the ceiling
	Level    float64 // the terrain floor holds for all the ground within this distance
}

const (
	// heightPerGust is the metres of height that the way out's feedback loses to each m/s (RMS) of gusts, with some to spare.
	heightPerGust = 2.0
	// In calm air the way out strays far less than a plan's open-loop look-ahead, which the obstacle margin must cover.
	// All of that margin over terrain would forbid following a slope.
	calmLevelShare = 0.25
)

// Policy is the one rule for margins, which the plan, the way out and the hand-back all keep.
type Policy struct {
	rollout.Margins         // in calm air
	GustSpeed       float64 // RMS, m/s
}

// NewPolicy allows for the gusts that the margins expect in a wind, or for those that were measured if they are stronger.
func NewPolicy(margins rollout.Margins, wind rollout.Vector, measuredGusts float64) Policy {
	return Policy{margins, max(margins.Gust*wind.Level().Norm(), measuredGusts)}
}

// Widened returns the margins with the gusts' share added.
func (p Policy) Widened() rollout.Margins {
	widened := p.Margins
	if margin := &widened.Obstacle; margin.Growth > 0 {
		widening := 1 + p.GustSpeed/margin.Growth
		margin.Growth, margin.Extra = margin.Growth*widening, margin.Extra*widening
	}
	if margin := &widened.Ground; margin.Growth > 0 {
		margin.Growth, margin.Extra = margin.Growth+p.GustSpeed/2, margin.Extra+heightPerGust*p.GustSpeed
	}
	return widened
}

// At returns a share of the margin at a number of seconds from now. The aircraft's radius always counts whole.
func (p Policy) At(seconds, share float64) Margin {
	widened := p.Widened()
	beside := widened.Obstacle.At(seconds)
	return Margin{
		Beside:   p.AircraftRadius + share*beside,
		Vertical: share * widened.Ground.At(seconds),
		Level:    share * (beside - (1-calmLevelShare)*(p.Obstacle.At(seconds)-p.Obstacle.Base)),
	}
}
