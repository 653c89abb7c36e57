package plant

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// WindHeight is where, in metres above the ground, a wind with shear has its stated speed.
	WindHeight = 100.0
	// slopeDepth is the height, in metres, over which a slope's draught fades to a third.
	slopeDepth = 300.0
	foot       = 0.3048 // m
	// The turbulence is drawn at this period whatever the plant's step, and interpolated.
	turbulencePeriod = 20 * time.Millisecond
)

// The heights for which MIL-F-8785C gives its low-altitude model, m.
var lowAltitude = projection.Range{Min: 10 * foot, Max: 1000 * foot}

// Roughness is what makes the air differ from place to place.
type Roughness struct {
	Turbulence float64 // RMS of Dryden turbulence's vertical part, m/s
	Shear      float64 // the wind grows with height above the ground to this power
	Slope      float64 // the share of the wind that follows the ground up and down
}

// Ground returns the height above the origin at a place, or NaN where it is not known.
type Ground func(north, east float64) float64

type roughAir struct {
	Roughness
	ground    Ground
	elevation float64 // of the last ground that was known

	random       *rand.Rand
	filters      [3][2]float64 // along the wind, across it and down: white noise through one lag, and through two
	drawn        time.Duration // the time of next
	before, next rollout.Vector
}

// Roughen returns the wind with turbulence, shear and draughts. The result has a memory, and serves one flight.
func (w Wind) Roughen(roughness Roughness, ground Ground, seed uint64) Wind {
	if roughness == (Roughness{}) {
		return w
	}
	w.rough = &roughAir{Roughness: roughness, ground: ground, random: rand.New(rand.NewPCG(seed, 0x64727964)), drawn: -turbulencePeriod}
	return w
}

// Meet returns the velocity of the air for an aircraft. Time must not go back.
func (w Wind) Meet(elapsed time.Duration, position rollout.Vector, airspeed float64) rollout.Vector {
	air, r := w.At(elapsed), w.rough
	if r == nil {
		return air
	}
	height := r.height(position)
	mean := w.steady.Level().Scale(r.profile(height))
	air = air.Add(mean).Sub(w.steady.Level())
	air.Down -= r.updraught(position, height, mean)
	for r.Turbulence > 0 && r.drawn < elapsed {
		r.before, r.next = r.next, r.draw(lowAltitude.Clamp(height), airspeed, math.Atan2(w.steady.East, w.steady.North))
		r.drawn += turbulencePeriod
	}
	return air.Add(r.next).Add(r.before.Sub(r.next).Scale(float64(r.drawn-elapsed) / float64(turbulencePeriod)))
}

// Reported returns a level wind as an estimator at a position would have it: with the shear, but with no gust or draught.
func (w Wind) Reported(steady, position rollout.Vector) rollout.Vector {
	if w.rough == nil {
		return steady
	}
	reported := steady.Scale(w.rough.profile(w.rough.height(position)))
	reported.Down = steady.Down
	return reported
}

func (r *roughAir) height(position rollout.Vector) float64 {
	if elevation := r.ground(position.North, position.East); !math.IsNaN(elevation) {
		r.elevation = elevation
	}
	return max(-position.Down-r.elevation, 0)
}

// profile is the power law, up to the top of the boundary layer.
func (r *roughAir) profile(height float64) float64 {
	return math.Pow(lowAltitude.Clamp(height)/WindHeight, r.Shear)
}

// updraught takes the slope along the wind over a stretch as long as the height, since the air aloft does not feel small bumps.
func (r *roughAir) updraught(at rollout.Vector, height float64, mean rollout.Vector) float64 {
	const shortest, steepest = 30.0, 1.0 // m, and a slope past which the flow leaves the ground
	speed := mean.Norm()
	if r.Slope == 0 || speed == 0 {
		return 0
	}
	stretch := max(height, shortest)
	half := mean.Scale(stretch / 2 / speed)
	rise := r.ground(at.North+half.North, at.East+half.East) - r.ground(at.North-half.North, at.East-half.East)
	if math.IsNaN(rise) {
		return 0
	}
	slope := projection.Symmetric(steepest).Clamp(rise / stretch)
	return r.Slope * speed * slope / math.Hypot(1, slope) * math.Exp(-height/slopeDepth)
}

// draw advances Dryden's filters, whose scales and strengths are those of MIL-F-8785C near the ground.
// They start at rest, so that a flight does not begin with a jolt.
func (r *roughAir) draw(height, airspeed, bearing float64) rollout.Vector {
	nearness := 0.177 + 0.000823*height/foot
	levelScale, levelStrength := height/math.Pow(nearness, 1.2), r.Turbulence/math.Pow(nearness, 0.4)
	var unit [3]float64
	for axis, scale := range [...]float64{levelScale, levelScale, height} {
		kept, state := math.Exp(-airspeed*turbulencePeriod.Seconds()/scale), &r.filters[axis]
		first := kept*state[0] + math.Sqrt(1-kept*kept)*r.random.NormFloat64()
		state[0], state[1] = first, kept*state[1]+(1-kept)*(state[0]+first)/2
		// (1 + √3 Ts) / (1 + Ts)², in partial fractions
		unit[axis] = (math.Sqrt(3)*state[0] + (1-math.Sqrt(3))*state[1]) / math.Sqrt2
	}
	along, across := levelStrength*r.filters[0][0], levelStrength*unit[1]
	sin, cos := math.Sincos(bearing)
	return rollout.Vector{North: along*cos - across*sin, East: along*sin + across*cos, Down: r.Turbulence * unit[2]}
}
