package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/record/bag"
	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// simulation takes the aircraft's place. The recording goes on supplying the goals and the world, at their times.
type simulation struct {
	*player
	aircraft onboard.Aircraft
	wind     rollout.Vector
	setpoint guidance.Setpoint
	now, end time.Duration // on guidance's clock

	recording bag.Timeline
	offset    time.Duration // from that to guidance's clock
}

func (p *player) startSimulation(now time.Duration, output guidance.Output) error {
	flyOn, wind := p.options.FlyOn, output.Status.Wind
	flown := p.timeline.At(now)
	s := &simulation{player: p, wind: wind, setpoint: output.Setpoint, now: now, end: now + flyOn.For, recording: p.timeline, offset: now - flown}
	p.result.FlownOn = &FlownOn{From: flown.Seconds()}
	start := report.StateOf(p.odometry, wind)
	start.Position = start.Position.Add(p.odometry.Velocity.Scale((now - p.measuredAt).Seconds()))
	if slowest := math.Max(mppi.MinAirspeed, output.Setpoint.Limits.Airspeed.Value.Min/2); start.Flown.Airspeed < slowest {
		return fmt.Errorf("at %.1f s the airspeed is %.1f m/s, too slow to fly on from; choose a moment in flight", flown.Seconds(), start.Flown.Airspeed)
	}
	p.result.FlownOn.Plant, s.aircraft = flyOn.Plant(&p.settings, start, wind)
	p.simulation = s
	p.runtime.Navigate(guidance.Onward, guidance.Homeward)
	p.result.Log.Note(fmt.Sprintf("from here on the flight is simulated, with the %s plant", p.result.FlownOn.Plant))
	p.result.Log.JudgeAfresh()
	if p.takeOver != nil {
		if err := p.takeOver(now); err != nil {
			return err
		}
	}
	return p.giveGoal(now)
}

// flyUntil makes the ticks before a time of the recording, and returns that time on guidance's clock.
func (s *simulation) flyUntil(ctx context.Context, recorded time.Duration) (time.Duration, error) {
	until := s.recording.At(recorded) + s.offset
	return until, s.fly(ctx, until)
}

func (s *simulation) fly(ctx context.Context, until time.Duration) error {
	for period := s.settings.Period(); !s.done && s.now+period < until && ctx.Err() == nil; {
		s.aircraft.Step(period, s.setpoint.Command, s.setpoint.Rate)
		s.now += period
		if err := s.step(ctx); err != nil {
			s.result.FlownOn.Failure = fmt.Sprintf("the planner gave no command at %.1f s: %v", s.result.Duration, err)
		}
		s.done = s.result.FlownOn.Failure != "" || s.now+period > s.end
	}
	return ctx.Err()
}

func (s *simulation) step(ctx context.Context) error {
	odometry, air := onboard.Sense(s.aircraft, s.wind)
	err := errors.Join(s.take(s.now, odometry), s.take(s.now, air))
	if s.autopilot != nil {
		err = errors.Join(err, s.take(s.now, guidance.AutopilotState{Connected: true, Armed: true, Engaged: true, Mode: "simulated", HoldRadius: s.autopilot.HoldRadius}))
	}
	output := s.tick(ctx, s.now, nil)
	if s.setpoint = output.Setpoint; err == nil && !output.HasSetpoint {
		err = errors.New(output.Status.Reason)
	}
	return err
}

func (s *simulation) finish(ctx context.Context) error {
	err := s.fly(ctx, math.MaxInt64)
	verdict, on := s.result.Log.Verdict(), s.result.FlownOn
	on.Failed = on.Failure != "" || verdict.Closest != nil && verdict.Closest.Clearance < 0 || verdict.FenceClearance != nil && *verdict.FenceClearance < 0
	on.Closest, on.Failure = verdict.Closest, cmp.Or(verdict.Failure, on.Failure)
	verdict.Clean, verdict.Failure = on.Failure == "", on.Failure
	s.result.Verdict = verdict
	return err
}
