package mission

import (
	"math"
	"time"
)

// revisit keeps a jump from counting one overflight as many.
type revisit struct {
	passed  map[int]time.Duration // when each step was last reached, by index
	due     bool                  // the present leg goes round to a waypoint that has only just been passed
	leaving bool                  // and is still in that turn
}

// tooSoon reports whether the present step, reached in some metres, would be reached twice in less than half a circle.
func (r *Run) tooSoon(s *Situation, metres float64) bool {
	last, passed := r.revisit.passed[r.index]
	airspeed := r.stops[0].airspeed
	return passed && (s.Now-last).Abs().Seconds()*airspeed+metres < math.Pi*s.Aircraft.radius(airspeed)
}
