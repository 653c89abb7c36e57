package manned

import (
	"math"
	"math/rand/v2"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// Flyer draws flights.
type Flyer interface {
	// Fly returns one of some seconds, such as is flown at a height above the ground in metres. It starts at the origin, heading north.
	Fly(random *rand.Rand, height float64, seconds int) Aircraft
}

// motion is in m/s², m/s and rad/s.
type motion struct{ acceleration, climb, turn float64 }

// integrate asks for the motion of each second, given the speed.
func integrate(speed float64, seconds int, next func(speed float64) motion) (a Aircraft) {
	var at rollout.Vector
	heading := 0.0
	for t := range seconds + 1 {
		a.Times, a.Positions = append(a.Times, float64(t)), append(a.Positions, at)
		m := next(speed)
		sin, cos := math.Sincos(heading + m.turn/2)
		at = at.Add(rollout.Vector{North: cos, East: sin}.Scale(speed + m.acceleration/2))
		at.Down, heading, speed = at.Down-m.climb, heading+m.turn, speed+m.acceleration
	}
	return a
}

// Generated flies at 15 to 90 m/s. A third of its flights start in a climb or a descent.
type Generated struct {
	// Manoeuvres lets each begin a turn or a climb about once a minute, which lasts for about 15 s.
	Manoeuvres bool
}

// Fly implements [Flyer].
func (g Generated) Fly(random *rand.Rand, _ float64, seconds int) Aircraft {
	const steepest, fastestTurn = 2.5, 0.08 // m/s, rad/s
	within := func(limit float64) float64 { return limit * (2*random.Float64() - 1) }
	var m motion
	if random.IntN(3) == 0 {
		m.climb = within(steepest)
	}
	change := func(rate *float64, limit float64) {
		if chance := random.Float64(); *rate != 0 && chance < 1.0/15 {
			*rate = 0
		} else if *rate == 0 && chance < 1.0/60 {
			*rate = within(limit)
		}
	}
	return integrate(15+75*random.Float64(), seconds, func(float64) motion {
		if g.Manoeuvres {
			change(&m.turn, fastestTurn)
			change(&m.climb, steepest)
		}
		return m
	})
}
