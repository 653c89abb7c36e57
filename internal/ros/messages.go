//go:build ros

package ros

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/onboard/loop"
	"github.com/pimppi/pimppi/internal/planner/cost"
	builtin "github.com/pimppi/pimppi/internal/ros/_msgs/builtin_interfaces/msg"
	geometry "github.com/pimppi/pimppi/internal/ros/_msgs/geometry_msgs/msg"
	nav "github.com/pimppi/pimppi/internal/ros/_msgs/nav_msgs/msg"
	msgs "github.com/pimppi/pimppi/internal/ros/_msgs/pimppi_msgs/msg"
	std "github.com/pimppi/pimppi/internal/ros/_msgs/std_msgs/msg"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// This file copies fields between the generated types and ours. It decides nothing.

func header(stamp time.Time) std.Header {
	return std.Header{Stamp: writeTime(stamp), FrameId: topics.WorldFrame}
}

func worldPoint(v rollout.Vector) geometry.Point { return geometry.Point(topics.FromNED(v)) }

func worldVector(v rollout.Vector) geometry.Vector3 { return geometry.Vector3(topics.FromNED(v)) }

func writeTime(t time.Time) builtin.Time {
	return builtin.Time{Sec: int32(t.Unix()), Nanosec: uint32(t.Nanosecond())}
}

func readTime(t builtin.Time) time.Time { return time.Unix(int64(t.Sec), int64(t.Nanosec)) }

func readOdometry(msg *nav.Odometry) topics.Odometry {
	pose, twist := msg.Pose.Pose, msg.Twist.Twist
	return topics.Odometry{
		Stamp: readTime(msg.Header.Stamp), Frame: msg.Header.FrameId, ChildFrame: msg.ChildFrameId,
		Position: topics.Vector(pose.Position), Orientation: topics.Quaternion(pose.Orientation),
		Linear: topics.Vector(twist.Linear), Angular: topics.Vector(twist.Angular),
	}
}

func readAirData(msg *msgs.AirData) topics.AirData {
	return topics.AirData{
		Stamp: readTime(msg.Header.Stamp), Frame: msg.Header.FrameId,
		TrueAirspeed: msg.TrueAirspeed, Wind: topics.Vector(msg.Wind), HasWind: msg.HasWind, TurnGain: msg.TurnGain,
	}
}

func readAutopilotState(msg *msgs.AutopilotState) topics.AutopilotState {
	return topics.AutopilotState{
		Stamp: readTime(msg.Header.Stamp), Connected: msg.Connected, Armed: msg.Armed, Engaged: msg.Engaged, Mode: msg.Mode, HoldRadius: msg.HoldRadius,
	}
}

func readPose(msg *geometry.PoseStamped) topics.Pose {
	return topics.Pose{
		Frame: msg.Header.FrameId, Position: topics.Vector(msg.Pose.Position), Orientation: topics.Quaternion(msg.Pose.Orientation),
	}
}

func readPath(msg *nav.Path) topics.Path {
	path := topics.Path{Frame: msg.Header.FrameId, Poses: make([]topics.Pose, len(msg.Poses))}
	for i := range msg.Poses {
		path.Poses[i] = readPose(&msg.Poses[i])
	}
	return path
}

func readObstacles(msg *msgs.ObstacleArray) topics.Obstacles {
	obstacles := topics.Obstacles{
		Stamp: readTime(msg.Header.Stamp), Frame: msg.Header.FrameId, Source: msg.Source, List: make([]topics.Obstacle, len(msg.Obstacles)),
	}
	for i, item := range msg.Obstacles {
		obstacles.List[i] = topics.Obstacle{
			ID: item.Id, Position: topics.Vector(item.Position), Velocity: topics.Vector(item.Velocity), Radius: item.Radius,
		}
	}
	return obstacles
}

func readFence(msg *msgs.Fence) topics.Fence {
	fence := topics.Fence{
		Frame: msg.Header.FrameId, Zones: make([]topics.Zone, len(msg.Zones)),
		HasFloor: msg.HasFloor, Floor: msg.Floor, HasCeiling: msg.HasCeiling, Ceiling: msg.Ceiling,
	}
	for i, zone := range msg.Zones {
		fence.Zones[i] = topics.Zone{Centre: topics.Vector(zone.Centre), Radius: zone.Radius, Exclude: zone.Exclude}
		for _, corner := range zone.Polygon {
			fence.Zones[i].Polygon = append(fence.Zones[i].Polygon, topics.Vector(corner))
		}
	}
	return fence
}

func readOrigin(msg *msgs.Origin) topics.Origin {
	return topics.Origin{
		Latitude: msg.Latitude, Longitude: msg.Longitude, Altitude: msg.Altitude, EarthRadius: msg.EarthRadius,
		Home: topics.Vector(msg.Home), HasHome: msg.HasHome,
	}
}

