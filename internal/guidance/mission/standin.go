package mission

import (
	"cmp"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// bars says why a waypoint cannot be flown to, if so.
func bars(airspace Airspace, position rollout.Vector) string {
	return cmp.Or(airspace.Forbids(position), airspace.Obstructs(position))
}

// findStandIns returns, for each barred end of a survey line, the place on that line that is flown to instead.
// A line that bends over the terrain gets none.
func (r *Run) findStandIns(s *Situation) map[int]rollout.Vector {
	// To turn away at the end, in turn radii at the greatest airspeed. The turn onto a line needs twice that.
	const room = 1.5
	radius := s.Aircraft.radius(s.Aircraft.Airspeed.Value.Max)
	standIns, tried := map[int]rollout.Vector{}, map[int]bool{}
	try := func(index int, end, other rollout.Vector, room float64) {
		const spacing, mostProbes = 10, 100 // m
		if r.barred[index] == "" || r.steps[index].Fault != "" || tried[index] {
			return
		}
		tried[index] = true
		length := apart(end, other)
		at := func(along float64) rollout.Vector { return end.Add(other.Sub(end).Scale(along / length)) }
		for along := 0.0; along+room+radius < length; along += max(spacing, length/mostProbes) {
			if bars(s.Airspace, at(along)) == "" && bars(s.Airspace, at(along+room)) == "" {
				standIns[index] = at(along + room)
				return
			}
		}
	}
	for _, line := range Lines(r.steps, nil, geo.MaxItems) {
		if len(r.steps[line.Index].Bends(line.Before)) > 0 {
			continue
		}
		try(line.Index, line.To, line.From, room*radius)
		if end, moved := standIns[line.Index]; moved {
			line.To = end
		}
		try(line.Before, line.From, line.To, 2*room*radius)
	}
	return standIns
}

// refused says why nothing is flown for a step, if so.
func (r *Run) refused(index int) string {
	if _, moved := r.standIns[index]; moved {
		return ""
	}
	return r.barred[index]
}

// drawnEnds returns those of a stop's line as its author drew it.
func (r *Run) drawnEnds(p *stop) (from, to rollout.Vector) {
	return r.steps[p.before].Position, r.steps[p.index].Position
}
