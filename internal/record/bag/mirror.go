package bag

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

type mirrored struct {
	topic   string
	content any
}

// mirror returns the messages on the node's topics that say what an entry says, to within rounding.
func mirror(stamp time.Time, what any) []mirrored {
	at := headerAt(stamp)
	switch what := what.(type) {
	case guidance.Odometry:
		return []mirrored{{"odometry", mirrorOdometry(stamp, what)}}
	case guidance.AirData:
		return []mirrored{{"air_data", airDataMessage{headerAt(stamp.Add(-what.Age)), what.Airspeed, topics.FromNED(what.Wind), what.HasWind, what.TurnGain}}}
	case guidance.AutopilotState:
		return []mirrored{{"autopilot_state", autopilotMessage{headerAt(stamp.Add(-what.Age)), what.Connected, what.Armed, what.Engaged, what.Mode, what.HoldRadius}}}
	case guidance.Goal:
		return []mirrored{{"goal", mirrorPoint(at, what.Position, what.KeepHeight)}}
	case guidance.Path:
		path := pathMessage{Header: at}
		for i, waypoint := range what.Waypoints {
			path.Poses = append(path.Poses, mirrorPoint(at, waypoint, what.KeepHeight || i < what.Heightless))
		}
		return []mirrored{{"path", path}}
	case guidance.Obstacles:
		message := obstaclesMessage{Header: headerAt(stamp.Add(-what.Age)), Source: what.Source}
		for _, o := range what.List {
			message.Obstacles = append(message.Obstacles,
				topics.Obstacle{ID: o.ID, Position: topics.FromNED(o.Position), Velocity: topics.FromNED(o.Velocity), Radius: o.Radius})
		}
		return []mirrored{{"obstacles", message}}
	case guidance.Fence:
		return []mirrored{{"fence", fenceMessage{at, SourcedFence{Fence: mirrorFence(what.Fence)}}}}
	case Tick:
		return mirrorTick(stamp, what)
	}
	return nil
}

// mirrorOdometry points the nose along the flight path, since the pilot is not told the pitch attitude.
func mirrorOdometry(stamp time.Time, o guidance.Odometry) odometryMessage {
	attitude := topics.FromAttitude(o.Roll, math.Atan2(-o.Velocity.Down, o.Velocity.Level().Norm()), o.Yaw)
	message := odometryMessage{Header: headerAt(stamp.Add(-o.Age)), ChildFrameID: topics.BodyFrame}
	message.Pose.Pose = pose{topics.FromNED(o.Position), attitude}
	message.Twist.Twist.Linear = attitude.ToBody(topics.FromNED(o.Velocity))
	return message
}

// mirrorPoint keeps a true height of 0, as a scenario may have, apart from the z = 0 that means none.
func mirrorPoint(at header, position rollout.Vector, heightless bool) poseMessage {
	if heightless {
		position.Down = 0
	} else if math.Abs(position.Down) < topics.LeastHeight {
		position.Down = -topics.LeastHeight
	}
	return poseMessage{at, pose{topics.FromNED(position), topics.Quaternion{W: 1}}}
}

func mirrorFence(fence *rollout.Fence) (message topics.Fence) {
	if fence == nil {
		return message
	}
	message.Floor, message.HasFloor = fence.Heights.Min, !math.IsInf(fence.Heights.Min, 0)
	message.Ceiling, message.HasCeiling = fence.Heights.Max, !math.IsInf(fence.Heights.Max, 0)
	for _, zone := range fence.Zones {
		shape := topics.Zone{Centre: topics.FromNED(zone.Centre), Radius: zone.Radius, Exclude: zone.Exclude}
		for _, corner := range zone.Polygon {
			shape.Polygon = append(shape.Polygon, topics.FromNED(corner))
		}
		message.Zones = append(message.Zones, shape)
	}
	return message
}

func mirrorTick(stamp time.Time, tick Tick) (messages []mirrored) {
	at := headerAt(stamp)
	if tick.HasSetpoint {
		messages = append(messages, mirrored{"setpoint", mirrorSetpoint(at, tick.Setpoint)})
	}
	messages = append(messages, mirrored{"status", mirrorStatus(at, tick)})
	if len(tick.Plan) == 0 {
		return messages
	}
	plan := pathMessage{Header: at}
	for i, state := range tick.Plan {
		plan.Poses = append(plan.Poses, poseMessage{
			headerAt(stamp.Add(time.Duration(i) * tick.PlanStep)),
			pose{topics.FromNED(state.Position), topics.FromAttitude(state.Flown.Roll, state.Flown.Pitch, state.Yaw)},
		})
	}
	return append(messages, mirrored{"plan", plan})
}

func mirrorSetpoint(at header, s guidance.Setpoint) setpointMessage {
	bounds := func(b projection.Bounds) boundsMessage {
		return boundsMessage{b.Value.Min, b.Value.Max, b.Rate.Min, b.Rate.Max, b.Acceleration.Min, b.Acceleration.Max}
	}
	message := setpointMessage{
		Header: at, Command: s.Command, AirspeedRate: s.Rate.Airspeed, RollRate: s.Rate.Roll, PitchRate: s.Rate.Pitch,
		Unbounded: s.Unbounded, HasTerrain: !math.IsInf(s.Floor, 1), TerrainFloor: s.Floor,
		HoldClear: s.HoldClear, Escape: s.Escape, EscapeStep: wayout.Step.Seconds(),
	}
	message.Limits.Airspeed, message.Limits.Roll, message.Limits.Pitch = bounds(s.Limits.Airspeed), bounds(s.Limits.Roll), bounds(s.Limits.Pitch)
	return message
}

func mirrorStatus(at header, tick Tick) statusMessage {
	s := tick.Status
	message := statusMessage{
		Header: at, State: string(s.State), Reason: s.Reason, Unsafe: s.Unsafe, Backend: s.Backend, TickTime: tick.Took.Seconds(),
		ObstacleClearance: s.ObstacleClearance, GroundClearance: s.GroundClearance, Dropped: s.Dropped, LastDrop: s.LastDrop,
		FenceClearance: s.FenceClearance, Cost: s.Costs.Total(), EffectiveSamples: s.EffectiveSamples, Wind: topics.FromNED(s.Wind),
		Waypoint: uint32(s.Waypoint), WaypointsLeft: uint32(s.WaypointsLeft), Skipped: uint32(len(s.Skipped)),
	}
	message.CostShares = cost.Shares(s.Costs)
	if len(s.Skipped) > 0 {
		message.LastSkip = s.Skipped[len(s.Skipped)-1].String()
	}
	return message
}
