package sim

import (
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/world/geo"
)

// MissionResult is how a mission went. A waypoint that a jump repeats counts each time.
type MissionResult struct {
	Waypoints int            `json:"waypoints"`
	Finished  bool           `json:"finished"` // every waypoint was reached or skipped
	Skipped   []Skipped      `json:"skipped"`
	NotFlown  []geo.Omission `json:"not_flown"`
	judge.MissionRecord
}

// Skipped is a waypoint that guidance gave up.
type Skipped struct {
	Item   int    `json:"item"`
	Reason string `json:"reason"`
}

func (s *Scenario) scoreMission(log *logbook) *MissionResult {
	result := &MissionResult{
		Finished: log.ahead == 0, Skipped: []Skipped{}, NotFlown: append([]geo.Omission{}, s.Mission.Omitted...), MissionRecord: *log.mission.Record(),
	}
	for _, skip := range log.skipped {
		result.Skipped = append(result.Skipped, Skipped{skip.Waypoint, skip.Reason})
	}
	result.Waypoints = len(result.Reached) + len(result.Skipped) + log.ahead
	return result
}
