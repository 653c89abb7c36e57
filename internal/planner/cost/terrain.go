package cost

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// The kernel shares these.
const (
	// UnknownGroundDepth counts unknown ground as flight this many metres under the band: it may be a mountain.
	UnknownGroundDepth = 5.0
	// ProbeSteps is the number of steps for which one look to each side stands. It is the kernel's chunk.
	ProbeSteps = 10
	// SideProbes is the number of places to each side, a margin apart. Unknown ground has one cost
	// however near it is, so with a single place, a plan that had paid it would give up the whole margin.
	SideProbes = 2
	// GentleSlope is the steepest rise of the ground beside a track for which the margin above the floor is enough.
	// Beside anything steeper, a gust from the side takes away more height than one from above.
	GentleSlope = 0.5
	// CeilingReach is the metres above the band that cost the full weight.
	CeilingReach = 5.0
	// CeilingTail is the share of the weight for each metre past those. Height to spare is never a
	// danger, and must not outbid the terms that are.
	CeilingTail = 0.02
)

// AssumedHeight returns the height above the ground, which is taken to be high where it is unknown.
func (t *Task) AssumedHeight(position rollout.Vector) float64 {
	if height := t.World.HeightAboveGround(position); !math.IsNaN(height) {
		return height
	}
	return t.World.Band.Min - UnknownGroundDepth
}

func (t *Task) terrainCost(track []rollout.State) float64 { return t.BandCost(track, GentleSlope) }

// BandCost is that of leaving the band, and of ground beside the track that rises more steeply than a slope.
func (t *Task) BandCost(track []rollout.State, slope float64) (cost float64) {
	if t.World.Terrain == nil {
		return 0
	}
	band, margin := t.World.Band, t.Margins.Ground
	for k := 1; k < len(track); k++ {
		height := t.AssumedHeight(track[k].Position)
		below, above := band.Min-height, max(0, height-(band.Max-margin.Base))
		cost += t.Weights.BelowBand*max(0, below+margin.At(t.Time(k))) + t.CollisionWeight(k)*max(0, below)
		cost += t.Weights.AboveBand * min(above, CeilingReach+CeilingTail*(above-CeilingReach))
	}
	return cost + t.abeamCost(track, slope)
}

// abeamCost keeps a level margin from cliffs and from unknown ground. Where a track passes nearest to them, they lie abeam.
func (t *Task) abeamCost(track []rollout.State, slope float64) float64 {
	var depth float64
	for first := 1; first < len(track); first += ProbeSteps {
		last := min(first+ProbeSteps, len(track)) - 1
		chord := track[last].Position.Sub(track[first].Position)
		middle, margin := track[first].Position.Add(chord.Scale(0.5)), t.Margins.AircraftRadius+t.Margins.Obstacle.At(t.Time(last))
		right := rollout.Vector{North: -chord.East, East: chord.North}.Scale(1 / max(chord.Level().Norm(), 1))
		for probe := 1; probe <= SideProbes; probe++ {
			away := float64(probe) * margin
			for _, side := range [...]float64{-1, 1} {
				if height := t.World.HeightAboveGround(middle.Add(right.Scale(side * away))); math.IsNaN(height) {
					depth += UnknownGroundDepth
				} else {
					depth += max(0, t.World.Band.Min-slope*away-height)
				}
			}
		}
	}
	return t.Weights.BelowBand * ProbeSteps * depth
}
