package wellclear

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// follow gives a track a noisy report each second, of an aircraft that turns at a rate, and returns the last true state.
func follow(track *Track, seed uint64, velocity rollout.Vector, turnRate float64, seconds int, withVelocity bool) (at, last rollout.Vector) {
	random := rand.New(rand.NewPCG(seed, 0))
	noise := func(level, vertical float64) rollout.Vector {
		return rollout.Vector{North: level * random.NormFloat64(), East: level * random.NormFloat64(), Down: vertical * random.NormFloat64()}
	}
	for t := 1; t <= seconds; t++ {
		climb := vertical(velocity)
		at, velocity = at.Add(rotate(velocity, turnRate/2)).Add(climb), rotate(velocity, turnRate).Add(climb)
		var reported rollout.Vector
		if withVelocity {
			reported = velocity.Add(noise(1, 0.3))
		}
		track.See(time.Duration(t)*time.Second, at.Add(noise(10, 4)), reported)
	}
	return at, velocity
}

func TestAStraightAircraftIsForecastFarBetterThanByOneReport(t *testing.T) {
	const flights = 200
	for _, withVelocity := range []bool{true, false} {
		var level, height float64
		turning := 0
		for seed := range uint64(flights) {
			var track Track
			at, velocity := follow(&track, seed, rollout.Vector{North: 60, East: -20, Down: -1}, 0, 60, withVelocity)
			in := track.Intruder(60 * time.Second)
			miss := in.Position.Sub(at).Add(in.Velocity.Sub(velocity).Scale(40))
			if level, height = level+miss.Level().Dot(miss)/flights, height+miss.Down*miss.Down/flights; in.TurnRate != 0 {
				turning++
			}
		}
		// One report alone is 58 m and 13 m off after 40 s.
		if math.Sqrt(level) > 30 || math.Sqrt(height) > 7 || turning > flights/50 {
			t.Errorf("with velocities %v: %.1f m level and %.1f m vertical RMS, and %d seem to turn", withVelocity, math.Sqrt(level), math.Sqrt(height), turning)
		}
	}
}

func TestATurnIsSeenWithinSeconds(t *testing.T) {
	for seed := range uint64(50) {
		var track Track
		rate := 0.06 * float64(1-2*int(seed%2))
		follow(&track, seed, rollout.Vector{North: 50}, rate, 8, true)
		if in := track.Intruder(8 * time.Second); !in.Restless || math.Abs(in.TurnRate-rate) > 0.03 {
			t.Errorf("seed %d: a turn of %g rad/s is taken as %+v", seed, rate, in)
		}
	}
}

func TestRepeatsAndLateReportsChangeNothingAndAJumpStartsAfresh(t *testing.T) {
	var track Track
	at, velocity := follow(&track, 1, rollout.Vector{East: 40}, 0, 10, true)
	before := track
	track.See(10*time.Second+5*time.Millisecond, at, velocity)
	if track.See(7*time.Second, rollout.Vector{}, velocity); track != before {
		t.Errorf("it became %+v", track)
	}
	elsewhere := rollout.Vector{North: 5000, Down: -300}
	if track.See(11*time.Second, elsewhere, velocity); track.Intruder(11*time.Second).Position.Sub(elsewhere).Norm() > 1 {
		t.Errorf("after a jump it is %+v", track.Intruder(11*time.Second))
	}
}

func TestNoPointOfALegIsNearerThanItsNearest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func() rollout.Vector {
			within := func(limit float64) float64 { return rapid.Float64Range(-limit, limit).Draw(t, "") }
			return rollout.Vector{North: within(1500), East: within(1500), Down: within(200)}
		}
		volume, from, to, share := Standard, draw(), draw(), rapid.Float64Range(0, 1).Draw(t, "share")
		volume.Round = rapid.Bool().Draw(t, "round")
		if nearest, other := volume.Separation(volume.Nearest(from, to)), volume.Separation(from.Add(to.Sub(from).Scale(share))); nearest > other+1e-3 {
			t.Fatalf("the nearest is %g, and another point %g", nearest, other)
		}
	})
}
