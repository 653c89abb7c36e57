package report

import (
	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/record/judge"
)

// errand follows the last goal or path that guidance was given. With neither, nothing is left undone.
type errand struct {
	goal           *guidance.Goal // nil on a path
	returning      bool
	reached        bool
	homing         bool // at the end of a mission
	skipped, ahead int  // waypoints
}

func (e *errand) take(input guidance.Input) {
	switch input := input.(type) {
	case guidance.Goal:
		if e.goal == nil || *e.goal != input {
			*e = errand{goal: &input}
		}
	case guidance.Return:
		*e = errand{returning: true, reached: e.returning && e.reached}
	case guidance.Path:
		if len(input.Waypoints) > 0 {
			e.goal, e.returning = nil, false
		}
	case guidance.Mission:
		e.goal, e.returning = nil, false
	}
}

func (e *errand) see(m *moment) {
	e.skipped, e.ahead = len(m.output.Status.Skipped), m.output.Status.WaypointsLeft
	if home := &m.output.Status.WayHome; e.returning && home.Returning {
		e.goal = &guidance.Goal{Position: home.To}
	}
	e.homing = m.output.Status.WayHome.Returning && m.output.Mission.Current.Count > 0 && !m.output.Mission.Finished
	if e.goal != nil && m.state != nil && !e.reached {
		e.reached = judge.Distance(m.state.Position, e.goal.Position, e.goal.KeepHeight || m.world.FollowsTerrain()) <= judge.GoalRadius(m.config)
	}
}

func (e *errand) shortfall() string {
	if e.returning {
		return judge.ReturnShortfall(e.reached)
	}
	if e.goal != nil {
		return judge.GoalShortfall(e.reached)
	}
	return judge.MissionShortfall(e.skipped, e.ahead, e.homing)
}