func writeSetpoint(tick loop.Tick, sender uint64) *msgs.Setpoint {
	command, rate, limits := tick.Setpoint.Command, tick.Setpoint.Rate, tick.Setpoint.Limits
	escape := convert(tick.Setpoint.Escape, func(c rollout.Command) msgs.Command { return msgs.Command(c) })
	return &msgs.Setpoint{
		Unbounded: tick.Setpoint.Unbounded, HasTerrain: !math.IsInf(tick.Setpoint.Floor, 1), TerrainFloor: tick.Setpoint.Floor,
		HoldClear: tick.Setpoint.HoldClear, Escape: escape, EscapeStep: wayout.Step.Seconds(),
		Header: header(tick.Stamp), Sender: sender,
		Airspeed: command.Airspeed, Roll: command.Roll, Pitch: command.Pitch,
		AirspeedRate: rate.Airspeed, RollRate: rate.Roll, PitchRate: rate.Pitch,
		Limits: msgs.Limits{Airspeed: writeBounds(limits.Airspeed), Roll: writeBounds(limits.Roll), Pitch: writeBounds(limits.Pitch)},
	}
}

func writeWayOut(tick loop.Tick, sender uint64) *msgs.WayOut {
	way, verdict := tick.Picture.WayOut()
	msg := &msgs.WayOut{
		Header: header(tick.Stamp), Sender: sender, Flown: tick.Status.OnWayOut,
		Track: convert(way.Track, func(p wayout.Point) msgs.TrackPoint {
			return msgs.TrackPoint{Position: worldPoint(p.Position), Velocity: worldVector(p.Velocity), Command: msgs.Command(p.Command)}
		}),
		Centre: worldPoint(way.Circle.Centre), Radius: way.Circle.Radius, Clockwise: way.Circle.Clockwise, Gradient: way.Circle.Gradient,
		HandBack: worldPoint(way.HandBack), HandBackRadius: way.HandBackRadius, Wind: worldVector(way.Wind), Gust: way.Gust,
		Lag: msgs.Command(way.Model.Lag), TurnGain: way.Model.TurnGain, ClimbMin: way.Model.Climb.Min, ClimbMax: way.Model.Climb.Max,
	}
	switch {
	case tick.Setpoint.Unbounded:
		msg.Lack = "the paper's planners keep none"
	case tick.Status.NoWayOut:
		msg.Lack = verdict.Cause()
	}
	return msg
}

func writeBounds(b projection.Bounds) msgs.Bounds {
	return msgs.Bounds{
		Min: b.Value.Min, Max: b.Value.Max, RateMin: b.Rate.Min, RateMax: b.Rate.Max,
		AccelerationMin: b.Acceleration.Min, AccelerationMax: b.Acceleration.Max,
	}
}

func writePlan(tick loop.Tick) *nav.Path {
	path := &nav.Path{Header: header(tick.Stamp), Poses: make([]geometry.PoseStamped, len(tick.Plan))}
	for i, state := range tick.Plan {
		path.Poses[i] = geometry.PoseStamped{
			Header: header(tick.Stamp.Add(time.Duration(i) * tick.PlanStep)),
			Pose: geometry.Pose{
				Position:    worldPoint(state.Position),
				Orientation: geometry.Quaternion(topics.FromAttitude(state.Flown.Roll, state.Flown.Pitch, state.Yaw)),
			},
		}
	}
	return path
}

func writeStatus(tick loop.Tick) *msgs.Status {
	status, costs := tick.Status, tick.Status.Costs
	msg := &msgs.Status{
		Header: header(tick.Stamp), State: string(status.State), Reason: status.Reason, Unsafe: status.Unsafe,
		ObstacleClearance: status.ObstacleClearance, GroundClearance: status.GroundClearance, FenceClearance: status.FenceClearance,
		Cost: costs.Total(), EffectiveSamples: status.EffectiveSamples, Wind: worldVector(status.Wind),
		Waypoint: uint32(status.Waypoint), WaypointsLeft: uint32(status.WaypointsLeft), Skipped: uint32(len(status.Skipped)),
		Backend: status.Backend, TickTime: tick.Took.Seconds(), Dropped: status.Dropped, LastDrop: status.LastDrop,
	}
	shares := cost.Shares(costs)
	msg.CostShares = msgs.Costs{
		Goal: shares.Goal, Pitch: shares.Pitch, Climb: shares.Climb, Obstacles: shares.Obstacles,
		Terrain: shares.Terrain, Fence: shares.Fence, WayOut: shares.WayOut,
	}
	if count := len(status.Skipped); count > 0 {
		msg.LastSkip = status.Skipped[count-1].String()
	}
	return msg
}
