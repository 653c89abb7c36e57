package judge

import (
	"fmt"
	"math"

	"github.com/pimppi/pimppi/internal/guidance/wellclear"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Separation is how near a flight came to manned aircraft.
type Separation struct {
	WellClear     bool `json:"well_clear"`     // at all times, of all of them
	NearCollision bool `json:"near_collision"` // with any
	// Least is the least separation as a multiple of the well-clear volume, and the rest are of that moment.
	Least    float64 `json:"least"`
	With     string  `json:"with"`
	Time     float64 `json:"time"`     // s
	Level    float64 `json:"level"`    // m
	Vertical float64 `json:"vertical"` // m
}

func (s *Separation) String() string {
	return fmt.Sprintf("%.0f m level and %.0f m vertical from %.40q at %.1f s, %.2f times the volume", s.Level, s.Vertical, s.With, s.Time, s.Least)
}

// Lookout follows the separation from each aircraft. The zero value is ready.
type Lookout struct {
	Separation *Separation // nil until one is seen
	last       map[string]sighted
}

type sighted struct {
	seconds float64
	offset  rollout.Vector
}

// See takes an aircraft's offset from ours. With no volume set, the standard's is the measure.
func (l *Lookout) See(seconds float64, name string, offset rollout.Vector, volume wellclear.Volume) {
	const longestLeg, mostNames = 1.5, 4096 // s
	if volume.Level == 0 {
		volume = wellclear.Standard
	}
	if l.Separation == nil {
		l.Separation, l.last = &Separation{Least: math.Inf(1)}, map[string]sighted{}
	}
	from := offset
	if last, known := l.last[name]; known && seconds > last.seconds && seconds-last.seconds <= longestLeg {
		from = last.offset
	} else if len(l.last) >= mostNames {
		clear(l.last)
	}
	l.last[name] = sighted{seconds, offset}
	s, moved := l.Separation, offset.Sub(from)
	// The separation is a norm, so a short leg that ends far off need not be searched.
	if volume.Separation(offset)-volume.Separation(moved) < s.Least {
		if nearest := volume.Nearest(from, offset); volume.Separation(nearest) < s.Least {
			s.Least, s.With, s.Time, s.Level, s.Vertical = volume.Separation(nearest), name, seconds, nearest.Level().Norm(), math.Abs(nearest.Down)
		}
	}
	if near := wellclear.NearCollision; near.Separation(offset)-near.Separation(moved) < 1 {
		s.NearCollision = s.NearCollision || near.Separation(near.Nearest(from, offset)) < 1
	}
	s.WellClear = s.Least >= 1
}
