package sim

import (
	"cmp"
	"fmt"
	"math"

	"github.com/pimppi/pimppi/internal/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	groundProbeStep = 0.25 // m
	maxGroundProbes = 4096 // between two ticks
)

// Encounter is a moment of a flight, and what was near then.
type Encounter struct {
	Time      float64 `json:"time"`      // s
	Clearance float64 `json:"clearance"` // m; negative inside or under
	With      string  `json:"with"`      // "obstacle 3", counted from 1 or by its id, or "the ground"

	Position rollout.Vector `json:"-"`
}

// leg is the path between two ticks, taken as straight.
type leg struct{ from, to Tick }

func (l leg) at(share float64) (seconds float64, position rollout.Vector) {
	from, to := l.from.State.Position, l.to.State.Position
	return l.from.Time.Seconds() + share*(l.to.Time-l.from.Time).Seconds(), from.Add(to.Sub(from).Scale(share))
}

// nearestSphere is exact: seen from a sphere that moves steadily, the leg is still straight.
func (l leg) nearestSphere(s *Scenario, nearest *Encounter) {
	for i, obstacle := range s.Obstacles {
		from := l.from.State.Position.Sub(obstacle.After(l.from.Time.Seconds()).Position)
		along := l.to.State.Position.Sub(obstacle.After(l.to.Time.Seconds()).Position).Sub(from)
		share := 0.0
		if length := along.Dot(along); length > 0 {
			share = min(max(-from.Dot(along)/length, 0), 1)
		}
		if clearance := from.Add(along.Scale(share)).Norm() - obstacle.Radius; clearance < nearest.Clearance {
			seconds, position := l.at(share)
			*nearest = Encounter{seconds, clearance, s.obstacleName(i), position}
		}
	}
}

// nearestGround measures straight down, and reports whether all the ground under the leg is known.
func (l leg) nearestGround(terrain *rollout.Terrain, nearest *Encounter) (known bool) {
	length := l.to.State.Position.Sub(l.from.State.Position).Level().Norm()
	probes := int(min(length/min(groundProbeStep, terrain.Spacing/4), maxGroundProbes)) + 1
	known = true
	for i := range probes + 1 {
		seconds, position := l.at(float64(i) / float64(probes))
		clearance := heightOver(terrain, position)
		if known = known && !math.IsNaN(clearance); clearance < nearest.Clearance {
			*nearest = Encounter{seconds, clearance, "the ground", position}
		}
	}
	return known
}

func heightOver(terrain *rollout.Terrain, position rollout.Vector) float64 {
	return -position.Down - terrain.Height(position.North, position.East)
}

// nearestFence lowers least to the leg's clearance, and returns when the leg is first outside, or NaN.
func (l leg) nearestFence(fence *rollout.Fence, least *float64) (crossed float64) {
	crossed = math.NaN()
	length := l.to.State.Position.Sub(l.from.State.Position).Norm()
	// A clearance changes no faster than the position, so most legs cannot set a record.
	if fence.Clearance(l.from.State.Position)-length >= *least {
		return crossed
	}
	probes := int(min(length/groundProbeStep, maxGroundProbes)) + 1
	for i := range probes + 1 {
		seconds, position := l.at(float64(i) / float64(probes))
		if *least = min(*least, fence.Clearance(position)); *least < 0 && math.IsNaN(crossed) {
			crossed = seconds
		}
	}
	return crossed
}

func (s *Scenario) obstacleName(index int) string {
	if id := s.obstacleID(index); id != "" {
		return "obstacle " + textfile.Quote(id)
	}
	return fmt.Sprintf("obstacle %d", index+1)
}

// closestCall returns the least clearances, each nil where there is nothing to clear, and the first thing to go
// wrong, if any. A collision counts before a breach of the fence.
func (s *Scenario) closestCall(trace Trace) (closest *Encounter, fence *float64, failure string) {
	nearest, insideFence, breach := Encounter{Clearance: math.Inf(1)}, math.Inf(1), ""
	for i := 1; i < len(trace); i++ {
		path := leg{trace[i-1], trace[i]}
		path.nearestSphere(s, &nearest)
		known := s.Terrain == nil || path.nearestGround(s.Terrain, &nearest)
		switch {
		case failure != "":
		case nearest.Clearance < 0:
			failure = fmt.Sprintf("hit %s at %.1f s", nearest.With, nearest.Time)
		case !known:
			failure = fmt.Sprintf("flew over unknown ground at %.1f s", path.to.Time.Seconds())
		}
		switch crossed := path.nearestFence(s.Fence, &insideFence); {
		case breach != "":
		case crossed == 0:
			breach = "started outside the fence"
		case crossed > 0:
			breach = fmt.Sprintf("crossed the fence at %.1f s", crossed)
		}
	}
	if !math.IsInf(nearest.Clearance, 1) {
		closest = &nearest
	}
	if !math.IsInf(insideFence, 1) {
		fence = &insideFence
	}
	return closest, fence, cmp.Or(failure, breach)
}
