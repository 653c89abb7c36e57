package report

import (
	"fmt"

	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// A leg between ticks that are further apart than this, in seconds, is not known to be straight.
const longestLeg = 1.5

// judge measures a flight against the world as the pilot knew it, one tick at a time.
type judge struct {
	closest *sim.Encounter
	failure string

	begun    bool
	seconds  float64
	position rollout.Vector
}

// see returns the failure at the tick that finds it.
func (j *judge) see(m *moment) string {
	at, from, elapsed := m.state.Position, j.position, m.seconds-j.seconds
	if !j.begun || elapsed <= 0 || elapsed > longestLeg {
		from, elapsed = at, 0
	}
	j.begun, j.seconds, j.position = true, m.seconds, at
	for _, obstacle := range m.obstacles {
		// Seen from a sphere that moves steadily, the leg is still straight.
		if clearance := obstacle.Position.DistanceToSegment(from.Add(obstacle.Velocity.Scale(elapsed)), at) - obstacle.Radius; j.nearer(clearance) {
			if j.closest = (&sim.Encounter{Time: m.seconds, Clearance: clearance, With: "an obstacle", Position: at}); obstacle.ID != "" {
				j.closest.With = "obstacle " + textfile.Quote(obstacle.ID)
			}
		}
	}
	if m.world.Terrain != nil {
		if clearance := heightOf(at, m.world.Terrain); j.nearer(clearance) {
			j.closest = &sim.Encounter{Time: m.seconds, Clearance: clearance, With: "the ground", Position: at}
		}
	}
	switch {
	case j.failure != "":
		return ""
	case j.closest != nil && j.closest.Clearance < 0:
		j.failure = fmt.Sprintf("hit %s at %.1f s", j.closest.With, m.seconds)
	case m.world.Fence.Clearance(at) < 0:
		j.failure = fmt.Sprintf("was outside the fence at %.1f s", m.seconds)
	}
	return j.failure
}

// nearer is false for NaN.
func (j *judge) nearer(clearance float64) bool {
	return j.closest == nil && clearance < 1e30 || j.closest != nil && clearance < j.closest.Clearance
}
