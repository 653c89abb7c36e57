package bridge

import (
	"errors"
	"fmt"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// longestBlind is for how long a way out is flown by dead reckoning, whose error grows without bound.
const longestBlind = 40 * time.Second

// WayOut is what the node would fly if its planner failed, and so what the bridge flies if the node does.
type WayOut struct {
	wayout.WayOut
	Age    time.Duration // of its stamp, on arrival
	Sender uint64
	Lack   string // why it does not keep the whole margins, or why there is none; empty if it is assured
}

// SetWayOut takes the node's newest way out, and keeps its slice. One that it returns an error for is dropped and counted.
func (b *Bridge) SetWayOut(now time.Duration, way WayOut) error {
	s, stamp := &b.setpoints, now-max(way.Age, 0)
	if err := way.Validate(); err != nil {
		s.dropped++
		return err
	}
	rival := way.Sender != s.newest.Sender && s.stampedAt.within(b.config.SetpointTimeout, now)
	if overtaken := way.Sender == s.wayOut.Sender && s.wayOutAt.happened && stamp < s.wayOutAt.at; !rival && !overtaken {
		s.wayOut, s.wayOutAt = way, mark(stamp)
	}
	return nil
}

// pairedWayOut returns the way out that goes with the newest setpoint. The two travel apart, so one may be a tick behind.
func (s *setpoints) pairedWayOut(timeout time.Duration) WayOut {
	if s.wayOut.Sender != s.newest.Sender || !s.wayOutAt.within(timeout, s.stampedAt.at) {
		return WayOut{}
	}
	return s.wayOut
}

// escape flies a way out in the bridge, with the node's own steering.
type escape struct {
	steerer wayout.Steerer
	plan    wayout.Plan
	motion  wayout.Motion
	drift   rollout.Vector // the part of the velocity that the heading and the airspeed did not explain, when last seen
	blind   moment
}

// startEscape takes up the way out from the command that is being flown.
func (b *Bridge) startEscape(now time.Duration, cause error) {
	e := &b.engagement
	e.phase, b.reason = escaping, cause.Error()
	if len(e.wayOut.Track) == 0 {
		return
	}
	if e.wayOut.ClimbToHandBack(); e.wayOut.HandBackRadius == 0 {
		b.reason += ". The autopilot's circle fits nowhere near, so the bridge circles until the pilot takes over"
	}
	command, rates := e.follower.command, e.setpoint.Rates
	for i, start := range [...][2]float64{{command.Airspeed, rates.Airspeed}, {command.Roll, rates.Roll}, {command.Pitch, rates.Pitch}} {
		e.escape.plan[i] = projection.NewSpline(projection.NewKnots(time.Second, 8*time.Second), start[0])
		e.escape.plan[i].Rates[0] = start[1]
	}
	b.reckon(now, 0)
}

// reckon follows the odometry, and without it flies the commands on from the last.
func (b *Bridge) reckon(now, elapsed time.Duration) {
	e, t := &b.engagement, &b.telemetry
	x := &e.escape
	throughAir := rollout.State{Yaw: e.yaw, Flown: e.follower.command}.AirVelocity()
	x.blind.track(!t.odometryAt.within(odometryTimeout, now), now)
	if !x.blind.happened || elapsed == 0 {
		x.motion = wayout.Motion{Position: t.odometry.Position.Add(t.odometry.Velocity.Scale((now - t.odometryAt.at).Seconds())), Velocity: t.odometry.Velocity}
		x.drift = t.odometry.Velocity.Sub(throughAir).Level()
		return
	}
	x.motion.Velocity = throughAir.Add(x.drift)
	x.motion.Position = x.motion.Position.Add(x.motion.Velocity.Scale(elapsed.Seconds()))
}

// escapeCommand returns what to fly now, and its rates.
func (b *Bridge) escapeCommand(now, elapsed time.Duration) (command, rates rollout.Command) {
	e := &b.engagement
	way, x := &e.wayOut.WayOut, &e.escape
	if len(way.Track) == 0 {
		return e.setpoint.escapeAt(now - e.stampedAt)
	}
	if b.reckon(now, elapsed); b.telemetry.windAt.happened && way.Circling() {
		way.Wind = b.telemetry.air.Wind // The node's was the better, but the circle may outlast it.
	}
	for i := range x.plan {
		x.plan[i].Advance(elapsed)
	}
	way.Advance(x.motion.Position, &e.setpoint.Limits)
	x.steerer.Steer(&x.plan, way, x.motion, &e.setpoint.Limits)
	return rollout.Command{Airspeed: x.plan[0].Value, Roll: x.plan[1].Value, Pitch: x.plan[2].Value},
		rollout.Command{Airspeed: x.plan[0].Rates[0], Roll: x.plan[1].Rates[0], Pitch: x.plan[2].Rates[0]}
}

// escapeEnd says why to hand back now, if so.
func (b *Bridge) escapeEnd(now time.Duration) error {
	e := &b.engagement
	switch way := &e.wayOut; {
	case len(way.Track) == 0 && now-e.stampedAt >= e.setpoint.escapeLength(), way.AtHandBack(e.escape.motion.Position):
		return errors.New(b.reason)
	case e.escape.blind.lasted(longestBlind, now):
		return fmt.Errorf("%s. The way out was given up after %v without odometry, and the autopilot's circle may not be clear", b.reason, longestBlind)
	}
	return nil
}
