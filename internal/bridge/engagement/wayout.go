package engagement

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// longestBlind is for how long a way out is flown by dead reckoning, whose error grows without bound.
const longestBlind = 40 * time.Second

// lostStray is the distance from the way out, in metres, at which the autopilot is the better hope. It is past any margin.
const lostStray = 100

// WayOut is what the node would fly if its planner failed, and so what the bridge flies if the node does.
type WayOut struct {
	wayout.WayOut
	Age    time.Duration // of its stamp, on arrival
	Sender uint64
	Lack   string // why it does not keep the whole margins, or why there is none; empty if it is assured
}

// SetWayOut takes the node's newest way out, and keeps its slice. One that it returns an error for is dropped and counted.
func (m *Machine) SetWayOut(now time.Duration, way WayOut) error {
	s, stamp := &m.setpoints, now-max(way.Age, 0)
	if err := way.Validate(); err != nil {
		s.dropped++
		return err
	}
	rival := way.Sender != s.newest.Sender && s.stampedAt.Within(m.config.SetpointTimeout, now)
	if overtaken := way.Sender == s.wayOut.Sender && s.wayOutAt.Happened && stamp < s.wayOutAt.At; !rival && !overtaken {
		s.wayOut, s.wayOutAt = way, Mark(stamp)
	}
	return nil
}

// pairedWayOut returns the way out that goes with the newest setpoint. The two travel apart, so one may be a tick behind.
func (s *setpoints) pairedWayOut(timeout time.Duration) WayOut {
	if s.wayOut.Sender != s.newest.Sender || !s.wayOutAt.Within(timeout, s.stampedAt.At) {
		return WayOut{}
	}
	if s.wayOut.HandBackRadius == 0 && len(s.newest.Escape) > 0 {
		return WayOut{Lack: s.wayOut.Lack} // It is from before the hand-back was placed, and only the escape leads there.
	}
	return s.wayOut
}

// steering flies a way out in the bridge, with the node's own steering.
type steering struct {
	steerer wayout.Steerer
	plan    wayout.Plan
	motion  wayout.Motion
	drift   rollout.Vector // the part of the velocity that the heading and the airspeed did not explain, when last seen
	blind   Moment
}

// startWayOut takes up the way out from the command that is being flown.
func (m *Machine) startWayOut(now time.Duration, cause error) {
	m.phase, m.reason = OnWayOut, cause.Error()
	if len(m.wayOut.Track) == 0 {
		return
	}
	if m.wayOut.ClimbToHandBack(); m.wayOut.HandBackRadius == 0 {
		m.reason += ". The autopilot's circle fits nowhere near, so the bridge circles until the pilot takes over"
	}
	// A plan keeps the rate that it starts with, so one beyond the limits would carry it far from the way out.
	command, limits := m.follower.Command, m.setpoint.Limits
	_, rates := m.extrapolate(min(now, m.stampedAt+m.config.SetpointTimeout))
	rates = rollout.Command{Airspeed: limits.Airspeed.Rate.Clamp(rates.Airspeed), Roll: limits.Roll.Rate.Clamp(rates.Roll), Pitch: limits.Pitch.Rate.Clamp(rates.Pitch)}
	for i, start := range [...][2]float64{{command.Airspeed, rates.Airspeed}, {command.Roll, rates.Roll}, {command.Pitch, rates.Pitch}} {
		m.steering.plan[i] = projection.NewSpline(projection.NewKnots(time.Second, 8*time.Second), start[0])
		m.steering.plan[i].Rates[0] = start[1]
	}
	m.reckon(now, 0)
}

// reckon follows the odometry, and without it flies the commands on from the last.
func (m *Machine) reckon(now, elapsed time.Duration) {
	x := &m.steering
	throughAir := rollout.State{Yaw: m.yaw, Flown: m.follower.Command}.AirVelocity()
	x.blind.track(!m.HasOdometry(now), now)
	if !x.blind.Happened || x.motion == (wayout.Motion{}) { // A way out may begin blind.
		x.motion = wayout.Motion{Position: m.Odometry.Position.Add(m.Odometry.Velocity.Scale((now - m.OdometryAt.At).Seconds())), Velocity: m.Odometry.Velocity}
		x.drift = m.Odometry.Velocity.Sub(throughAir).Level()
		return
	}
	x.motion.Velocity = throughAir.Add(x.drift)
	x.motion.Position = x.motion.Position.Add(x.motion.Velocity.Scale(elapsed.Seconds()))
}

// wayOutCommand returns what to fly now, and its rates.
func (m *Machine) wayOutCommand(now, elapsed time.Duration) (command, rates rollout.Command) {
	way, x := &m.wayOut.WayOut, &m.steering
	if len(way.Track) == 0 {
		return m.setpoint.escapeAt(now - m.stampedAt)
	}
	if m.reckon(now, elapsed); m.windAt.Happened && way.Circling() {
		way.Wind = m.air.Wind // The node's was the better, but the circle may outlast it.
	}
	for i := range x.plan {
		x.plan[i].Advance(elapsed)
	}
	way.Advance(x.motion.Position, &m.setpoint.Limits)
	x.steerer.Steer(&x.plan, way, x.motion, &m.setpoint.Limits)
	return rollout.Command{Airspeed: x.plan[0].Value, Roll: x.plan[1].Value, Pitch: x.plan[2].Value},
		rollout.Command{Airspeed: x.plan[0].Rates[0], Roll: x.plan[1].Rates[0], Pitch: x.plan[2].Rates[0]}
}

// wayOutEnd says why to hand back now, if so.
func (m *Machine) wayOutEnd(now time.Duration) error {
	switch way := &m.wayOut; {
	case len(way.Track) == 0 && now-m.stampedAt >= m.setpoint.escapeLength(), way.AtHandBack(m.steering.motion.Position):
		return errors.New(m.reason)
	case len(way.Track) > 0 && math.Abs(way.Stray(m.steering.motion.Position, &m.setpoint.Limits).Right) > lostStray:
		return fmt.Errorf("%s. The aircraft did not follow the way out, and the autopilot's circle may not be clear", m.reason)
	case m.steering.blind.lasted(longestBlind, now):
		return fmt.Errorf("%s. The way out was given up after %v without odometry, and the autopilot's circle may not be clear", m.reason, longestBlind)
	}
	return nil
}
