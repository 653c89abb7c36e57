//go:build ros

package ros

import (
	"math/rand/v2"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/loop"
	"github.com/pimppi/pimppi/internal/topics"
)

// A fence may rule out thousands of waypoints in one tick.
const mostSkipsLogged = 20

// nodeOutputs publishes and logs what each tick decided.
type nodeOutputs struct {
	session     *session
	sender      uint64
	setpoint    publisher[topics.Setpoint]
	wayOut      publisher[topics.WayOut]
	progress    publisher[topics.MissionProgress]
	plan        publisher[topics.Path]
	status      publisher[topics.Status]
	pictures    *pictures
	navigation  *navigation
	diagnostics *diagnostics

	// As last logged:
	state   guidance.State
	reason  string
	skipped []guidance.Skip
}

func newNodeOutputs(s *session, recording recording) *nodeOutputs {
	return &nodeOutputs{
		session: s, sender: rand.Uint64(),
		setpoint: advertise[topics.Setpoint](s, "setpoint"), plan: advertise[topics.Path](s, "plan"), status: advertise[topics.Status](s, "status"),
		progress: advertise[topics.MissionProgress](s, "mission_progress"),
		wayOut:   advertise[topics.WayOut](s, "way_out"), pictures: newPictures(s), navigation: newNavigation(s), diagnostics: newDiagnostics(s, recording),
	}
}

func (o *nodeOutputs) Ticked(tick loop.Tick) {
	if tick.HasSetpoint {
		o.wayOut.publish(topics.NewWayOut(tick.Stamp, o.sender, tick.Output))
		o.setpoint.publish(topics.NewSetpoint(tick.Stamp, o.sender, tick.Setpoint))
		o.progress.publish(topics.NewMissionProgress(tick.Stamp, o.sender, tick.Mission.Current, tick.Mission.Commands))
	}
	o.status.publish(topics.NewStatus(tick.Stamp, tick.Status, tick.Took))
	if o.plan.subscribers() > 0 {
		o.plan.publish(topics.NewPlan(tick.Stamp, tick.Plan, tick.PlanStep)) // An empty one clears a viewer's picture.
	}
	o.pictures.observe(tick)
	o.navigation.observe(tick)
	o.diagnostics.monitor.Observe(tick)
	o.logState(tick)
	o.logSkips(tick.Status.Skipped)
	for _, event := range tick.Mission.Events {
		if event.Notable() {
			o.session.warnf("%v", event)
		}
	}
}

func (o *nodeOutputs) logState(tick loop.Tick) {
	status := tick.Status
	if status.Unsafe {
		o.session.warnSeldom("unsafe", "%s", status.Reason)
	} else if status.OnWayOut {
		o.session.warnSeldom("way out", "%s", status.Reason)
	}
	if status.State == o.state && (status.State != guidance.Waiting || status.Reason == o.reason) {
		return
	}
	o.state, o.reason = status.State, status.Reason
	switch {
	case !tick.HasSetpoint && status.State != guidance.Waiting:
		o.session.warnf("%s, so no setpoints: %s", status.State, status.Reason)
	case status.Reason != "":
		o.session.infof("%s: %s", status.State, status.Reason)
	default:
		o.session.infof("%s", status.State)
	}
}

// logSkips relies on guidance's never changing a list that it has given out.
func (o *nodeOutputs) logSkips(skipped []guidance.Skip) {
	fresh := guidance.NewSkips(o.skipped, skipped)
	o.skipped = skipped
	for _, skip := range fresh[:min(len(fresh), mostSkipsLogged)] {
		o.session.warnf("%v", skip)
	}
	if len(fresh) > mostSkipsLogged {
		o.session.warnf("skipped %d more waypoints", len(fresh)-mostSkipsLogged)
	}
}

func (o *nodeOutputs) Dropped(cause error) {
	o.session.warnSeldom("drop", "dropped a message: %v", cause)
}

func (o *nodeOutputs) Limited(limit guidance.SampleLimit) {
	if limit.Samples == 0 {
		o.session.infof("using all samples again")
	} else {
		o.session.warnf("using %d samples, to keep the rate", limit.Samples)
	}
}
