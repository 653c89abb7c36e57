package router

import (
	"fmt"
	"math"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Cause is what bars a way: a hard limit, with the same number, or one of these.
type Cause uint8

// The causes that are not hard limits.
const (
	free Cause = Cause(clearance.None)

	BandTop Cause = 100 + iota
	TooSteep
	NoRoom // for a circle
	Wind
)

func (c Cause) String() string {
	switch c {
	case BandTop:
		return "the top of the band"
	case TooSteep:
		return "a slope that is too steep"
	case NoRoom:
		return "a lack of room to circle"
	case Wind:
		return "the wind"
	}
	return clearance.Limit(c).String()
}

// Part says where on a leg it is blocked.
type Part uint8

// The parts of a leg.
const (
	OnTheWay Part = iota
	AtStart
	AtTarget
)

// Blockage says why there is no route.
type Blockage struct {
	Target int // its index in the query
	Cause  Cause
	Part   Part
	At     rollout.Vector
	Short  float64 // from the route's end to the target, m
	// GaveUp says that the search met its bound with places left to try, so there may yet be a way.
	GaveUp bool
	// CutOff says that on a coarse grid there is no way even for an aircraft that turns on the spot.
	CutOff bool
}

func (b *Blockage) String() string {
	where := fmt.Sprintf("north %.0f, east %.0f, down %.0f", whole(b.At.North), whole(b.At.East), whole(b.At.Down))
	switch {
	case b.Cause == Wind:
		return "the wind is too strong to hold a circle, or to climb and sink"
	case b.Part == AtStart:
		return fmt.Sprintf("%v bars the start, at %s", b.Cause, where)
	case b.Part == AtTarget && b.Cause == NoRoom:
		return fmt.Sprintf("no circle of the route's turns fits through the place itself, at %s", where)
	case b.Part == AtTarget:
		return fmt.Sprintf("%v bars the place itself, at %s", b.Cause, where)
	case b.GaveUp:
		return fmt.Sprintf("%v blocks the way at %s, and the search met its bound before it found a way round", b.Cause, where)
	}
	return fmt.Sprintf("%v blocks the way at %s", b.Cause, where)
}

// trapped reports that the chart has a way, but that all that can be flown from the leg's start has been tried.
func (b *Blockage) trapped() bool { return b != nil && b.Part == OnTheWay && !b.CutOff && !b.GaveUp }

// whole rounds, but never to -0.
func whole(metres float64) float64 { return math.Round(metres) + 0 }

// refusal returns what rules out any route from the start, or nil.
func (s *space) refusal() *Blockage {
	blocked := &Blockage{Cause: Wind, Part: AtStart, At: s.Start, Short: s.Targets[0].Position.Sub(s.Start).Norm()}
	if climb, sink := s.envelope.Gradients(s.World.Wind.Level().Norm()); !s.envelope.Holds() || !(climb > 0 && sink > 0) {
		return blocked
	}
	if blocked.Cause = Cause(s.airspace.Leg(s.Start, s.Start, clearance.Margin{})); blocked.Cause != free {
		return blocked
	}
	return nil
}

// explain names the first thing in the straight way from the nearest place that was reached.
func (j *journey) explain(nearest *place, found *outcome) *Blockage {
	from := nearest.position(nearest.heights.lowest())
	blocked := &Blockage{Cause: j.barred, Part: AtTarget, At: j.target, Short: j.gap(nearest)}
	if j.barred != free {
		return blocked
	}
	blocked.Part, blocked.GaveUp, blocked.CutOff = OnTheWay, found.gaveUp, found.cutOff
	blocked.Cause, blocked.At = j.line(from, j.target, nearest.flown)
	if blocked.Cause == Cause(clearance.FenceWall) && !found.cutOff && !found.gaveUp { // There is a gap, but it cannot be flown.
		blocked.Cause = NoRoom
	}
	if blocked.Cause == free {
		if blocked.Cause, blocked.At = NoRoom, from; j.tooSteep(from, j.target) {
			blocked.Cause = TooSteep
		}
	}
	return blocked
}
