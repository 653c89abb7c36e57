package bag

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/topics"
)

type mirrored struct {
	topic   string
	content any
}

// mirror returns the messages on the node's topics that say what an entry says, to within rounding.
func mirror(stamp time.Time, what any) (messages []mirrored) {
	add := func(topic string, content any) { messages = append(messages, mirrored{topic, content}) }
	switch what := what.(type) {
	case guidance.Odometry:
		// The nose points along the flight path, since guidance is not told the pitch attitude.
		attitude := topics.FromAttitude(what.Roll, math.Atan2(-what.Velocity.Down, what.Velocity.Level().Norm()), what.Yaw)
		add("odometry", topics.NewOdometry(stamp.Add(-what.Age), what.Position, what.Velocity, attitude))
	case guidance.AirData:
		add("air_data", topics.NewAirData(stamp, what))
	case guidance.AutopilotState:
		add("autopilot_state", topics.NewAutopilotState(stamp, what))
	case guidance.Goal:
		add("goal", topics.NewGoal(stamp, what))
	case guidance.Path:
		add("path", topics.NewPath(stamp, what))
	case guidance.Obstacles:
		add("obstacles", topics.NewObstacleArray(stamp, what))
	case guidance.Fence:
		add("fence", topics.NewFence(stamp, "", what.Fence))
	case Tick:
		if what.HasSetpoint {
			add("setpoint", topics.NewSetpoint(stamp, 0, what.Setpoint))
		}
		add("status", topics.NewStatus(stamp, what.Status, what.Took))
		if len(what.Plan) > 0 {
			add("plan", topics.NewPlan(stamp, what.Plan, what.PlanStep))
		}
	}
	return messages
}
