package bridge

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/pimppi/pimppi/pkg/projection"
)

const (
	lowestFloor = 30 // m; elevation files and the height estimate are each wrong by metres, and know no trees
	// The standard atmosphere is not known any better, and equal limits must pass at sea level.
	airspeedTolerance = 0.02
	angleTolerance    = 1e-3 // rad
)

// refusal says why control must not be taken now.
func (b *Bridge) refusal(now time.Duration) error {
	if err := b.disconnected(now); err != nil {
		return err
	}
	if err := b.checkVehicle(now); err != nil {
		return err
	}
	t := &b.telemetry
	switch {
	case !t.armed:
		return errors.New("the aircraft is not armed; arm and take off first")
	case !t.flying():
		return errors.New("the aircraft is on the ground, taking off or landing; engage once it is in the air")
	case t.mode == b.firmware.control.custom:
		return fmt.Errorf("the autopilot is in %s already, so something else may be flying it; switch to %s first",
			b.firmware.modeName(t.mode), b.firmware.modeName(b.firmware.hold.custom))
	case b.setpoints.rivalAt.within(2*b.config.SetpointTimeout, now):
		return errTwoNodes
	}
	if err := b.unfit(now); err != nil {
		return err
	}
	if least := b.setpoints.newest.Limits.Airspeed.Value.Min; t.air.Airspeed < least/2 {
		return fmt.Errorf("the airspeed is %.1f m/s, under half of the lower limit of %g; check the airspeed sensor", t.air.Airspeed, least)
	}
	return nil
}

// unfit says why control must be neither taken nor kept.
func (b *Bridge) unfit(now time.Duration) error {
	if err := b.telemetry.stale(now); err != nil {
		return err
	}
	if err := b.setpoints.stale(b.config.SetpointTimeout, now); err != nil {
		return err
	}
	if err := cmp.Or(b.checkParameters(), b.checkFailsafe(), b.checkPlanner(&b.setpoints.newest)); err != nil {
		return err
	}
	return b.checkLimits(b.setpoints.newest.Limits)
}

func (b *Bridge) checkVehicle(now time.Duration) error {
	switch {
	case b.config.SystemID == 0 && b.rivalAt.within(rivalMemory, now):
		return fmt.Errorf("systems %d and %d are both on the link; set system_id to the one to fly", b.system, b.rival)
	case !b.telemetry.fixedWing:
		return errors.New("the vehicle is not a fixed-wing aircraft")
	}
	return nil
}

func (b *Bridge) checkParameters() error {
	if unread := b.parameters.settings.unread; len(unread) > 0 {
		return fmt.Errorf("the autopilot has not given its parameters %s; wait a moment, or check that the link works both ways", strings.Join(unread, ", "))
	}
	return nil
}

func (b *Bridge) checkFailsafe() error {
	if weak := b.parameters.settings.failsafe; weak != nil && !b.config.Allow.WeakFailsafe {
		return fmt.Errorf("%w. To fly without, set allow.weak_failsafe", weak)
	}
	return nil
}

func (b *Bridge) checkPlanner(setpoint *Setpoint) error {
	switch allow := b.config.Allow; {
	case setpoint.Unbounded && !allow.Unbounded:
		return errors.New("the node runs one of the paper's planners or baselines, which break the limits and assume 5 Hz; " +
			"use the default preset, or set allow.unbounded")
	case setpoint.HasTerrain && !(setpoint.TerrainFloor >= lowestFloor) && !allow.LowTerrain:
		return fmt.Errorf("the node may fly %g m above the ground; raise terrain.band or terrain.floor to %d m, or set allow.low_terrain",
			setpoint.TerrainFloor, lowestFloor)
	}
	return nil
}

func (b *Bridge) envelope() envelope {
	s := &b.parameters.settings
	return envelope{
		airspeed: projection.Range{Min: s.leastAirspeed.value, Max: s.mostAirspeed.value}.Scale(b.telemetry.trueOverCalibrated()),
		roll:     projection.Symmetric(s.mostRoll.value), pitch: projection.Range{Min: s.leastPitch.value, Max: s.mostPitch.value},
		throttle: s.throttle,
	}
}

// checkLimits holds the node's limits against the autopilot's. If it had to be clamped, the aircraft would not fly the plan.
func (b *Bridge) checkLimits(limits Limits) error {
	s, allowed := &b.parameters.settings, b.envelope()
	for _, channel := range [...]struct {
		name, unit     string
		node, aircraft projection.Range
		tolerance      float64
		least, most    string
	}{
		{"airspeed", "m/s true", limits.Airspeed.Value, allowed.airspeed, airspeedTolerance * allowed.airspeed.Min, s.leastAirspeed.name, s.mostAirspeed.name},
		{"roll", "rad", limits.Roll.Value, allowed.roll, angleTolerance, s.mostRoll.name, s.mostRoll.name},
		{"pitch", "rad", limits.Pitch.Value, allowed.pitch, angleTolerance, s.leastPitch.name, s.mostPitch.name},
	} {
		node, aircraft := channel.node, channel.aircraft
		end, value, limit, name := "max", node.Max, aircraft.Max, channel.most
		if value <= limit+channel.tolerance && node.Min < aircraft.Min-channel.tolerance {
			end, value, limit, name = "min", node.Min, aircraft.Min, channel.least
		}
		switch {
		case !(aircraft.Min < aircraft.Max):
			return fmt.Errorf("the autopilot's %s and %s leave no room; correct them", channel.least, channel.most)
		case !b.config.Allow.WideLimits && (end == "min" || value > limit+channel.tolerance):
			return fmt.Errorf("the node's limits.%s.%s is %.3g, but the autopilot's %s allows %.3g %s; narrow the node's, "+
				"or set allow.wide_limits to have commands clamped", channel.name, end, value, name, limit, channel.unit)
		}
	}
	return nil
}
