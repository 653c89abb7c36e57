//go:build ros

package ros

import (
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	geometry "github.com/pimppi/pimppi/internal/ros/_msgs/geometry_msgs/msg"
	nav "github.com/pimppi/pimppi/internal/ros/_msgs/nav_msgs/msg"
	msgs "github.com/pimppi/pimppi/internal/ros/_msgs/pimppi_msgs/msg"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func writeOdometry(o bridge.Odometry, stamp time.Time) *nav.Odometry {
	orientation := topics.FromAttitude(o.Attitude.Euler())
	msg := &nav.Odometry{Header: header(stamp), ChildFrameId: topics.BodyFrame}
	msg.Pose.Pose = geometry.Pose{Position: worldPoint(o.Position), Orientation: geometry.Quaternion(orientation)}
	msg.Twist.Twist = geometry.Twist{
		Linear:  geometry.Vector3(orientation.ToBody(topics.FromNED(o.Velocity))),
		Angular: geometry.Vector3(topics.FromFRD(o.BodyRates.Roll, o.BodyRates.Pitch, o.BodyRates.Yaw)),
	}
	return msg
}

func writeAirData(a bridge.AirData, stamp time.Time) *msgs.AirData {
	return &msgs.AirData{
		Header: header(stamp), TrueAirspeed: a.Airspeed, Wind: worldVector(a.Wind), HasWind: a.Wind != rollout.Vector{},
		TurnGain: a.TurnGain,
	}
}

func writeAutopilotState(state bridge.State, stamp time.Time) *msgs.AutopilotState {
	return &msgs.AutopilotState{
		Header: header(stamp), Connected: state.Connected, Armed: state.Armed, Engaged: state.Engaged, Mode: state.Mode, Reason: state.Reason,
		Escaping: state.Escaping, Firmware: state.Firmware, HoldRadius: state.HoldRadius,
		DroppedTelemetry: state.DroppedTelemetry, DroppedSetpoints: state.DroppedSetpoints,
	}
}

func writeOrigin(origin bridge.Origin, stamp time.Time) *msgs.Origin {
	return &msgs.Origin{
		Header: header(stamp), Latitude: origin.Latitude, Longitude: origin.Longitude, Altitude: origin.Altitude,
		EarthRadius: origin.EarthRadius, HasHome: origin.HasHome, Home: worldPoint(origin.Home),
	}
}

func writeTraffic(traffic []bridge.Aircraft, stamp time.Time) *msgs.ObstacleArray {
	return &msgs.ObstacleArray{Header: header(stamp), Source: "adsb", Obstacles: convert(traffic, func(a bridge.Aircraft) msgs.Obstacle {
		return msgs.Obstacle{
			Id: fmt.Sprintf("%06X", a.ICAO), Position: worldPoint(a.Position), Velocity: worldVector(a.Velocity), Radius: a.Radius,
		}
	})}
}

func writeMission(mission bridge.Mission, stamp time.Time) *nav.Path {
	return &nav.Path{Header: header(stamp), Poses: convert(mission.Points, func(point rollout.Vector) geometry.PoseStamped {
		return geometry.PoseStamped{Header: header(stamp), Pose: geometry.Pose{Position: worldPoint(point), Orientation: geometry.Quaternion{W: 1}}}
	})}
}

func writeAutopilotFence(fence *rollout.Fence, stamp time.Time) *msgs.Fence {
	msg := &msgs.Fence{Header: header(stamp), Source: "autopilot", Zones: convert(fence.Zones, func(zone rollout.Zone) msgs.Zone {
		return msgs.Zone{Polygon: convert(zone.Polygon, worldPoint), Centre: worldPoint(zone.Centre), Radius: zone.Radius, Exclude: zone.Exclude}
	})}
	if msg.HasFloor = !math.IsInf(fence.Heights.Min, 0); msg.HasFloor {
		msg.Floor = fence.Heights.Min
	}
	if msg.HasCeiling = !math.IsInf(fence.Heights.Max, 0); msg.HasCeiling {
		msg.Ceiling = fence.Heights.Max
	}
	return msg
}

func readSetpoint(msg *msgs.Setpoint, now time.Time) bridge.Setpoint {
	setpoint := bridge.Setpoint{
		Sender:  msg.Sender,
		Command: rollout.Command{Airspeed: msg.Airspeed, Roll: msg.Roll, Pitch: msg.Pitch},
		Rates:   rollout.Command{Airspeed: msg.AirspeedRate, Roll: msg.RollRate, Pitch: msg.PitchRate},
		Limits:  bridge.Limits{Airspeed: readBounds(msg.Limits.Airspeed), Roll: readBounds(msg.Limits.Roll), Pitch: readBounds(msg.Limits.Pitch)},

		Unbounded: msg.Unbounded, HasTerrain: msg.HasTerrain, TerrainFloor: msg.TerrainFloor, HoldClear: msg.HoldClear,
		Escape: convert(msg.Escape, func(c msgs.Command) rollout.Command { return rollout.Command(c) }),
	}
	// Past an hour it is refused all the same, and NaN has no duration.
	if msg.EscapeStep > 0 {
		setpoint.EscapeStep = time.Duration(min(msg.EscapeStep, time.Hour.Seconds()) * float64(time.Second))
	}
	if stamp := readTime(msg.Header.Stamp); stamp.UnixNano() != 0 {
		setpoint.Age = now.Sub(stamp)
	}
	return setpoint
}

func readWayOut(msg *msgs.WayOut, now time.Time) bridge.WayOut {
	way := bridge.WayOut{Sender: msg.Sender, Lack: msg.Lack, WayOut: wayout.WayOut{
		Track: convert(msg.Track, func(p msgs.TrackPoint) wayout.Point {
			return wayout.Point{Position: topics.ToNED(topics.Vector(p.Position)), Velocity: topics.ToNED(topics.Vector(p.Velocity)), Command: rollout.Command(p.Command)}
		}),
		Circle: wayout.Circle{Centre: topics.ToNED(topics.Vector(msg.Centre)), Radius: msg.Radius, Clockwise: msg.Clockwise, Gradient: msg.Gradient},
		Model:  rollout.Model{Lag: rollout.Command(msg.Lag), TurnGain: msg.TurnGain, Climb: projection.Range{Min: msg.ClimbMin, Max: msg.ClimbMax}},
		Wind:   topics.ToNED(topics.Vector(msg.Wind)), Gust: msg.Gust,
		HandBack: topics.ToNED(topics.Vector(msg.HandBack)), HandBackRadius: msg.HandBackRadius,
	}}
	if stamp := readTime(msg.Header.Stamp); stamp.UnixNano() != 0 {
		way.Age = now.Sub(stamp)
	}
	return way
}

func readBounds(b msgs.Bounds) projection.Bounds {
	return projection.Bounds{
		Value:        projection.Range{Min: b.Min, Max: b.Max},
		Rate:         projection.Range{Min: b.RateMin, Max: b.RateMax},
		Acceleration: projection.Range{Min: b.AccelerationMin, Max: b.AccelerationMax},
	}
}
