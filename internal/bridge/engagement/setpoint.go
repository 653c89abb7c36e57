package engagement

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// maxCommands bounds a setpoint's Escape, above any that the node sends.
const maxCommands = 1000

// Setpoint is what the node wants flown. The bridge follows Rates until the next one is due.
type Setpoint struct {
	Age     time.Duration // of its stamp, on arrival
	Sender  uint64        // tells one node from another
	Command rollout.Command
	Rates   rollout.Command
	Limits  Limits

	Unbounded    bool // its planner does not keep the limits
	HasTerrain   bool
	TerrainFloor float64 // m

	// HoldClear says that the autopilot's own circle is clear from here. Where it is not, Escape leads to
	// where it is: one command each EscapeStep, the first at the stamp. It is flown only for a node that sends no way out.
	HoldClear  bool
	Escape     []rollout.Command
	EscapeStep time.Duration
}

// Limits are the bounds that the node plans within.
type Limits = wayout.Limits

// Validate reports a setpoint that cannot be flown.
func (s *Setpoint) Validate() error {
	if !s.Command.Finite() || !s.Rates.Finite() || slices.ContainsFunc(s.Escape, func(c rollout.Command) bool { return !c.Finite() }) {
		return errors.New("it holds NaN or infinity")
	}
	if count := len(s.Escape); count > 0 && (count > maxCommands || s.EscapeStep <= 0 || s.EscapeStep > wayout.LongestEscape || s.escapeLength() > wayout.LongestEscape) {
		return fmt.Errorf("its escape has %d commands %v apart; the limits are %d commands and %v in all", count, s.EscapeStep, maxCommands, wayout.LongestEscape)
	}
	for _, channel := range [...]struct {
		name     string
		bounds   projection.Bounds
		possible projection.Range
	}{
		{"airspeed", s.Limits.Airspeed, projection.Range{Min: 1, Max: FastestFlight}},
		{"roll", s.Limits.Roll, projection.Symmetric(math.Pi / 2)},
		{"pitch", s.Limits.Pitch, projection.Symmetric(math.Pi / 2)},
	} {
		if err := channel.bounds.Validate(); err != nil {
			return fmt.Errorf("in its %s limits, %w", channel.name, err)
		}
		if value := channel.bounds.Value; channel.possible.Excess(value.Min) > 0 || channel.possible.Excess(value.Max) > 0 {
			return fmt.Errorf("its %s limits, %g to %g, are not within %.3g to %.3g (m/s and radians)",
				channel.name, value.Min, value.Max, channel.possible.Min, channel.possible.Max)
		}
	}
	return nil
}

func (s *Setpoint) escapeLength() time.Duration { return time.Duration(len(s.Escape)-1) * s.EscapeStep }

// escapeAt returns Escape's command and its rates, at a time after the stamp. The last command stays.
func (s *Setpoint) escapeAt(elapsed time.Duration) (command, rates rollout.Command) {
	if elapsed >= s.escapeLength() {
		return s.Escape[len(s.Escape)-1], rates
	}
	from, to, step := s.Escape[elapsed/s.EscapeStep], s.Escape[elapsed/s.EscapeStep+1], s.EscapeStep.Seconds()
	rates = rollout.Command{Airspeed: (to.Airspeed - from.Airspeed) / step, Roll: (to.Roll - from.Roll) / step, Pitch: (to.Pitch - from.Pitch) / step}
	if !rates.Finite() {
		return from, rollout.Command{}
	}
	return loops.Ramp(from, rates, (elapsed % s.EscapeStep).Seconds()), rates
}

// setpoints holds the newest sound one.
type setpoints struct {
	newest    Setpoint
	stampedAt Moment
	wayOut    WayOut
	wayOutAt  Moment
	rivalAt   Moment // when a second sender was last heard
	bad       error  // why the last one was dropped
	dropped   uint64
}

// SetSetpoint takes the node's newest setpoint, and keeps its slice. One that it returns an error for is dropped and counted.
func (m *Machine) SetSetpoint(now time.Duration, setpoint Setpoint) error {
	m.Supervise(now)
	s := &m.setpoints
	stamp := now - max(setpoint.Age, 0)
	sameSender := setpoint.Sender == s.newest.Sender
	switch s.bad = setpoint.Validate(); {
	case s.bad != nil:
	case setpoint.Age.Abs() > m.config.SetpointTimeout:
		s.bad = fmt.Errorf("its stamp is %.2f s from the bridge's clock; the node is late, or the two clocks disagree", setpoint.Age.Abs().Seconds())
	case !sameSender && s.stampedAt.Within(m.config.SetpointTimeout, now):
		s.rivalAt, s.bad = Mark(now), ErrTwoNodes
	case sameSender && s.stampedAt.Happened && stamp < s.stampedAt.At:
		s.bad = errors.New("a newer one had overtaken it")
	default:
		s.newest, s.stampedAt = setpoint, Mark(stamp)
		return nil
	}
	s.dropped++
	return s.bad
}

// ErrTwoNodes is why a second sender is not obeyed, and why engaging is then refused.
var ErrTwoNodes = errors.New("two nodes are publishing setpoints; stop one, or give each aircraft its own namespace")

func (s *setpoints) stale(timeout, now time.Duration) error {
	switch {
	case s.stampedAt.Within(timeout, now):
		return nil
	case s.bad != nil:
		return fmt.Errorf("no usable setpoint: the last was dropped because %w", s.bad)
	}
	return fmt.Errorf("no setpoint in the last %v; check that the node runs, and what its status says", timeout)
}
