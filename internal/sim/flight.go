package sim

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// maxTicks bounds a trace's memory, at about 200 MB.
const maxTicks = 2_000_000

// Ticks returns how many ticks the flight takes; with UntilEnd, at most.
func (s *Scenario) Ticks() int {
	period := s.Params.Settings.Period()
	return max(int((s.Duration+period/2)/period), minTicks)
}

// Fly closes the loop through the same runtime as the node's, and calls ticked after each tick.
// An error means that there was no flight to judge; one that went wrong is a Result that is not clean.
func (s *Scenario) Fly(ctx context.Context, ticked func(), taps ...guidance.Tap) (Trace, Result, error) {
	if s.Ticks() > maxTicks {
		return nil, Result{}, fmt.Errorf("the flight would take %d ticks, and the limit is %d; lower its duration or rate", s.Ticks(), maxTicks)
	}
	if s.encounter != nil {
		if err := s.meet(ctx); err != nil {
			return nil, Result{}, err
		}
	}
	voyage := &voyage{scenario: s}
	runtime, err := onboard.Start(ctx, s.Params.Clone(), append(slices.Clip(taps), voyage.tap)...)
	if err != nil {
		return nil, Result{}, err
	}
	defer runtime.Close()
	if s.Outbound {
		runtime.Navigate(guidance.Onward)
	}
	if err = runtime.SetFence("scenario", s.ownFence()); err == nil && s.Mission == nil {
		err = runtime.Take(0, guidance.Goal{Position: s.Goal})
	}
	if err != nil {
		return nil, Result{}, err
	}
	aircraft, err := s.launch(ctx)
	defer aircraft.close()
	if err != nil {
		return nil, Result{}, err
	}
	period := s.Params.Settings.Period()
	trace, log := make(Trace, 0, s.Ticks()), &logbook{}
	log.mission.Begin(s.Route.Steps)
	var silence error
	for i := range s.Ticks() {
		now := time.Duration(i) * period
		if silence = errors.Join(s.sense(runtime, aircraft, now), voyage.order(runtime, now)); silence != nil {
			break
		}
		if _, err := runtime.Refresh(ctx, now); err != nil || ctx.Err() != nil {
			return nil, Result{}, cmp.Or(ctx.Err(), err)
		}
		output := runtime.Tick(now)
		if !output.HasSetpoint {
			silence = errors.New(output.Status.Reason)
			break
		}
		trace = append(trace, Tick{now, aircraft.State(), output.Setpoint.Command})
		log.record(&trace[i], &output)
		voyage.see(now, aircraft.State().Position, &output.Status)
		log.wayOut.add(&output)
		if aircraft.wrecked() && len(trace) >= minTicks {
			break
		}
		if err := aircraft.fly(ctx, period, &output.Setpoint); err != nil {
			return nil, Result{}, err
		}
		ticked()
		if s.UntilEnd && voyage.over(now, log.finished) && len(trace) >= minTicks {
			break
		}
	}
	if len(trace) < minTicks {
		return nil, Result{}, fmt.Errorf("the planner gives no command: %w", silence)
	}
	if err := s.Cover(ctx, trace); err != nil {
		return nil, Result{}, err
	}
	result := s.conclude(trace, log, silence)
	result.Handling = aircraft.handling
	voyage.conclude(&result)
	return trace, result, nil
}

// sense reports the state, the wind, any traffic that is heard, the still obstacles once, and the moving ones at every tick.
func (s *Scenario) sense(runtime *onboard.Runtime, aircraft *craft, now time.Duration) error {
	odometry, air := aircraft.sense(now)
	err := errors.Join(runtime.Take(now, odometry), runtime.Take(now, air))
	if now == 0 && len(s.Shapes) > 0 {
		err = errors.Join(err, runtime.Take(now, guidance.Shapes{Source: "scenario", List: s.Shapes}))
	}
	if heard := aircraft.receiver.Hear(now, odometry.Position, s.Traffic); len(heard) > 0 {
		err = errors.Join(err, runtime.Take(now, guidance.Traffic{Source: "scenario", List: heard}))
	}
	still, moving := guidance.Obstacles{Source: "still"}, guidance.Obstacles{Source: "moving"}
	for i, obstacle := range s.Obstacles {
		if obstacle.Velocity != (rollout.Vector{}) {
			moving.List = append(moving.List, guidance.Obstacle{ID: s.obstacleID(i), Obstacle: obstacle.After(now.Seconds())})
		} else if now == 0 {
			still.List = append(still.List, guidance.Obstacle{ID: s.obstacleID(i), Obstacle: obstacle})
		}
	}
	for _, report := range [...]guidance.Obstacles{still, moving} {
		if len(report.List) > 0 {
			err = errors.Join(err, runtime.Take(now, report))
		}
	}
	return err
}

// conclude adds to the score what only guidance knows. Silence is why it gave up, if it did.
func (s *Scenario) conclude(trace Trace, log *logbook, silence error) Result {
	result := s.Score(trace)
	result.WayOut, result.GivingWayTicks, result.Unavoided = log.wayOut, log.givingWay, s.unavoided
	result.Events, result.UnsafeTicks = append(result.Events, log.events.List...), log.unsafe
	if s.Mission != nil {
		result.Mission = s.scoreMission(log)
		result.Complete(judge.MissionShortfall(len(log.skipped), log.ahead, !log.finished && log.returning))
		if reached := result.Mission.Reached; result.Mission.Finished && len(reached) > 0 {
			result.Arrival = &reached[len(reached)-1].Time
		}
	}
	if silence != nil && result.Clean {
		seconds := (time.Duration(len(trace)) * s.Params.Settings.Period()).Seconds()
		result.Clean, result.Failure = false, fmt.Sprintf("the planner gave no command at %.1f s: %v", seconds, silence)
	}
	return result
}
