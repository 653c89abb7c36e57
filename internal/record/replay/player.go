package replay

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/record/bag"
)

// player passes a recording to guidance, whichever kind of bag it comes from.
type player struct {
	options Options
	result  Result
	trace   *trace

	runtime  *onboard.Runtime // nil until the recording has begun
	settings onboard.Settings // in force
	// takeOver puts the user's parameters in force when the simulation starts. It is nil if they are from the first.
	takeOver func(now time.Duration) error

	timeline   bag.Timeline
	odometry   guidance.Odometry
	measuredAt time.Duration
	fastest    float64 // m/s
	autopilot  *guidance.AutopilotState
	simulation *simulation // nil until it has taken over
	done       bool
}

func (p *player) close() {
	if p.runtime != nil {
		_ = p.runtime.Close() // The results are complete.
	}
}

func (p *player) warn(text string) {
	if !slices.Contains(p.result.Warnings, text) && len(p.result.Warnings) < mostWarnings {
		p.result.Warnings = append(p.result.Warnings, text)
	}
}

// tell passes on what the site has to warn of.
func (p *player) tell(notes []site.Note, err error) {
	for _, note := range notes {
		if note.Warning {
			p.warn(note.Text)
		}
	}
	if err != nil {
		p.warn(err.Error())
	}
}

// overriding reports whether the user's parameters and goal are in force.
func (p *player) overriding() bool { return p.options.FlyOn == nil || p.simulation != nil }

// reach moves on to the time of the next thing in the recording, and returns that on guidance's clock.
func (p *player) reach(ctx context.Context, recorded time.Duration) (time.Duration, error) {
	if p.simulation == nil {
		return recorded, ctx.Err()
	}
	return p.simulation.flyUntil(ctx, recorded)
}

// offer passes on a recorded input, unless the simulation or the user's goal has taken its place.
func (p *player) offer(now time.Duration, input guidance.Input) error {
	switch input.(type) {
	case guidance.Odometry, guidance.AirData, guidance.AutopilotState, guidance.AutopilotItem, guidance.Route, guidance.WayHome:
		if p.simulation != nil {
			return nil
		}
	case guidance.Goal, guidance.Path, guidance.Mission, guidance.Return:
		if p.options.Goal != nil && p.overriding() {
			return nil
		}
	}
	return p.take(now, input)
}

func (p *player) take(now time.Duration, input guidance.Input) error {
	p.timeline.At(now)
	if err := p.runtime.Take(now, input); err != nil {
		return err
	}
	switch input := input.(type) {
	case guidance.Odometry:
		p.odometry, p.measuredAt, p.fastest = input, now-input.Age, max(p.fastest, input.Velocity.Norm())
	case guidance.AutopilotState:
		p.autopilot = &input
	}
	return nil
}

func (p *player) giveGoal(now time.Duration) error {
	if p.options.Goal == nil || !p.overriding() {
		return nil
	}
	p.runtime.Navigate(guidance.Onward) // The recording has no route there.
	goal := guidance.Goal{Position: *p.options.Goal}
	if math.IsNaN(goal.Position.Down) {
		goal.Position.Down, goal.KeepHeight = 0, true
	}
	return p.take(now, goal)
}

// offerTick makes a tick of the recording, which has no outcome if the bag has no journal.
func (p *player) offerTick(ctx context.Context, now time.Duration, recorded *bag.Tick) error {
	if p.simulation != nil {
		return nil
	}
	output := p.tick(ctx, now, recorded)
	if flyOn := p.options.FlyOn; flyOn != nil && output.HasSetpoint && p.timeline.At(now) >= flyOn.From {
		return p.startSimulation(now, output)
	}
	return nil
}

func (p *player) tick(ctx context.Context, now time.Duration, recorded *bag.Tick) guidance.Output {
	p.tell(p.runtime.Refresh(ctx, now))
	p.result.Log.Beside(recorded, len(p.result.Changed) == 0)
	output, flown := p.runtime.Tick(now), p.timeline.At(now)
	p.result.Ticks, p.result.Duration = p.result.Ticks+1, flown.Seconds()
	if output.HasSetpoint {
		p.result.Setpoints++
		p.trace.add(flown, p.odometry, output.Setpoint.Command, recorded)
	}
	if recorded != nil {
		p.result.compare(flown, &recorded.Output, &output)
		p.done = p.options.Check && p.result.First != nil && p.result.Inexact == ""
	}
	if p.options.Ticked != nil {
		p.options.Ticked()
	}
	return output
}

func (p *player) finish(ctx context.Context) error {
	p.result.Verdict = p.result.Log.Verdict()
	switch {
	case p.simulation != nil:
		if err := p.simulation.finish(ctx); err != nil {
			return err
		}
	case p.options.FlyOn != nil:
		return fmt.Errorf("there is no setpoint to fly on from at %g s or later; the bag ends at %.1f s", p.options.FlyOn.From.Seconds(), p.result.Duration)
	case p.options.Check && p.result.Compared == 0:
		return errors.New("it ends before its first tick, so there is nothing to check")
	}
	if r := &p.result; r.First != nil && len(r.Changed) == 0 && r.Inexact == "" {
		p.warn("no setting explains the difference; was the bag recorded by another build of this version?")
	}
	if slowest := p.settings.Guidance.Planner.Limits.Airspeed.Value.Min; p.result.Setpoints > 0 && p.fastest < slowest/2 {
		p.warn(fmt.Sprintf("this is no aircraft in flight: it never moves faster than %.1f m/s, and the least airspeed is %g m/s; the setpoints mean little", p.fastest, slowest))
	}
	return p.trace.flush()
}
