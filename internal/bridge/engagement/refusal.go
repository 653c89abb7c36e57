package engagement

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
	"github.com/pimppi/pimppi/pkg/projection"
)

const (
	lowestFloor = 30 // m; elevation files and the height estimate are each wrong by metres, and know no trees
	// The standard atmosphere is not known any better, and equal limits must pass at sea level.
	airspeedTolerance = 0.02
	angleTolerance    = 1e-3 // rad
)

// refusal says why control must not be taken now.
func (m *Machine) refusal(now time.Duration) error {
	if err := m.autopilot.Refusal(now); err != nil {
		return err
	}
	switch {
	case !m.Armed:
		return errors.New("the aircraft is not armed; arm and take off first")
	case m.OnGround:
		return errors.New("the aircraft is on the ground, taking off or landing; engage once it is in the air")
	case m.Hovering:
		return errors.New("the aircraft hovers, or is in a transition; engage once it flies on its wings")
	case m.Mode == m.Settings.Control:
		return fmt.Errorf("the autopilot is in %s already, so something else may be flying it; switch to %s first", m.Mode.Name, m.Settings.Hold.Name)
	case m.setpoints.rivalAt.Within(2*m.config.SetpointTimeout, now):
		return ErrTwoNodes
	}
	if err := m.unfit(now); err != nil {
		return err
	}
	if least := m.setpoints.newest.Limits.Airspeed.Value.Min; m.air.Airspeed < least/2 {
		return fmt.Errorf("the airspeed is %.1f m/s, under half of the lower limit of %g; check the airspeed sensor", m.air.Airspeed, least)
	}
	return nil
}

// unfit says why control must be neither taken nor kept.
func (m *Machine) unfit(now time.Duration) error {
	newest := &m.setpoints.newest
	return cmp.Or(m.stale(now), m.setpoints.stale(m.config.SetpointTimeout, now),
		m.checkParameters(), m.Settings.Unflyable, m.checkFailsafe(), m.checkPlanner(newest), m.checkLimits(newest.Limits))
}

// Check is one line of a pre-flight inspection.
type Check struct {
	Name   string
	Detail string
	Fault  error // with its cure; nil if all is well
}

// Checks are those of engaging that can be made on the ground, for a node that would send such a setpoint.
func (m *Machine) Checks(planned Setpoint) []Check {
	checks := []Check{{"parameters", "read", cmp.Or(m.checkParameters(), m.Settings.Unflyable)}, {"planner", "may fly an aircraft", m.checkPlanner(&planned)}}
	if m.checkParameters() != nil {
		return checks
	}
	failsafe, limits := "acts if the bridge dies", "the planner's are within the autopilot's"
	if m.Settings.Failsafe != nil {
		failsafe = "would not help, but allow.weak_failsafe is set"
	}
	if m.config.Allow.WideLimits {
		limits = "not compared, since allow.wide_limits is set"
	}
	return append(checks, Check{"failsafe", failsafe, m.checkFailsafe()}, Check{"limits", limits, m.checkLimits(planned.Limits)})
}

func (m *Machine) checkParameters() error {
	if unread := m.Settings.Unread; len(unread) > 0 {
		return fmt.Errorf("the autopilot has not given its parameters %s; wait a moment, or check that the link works both ways", strings.Join(unread, ", "))
	}
	return nil
}

func (m *Machine) checkFailsafe() error {
	if weak := m.Settings.Failsafe; weak != nil && !m.config.Allow.WeakFailsafe {
		return fmt.Errorf("if the bridge died, the autopilot's failsafe would not help: %w. To fly without, set allow.weak_failsafe", weak)
	}
	return nil
}

func (m *Machine) checkPlanner(setpoint *Setpoint) error {
	switch allow := m.config.Allow; {
	case setpoint.Unbounded && !allow.Unbounded:
		return errors.New("the node runs one of the paper's planners or baselines, which break the limits and assume 5 Hz; " +
			"use the default preset, or set allow.unbounded")
	case setpoint.HasTerrain && !(setpoint.TerrainFloor >= lowestFloor) && !allow.LowTerrain:
		return fmt.Errorf("the node may fly %g m above the ground; raise terrain.band or terrain.floor to %d m, or set allow.low_terrain",
			setpoint.TerrainFloor, lowestFloor)
	}
	return nil
}

func (m *Machine) allowed() loops.Envelope {
	s := &m.Settings
	return loops.Envelope{
		Airspeed: projection.Range{Min: s.LeastAirspeed.Value, Max: s.MostAirspeed.Value}.Scale(atmosphere.TrueOverCalibrated(m.altitude)),
		Roll:     projection.Symmetric(s.MostRoll.Value), Pitch: projection.Range{Min: s.LeastPitch.Value, Max: s.MostPitch.Value},
		Throttle: s.Throttle,
	}
}

// checkLimits holds the node's limits against the autopilot's. If it had to be clamped, the aircraft would not fly the plan.
func (m *Machine) checkLimits(limits Limits) error {
	s, allowed := &m.Settings, m.allowed()
	for _, channel := range [...]struct {
		name, unit     string
		node, aircraft projection.Range
		tolerance      float64
		least, most    string
	}{
		{"airspeed", "m/s true", limits.Airspeed.Value, allowed.Airspeed, airspeedTolerance * allowed.Airspeed.Min, s.LeastAirspeed.Name, s.MostAirspeed.Name},
		{"roll", "rad", limits.Roll.Value, allowed.Roll, angleTolerance, s.MostRoll.Name, s.MostRoll.Name},
		{"pitch", "rad", limits.Pitch.Value, allowed.Pitch, angleTolerance, s.LeastPitch.Name, s.MostPitch.Name},
	} {
		node, aircraft := channel.node, channel.aircraft
		end, value, limit, name := "max", node.Max, aircraft.Max, channel.most
		if value <= limit+channel.tolerance && node.Min < aircraft.Min-channel.tolerance {
			end, value, limit, name = "min", node.Min, aircraft.Min, channel.least
		}
		switch {
		case !(aircraft.Min < aircraft.Max):
			return fmt.Errorf("the autopilot's %s and %s leave no room; correct them", channel.least, channel.most)
		case !m.config.Allow.WideLimits && (end == "min" || value > limit+channel.tolerance):
			return fmt.Errorf("the node's limits.%s.%s is %.3g, but the autopilot's %s allows %.3g %s; narrow the node's, "+
				"or set allow.wide_limits to have commands clamped", channel.name, end, value, name, limit, channel.unit)
		}
	}
	slowest, steepest := limits.Airspeed.Value.Min, max(limits.Roll.Value.Max, -limits.Roll.Value.Min)
	if most := s.MostRollAt(slowest / atmosphere.TrueOverCalibrated(m.altitude)); !m.config.Allow.WideLimits && steepest > most+angleTolerance {
		return fmt.Errorf("the node's limits.roll.max is %.3g, but at %.3g m/s the autopilot's stall prevention allows %.3g rad, going by %s; "+
			"lower it, raise limits.airspeed.min, or set allow.wide_limits", steepest, slowest, most, s.StallSpeed.Name)
	}
	return nil
}
