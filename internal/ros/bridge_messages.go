//go:build ros

package ros

import (
	"time"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// The bridge's types are converted here, since topics is below the bridge, and the bridge must not reach the planner through it.

func writeOdometry(o bridge.Odometry, stamp time.Time) *topics.Odometry {
	msg := topics.NewOdometry(stamp, o.Position, o.Velocity, topics.FromAttitude(o.Attitude.Euler()))
	msg.Twist.Angular = topics.FromFRD(o.BodyRates.Roll, o.BodyRates.Pitch, o.BodyRates.Yaw)
	return msg
}

func writeAirData(a bridge.AirData, stamp time.Time) *topics.AirData {
	return &topics.AirData{
		Header: topics.NewHeader(stamp), TrueAirspeed: a.Airspeed, Wind: topics.FromNED(a.Wind), HasWind: a.Wind != rollout.Vector{}, TurnGain: a.TurnGain,
	}
}

func writeAutopilotState(state bridge.State, stamp time.Time) *topics.AutopilotState {
	return &topics.AutopilotState{
		Header: topics.NewHeader(stamp), Connected: state.Connected, Armed: state.Armed, Engaged: state.Engaged, Mode: state.Mode, Reason: state.Reason,
		Escaping: state.Escaping, Firmware: state.Firmware, HoldRadius: state.HoldRadius,
		DroppedTelemetry: state.DroppedTelemetry, DroppedSetpoints: state.DroppedSetpoints,
	}
}

func writeOrigin(origin bridge.Origin, stamp time.Time) *topics.Origin {
	return &topics.Origin{
		Header: topics.NewHeader(stamp), Latitude: origin.Latitude, Longitude: origin.Longitude, Altitude: origin.Altitude,
		EarthRadius: origin.EarthRadius, HasHome: origin.HasHome, Home: topics.FromNED(origin.Home),
	}
}

// writeTraffic puts each aircraft back where it was sighted.
func writeTraffic(traffic []bridge.Aircraft, stamp time.Time) *topics.AircraftArray {
	return topics.NewAircraftArray(stamp, guidance.Traffic{Source: "adsb", List: topics.Each(traffic, func(a bridge.Aircraft) guidance.Aircraft {
		return guidance.Aircraft{ID: a.Address(), Callsign: a.Callsign, Position: a.After(-a.Age.Seconds()).Position, Velocity: a.Velocity, Age: a.Age}
	})})
}

func writeSpheres(traffic []bridge.Aircraft, stamp time.Time) *topics.ObstacleArray {
	return &topics.ObstacleArray{Header: topics.NewHeader(stamp), Source: "adsb", Obstacles: topics.Each(traffic, func(a bridge.Aircraft) topics.Obstacle {
		return topics.Obstacle{ID: a.Address(), Position: topics.FromNED(a.Position), Velocity: topics.FromNED(a.Velocity), Radius: a.Radius}
	})}
}

func writeMission(mission bridge.Mission, stamp time.Time) *topics.Path {
	pose := func(point rollout.Vector) topics.PoseStamped { return topics.NewPoint(stamp, point) }
	return &topics.Path{Header: topics.NewHeader(stamp), Poses: topics.Each(mission.Points, pose)}
}

func writeRally(r bridge.Rally, stamp time.Time) *topics.Rally {
	return topics.NewRally(stamp, guidance.Rally{Points: r.Points, ReturnHeight: r.Height, KeepsHigher: r.KeepsHigher, ToRally: r.ToRally, OrHome: r.OrHome})
}

// writeAutopilotFence sends 0 for a floor or a ceiling that the autopilot lacks.
func writeAutopilotFence(fence *rollout.Fence, stamp time.Time) *topics.Fence {
	msg := topics.NewFence(stamp, guidance.Fence{Fence: fence})
	msg.Source = "autopilot"
	if !msg.HasFloor {
		msg.Floor = 0
	}
	if !msg.HasCeiling {
		msg.Ceiling = 0
	}
	return msg
}

func readSetpoint(msg *topics.Setpoint, now time.Time) bridge.Setpoint {
	setpoint := bridge.Setpoint{
		Sender: msg.Sender, Age: msg.Age(now),
		Command: rollout.Command{Airspeed: msg.Airspeed, Roll: msg.Roll, Pitch: msg.Pitch},
		Rates:   rollout.Command{Airspeed: msg.AirspeedRate, Roll: msg.RollRate, Pitch: msg.PitchRate},
		Limits:  bridge.Limits{Airspeed: msg.Limits.Airspeed.Ranges(), Roll: msg.Limits.Roll.Ranges(), Pitch: msg.Limits.Pitch.Ranges()},

		Unbounded: msg.Unbounded, HasTerrain: msg.HasTerrain, TerrainFloor: msg.TerrainFloor, HoldClear: msg.HoldClear, Escape: msg.Escape,
	}
	// Past an hour it is refused all the same, and NaN has no duration.
	if msg.EscapeStep > 0 {
		setpoint.EscapeStep = time.Duration(min(msg.EscapeStep, time.Hour.Seconds()) * float64(time.Second))
	}
	return setpoint
}

func readWayOut(msg *topics.WayOut, now time.Time) bridge.WayOut {
	return bridge.WayOut{Sender: msg.Sender, Lack: msg.Lack, Age: msg.Age(now), WayOut: msg.Way()}
}
