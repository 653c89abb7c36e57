package topics

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Odometry is nav_msgs/Odometry. The twist is in the child frame.
type Odometry struct {
	Header
	ChildFrameID string
	Pose         struct {
		Pose
		Covariance [36]float64
	}
	Twist struct {
		Twist
		Covariance [36]float64
	}
}

// Twist is geometry_msgs/Twist.
type Twist struct{ Linear, Angular Vector }

// NewOdometry takes the velocity over the ground, and leaves the angular velocity 0.
func NewOdometry(stamp time.Time, position, velocity rollout.Vector, attitude Quaternion) *Odometry {
	o := &Odometry{Header: NewHeader(stamp), ChildFrameID: BodyFrame}
	o.Pose.Pose, o.Twist.Linear = Pose{FromNED(position), attitude}, attitude.ToBody(FromNED(velocity))
	return o
}

// mirrorOdometry points the nose along the flight path, since guidance is not told the pitch attitude.
func mirrorOdometry(now time.Time, o guidance.Odometry) *Odometry {
	attitude := FromAttitude(o.Roll, math.Atan2(-o.Velocity.Down, o.Velocity.Level().Norm()), o.Yaw)
	return NewOdometry(now.Add(-o.Age), o.Position, o.Velocity, attitude)
}

// Input implements [Input].
func (o Odometry) Input(arrival time.Time) (guidance.Input, error) {
	attitude := o.Pose.Orientation
	if err := cmp.Or(checkFrame(o.FrameID), checkChildFrame(o.ChildFrameID), attitude.check()); err != nil {
		return nil, fmt.Errorf("odometry: %w", err)
	}
	if !ToNED(o.Twist.Angular).Finite() {
		return nil, errors.New("odometry: the angular velocity is not finite")
	}
	input := guidance.Odometry{Position: ToNED(o.Pose.Position), Velocity: ToNED(attitude.ToWorld(o.Twist.Linear))}
	input.Roll, _, input.Yaw = attitude.Attitude()
	input.Stamp, input.Age = o.date(arrival)
	return input, nil
}

// AirData is pimppi_msgs/AirData.
type AirData struct {
	Header
	TrueAirspeed float64
	Wind         Vector
	HasWind      bool
	TurnGain     float64
}

func newAirData(now time.Time, a guidance.AirData) *AirData {
	return &AirData{NewHeader(now.Add(-a.Age)), a.Airspeed, FromNED(a.Wind), a.HasWind, a.TurnGain}
}

// Input implements [Input].
func (a AirData) Input(arrival time.Time) (guidance.Input, error) {
	if err := checkFrame(a.FrameID); a.HasWind && err != nil {
		return nil, fmt.Errorf("air data: %w", err)
	}
	input := guidance.AirData{Airspeed: a.TrueAirspeed, Wind: ToNED(a.Wind), HasWind: a.HasWind, TurnGain: a.TurnGain}
	input.Stamp, input.Age = a.date(arrival)
	return input, nil
}

// AutopilotState is pimppi_msgs/AutopilotState, whose frame does not count.
type AutopilotState struct {
	Header
	Connected, Armed, Engaged, Escaping bool
	Firmware, Mode, Reason              string
	DroppedTelemetry, DroppedSetpoints  uint64
	HoldRadius                          float64
}

// newAutopilotState leaves out what only the bridge knows.
func newAutopilotState(now time.Time, a guidance.AutopilotState) *AutopilotState {
	return &AutopilotState{
		Header: NewHeader(now.Add(-a.Age)), Connected: a.Connected, Armed: a.Armed, Engaged: a.Engaged, Mode: a.Mode, HoldRadius: a.HoldRadius,
	}
}

// Input implements [Input].
func (a AutopilotState) Input(arrival time.Time) (guidance.Input, error) {
	input := guidance.AutopilotState{Connected: a.Connected, Armed: a.Armed, Engaged: a.Engaged, Mode: a.Mode, HoldRadius: a.HoldRadius}
	input.Stamp, input.Age = a.date(arrival)
	return input, nil
}
