package sim

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Cross-track error counts on legs of at least longLeg metres, but not within legEnd of either end, where the aircraft turns.
const longLeg, legEnd = 600.0, 250.0

// MissionResult is how a mission went. A waypoint that a jump repeats counts each time.
type MissionResult struct {
	Waypoints int            `json:"waypoints"`
	Finished  bool           `json:"finished"` // every waypoint was reached or skipped
	Reached   []Reached      `json:"reached"`
	Skipped   []Skipped      `json:"skipped"`
	NotFlown  []geo.Omission `json:"not_flown"`
	// CrossTrackRMS is the level distance from the line on the middle of the long legs, m; nil with none.
	CrossTrackRMS *float64 `json:"cross_track_rms"`
	LongLegs      int      `json:"long_legs"`
}

// Reached is a waypoint that the aircraft came to.
type Reached struct {
	Item     int     `json:"item"`
	Time     float64 `json:"time"`     // s
	Distance float64 `json:"distance"` // the least, level, m
}

// Skipped is a waypoint that guidance gave up.
type Skipped struct {
	Item   int    `json:"item"`
	Reason string `json:"reason"`
}

func (s *Scenario) scoreMission(trace Trace, log *logbook) *MissionResult {
	result := &MissionResult{
		Waypoints: len(s.Mission.Waypoints), Finished: log.finished(s),
		Reached: []Reached{}, Skipped: []Skipped{}, NotFlown: append([]geo.Omission{}, s.Mission.Omitted...),
	}
	for _, skip := range log.skipped {
		result.Skipped = append(result.Skipped, Skipped{skip.Waypoint, skip.Reason})
	}
	points, _ := s.Mission.Outline(geo.Origin{Position: s.Params.Settings.Origin}) // It was placed before the flight.
	skips := slices.Clone(log.skipped)
	var squares mean
	from, began := &s.Start.Position, 0
	for i, left := range log.left {
		number := s.Mission.Waypoints[i].Number
		if skip := slices.IndexFunc(skips, func(skip guidance.Skip) bool { return skip.Waypoint == number }); skip >= 0 {
			if skips = slices.Delete(skips, skip, skip+1); left > began {
				from, began = nil, left // It was tried, so the next leg starts off the mission's lines.
			}
			continue
		}
		if from != nil && addCrossTrack(&squares, trace[began:left+1], *from, points[i]) {
			result.LongLegs++
		}
		result.Reached = append(result.Reached, nearestPass(trace, began, left, number, points[i]))
		from, began = &points[i], left
	}
	result.CrossTrackRMS = squares.root()
	return result
}

// nearestPass looks on past the tick at which guidance turned to the next waypoint, while the aircraft is still closing.
func nearestPass(trace Trace, began, left, number int, waypoint rollout.Vector) Reached {
	pass := Reached{Item: number, Distance: math.Inf(1)}
	for i := began; i < len(trace); i++ {
		away := waypoint.Level().DistanceToSegment(trace[max(i-1, 0)].State.Position.Level(), trace[i].State.Position.Level())
		if away < pass.Distance {
			pass.Time, pass.Distance = trace[i].Time.Seconds(), away
		} else if i > left {
			break
		}
	}
	return pass
}

func addCrossTrack(squares *mean, flown Trace, from, to rollout.Vector) (long bool) {
	line := to.Sub(from).Level()
	length := line.Norm()
	if length < longLeg {
		return false
	}
	for _, tick := range flown {
		offset := tick.State.Position.Sub(from).Level()
		if along := offset.Dot(line) / length; along >= legEnd && along <= length-legEnd {
			squares.add(max(offset.Dot(offset)-along*along, 0))
		}
	}
	return true
}
