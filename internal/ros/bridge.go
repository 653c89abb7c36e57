//go:build ros

package ros

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/tiiuae/rclgo/pkg/rclgo"

	"github.com/pimppi/pimppi/internal/autopilot"
	"github.com/pimppi/pimppi/internal/params"
	geometry "github.com/pimppi/pimppi/internal/ros/_msgs/geometry_msgs/msg"
	nav "github.com/pimppi/pimppi/internal/ros/_msgs/nav_msgs/msg"
	msgs "github.com/pimppi/pimppi/internal/ros/_msgs/pimppi_msgs/msg"
	srvs "github.com/pimppi/pimppi/internal/ros/_msgs/std_srvs/srv"
	"github.com/pimppi/pimppi/internal/ros/rep103"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const bridgeSummary = `Joins an autopilot to pimppi_node. It takes control only when its engage service is called.
  Publishes   odometry, air_data, autopilot_state
  Subscribes  setpoint
  Services    engage, release`

// RunBridge is pimppi_bridge. It takes the arguments after the program's name, and returns the exit status.
func RunBridge(arguments []string) int {
	return program[autopilot.Config]{
		name: "pimppi_bridge", summary: bridgeSummary, table: autopilot.Parameters(), foreign: params.PlannerTable.Has, run: runBridge,
	}.main(arguments)
}

func runBridge(ctx context.Context, s *session, values *params.Values[autopilot.Config]) error {
	config := values.Settings
	odometry := advertise[nav.Odometry](s, "odometry")
	airData := advertise[msgs.AirData](s, "air_data")
	states := advertise[msgs.AutopilotState](s, "autopilot_state")
	var told string
	link, err := autopilot.Open(config, autopilot.Handlers{
		Odometry: func(o autopilot.Odometry) { odometry.publish(writeOdometry(o, time.Now())) },
		AirData:  func(a autopilot.AirData) { airData.publish(writeAirData(a, time.Now())) },
		State: func(state autopilot.State) {
			states.publish(writeAutopilotState(state, time.Now()))
			if text := describe(state); text != told {
				told = text
				s.infof("%s", text)
			}
		},
	})
	if err != nil {
		return err
	}
	subscribeStream(s, "setpoint", func(msg *msgs.Setpoint) {
		if err := link.SetSetpoint(readSetpoint(msg)); err != nil {
			s.warnSeldom("drop", "dropped a message: %v", err)
		}
	})

	var answers sync.WaitGroup
	defer answers.Wait()
	// The answer waits for the autopilot's word. Setpoints must flow meanwhile, so it waits off the callbacks' goroutine.
	serve := func(name, success string, begin func() error) {
		_, err := srvs.NewTriggerService(s.node, name, nil,
			func(_ *rclgo.ServiceInfo, _ *srvs.Trigger_Request, caller srvs.TriggerServiceResponseSender) {
				err := begin()
				answers.Go(func() {
					if err == nil {
						err = link.Await(ctx)
					}
					answer := &srvs.Trigger_Response{Success: err == nil, Message: success}
					if err != nil {
						answer.Message = err.Error()
					}
					if err := caller.SendResponse(answer); err != nil {
						s.warnf("cannot answer %s: %v", name, err)
					}
				})
			})
		if err != nil {
			s.fail(fmt.Errorf("cannot offer %s: %w", name, err))
		}
	}
	serve("engage", "engaged", link.Engage)
	serve("release", "released", link.Release)

	s.infof("waiting for an autopilot on %s", config.Endpoint)
	return s.spin(ctx, link.Run)
}

func describe(state autopilot.State) string {
	switch {
	case state.Engaged:
		return state.Mode + ", engaged"
	case state.Connected:
		return state.Mode + ", not engaged: " + state.Reason
	}
	return "not connected: " + state.Reason
}

func writeOdometry(o autopilot.Odometry, stamp time.Time) *nav.Odometry {
	orientation := rep103.FromAttitude(o.Attitude.Euler())
	msg := &nav.Odometry{Header: header(stamp), ChildFrameId: rep103.BodyFrame}
	msg.Pose.Pose = geometry.Pose{Position: geometry.Point(rep103.FromNED(o.Position)), Orientation: geometry.Quaternion(orientation)}
	msg.Twist.Twist = geometry.Twist{
		Linear:  geometry.Vector3(orientation.ToBody(rep103.FromNED(o.Velocity))),
		Angular: geometry.Vector3(rep103.FromFRD(o.BodyRates.Roll, o.BodyRates.Pitch, o.BodyRates.Yaw)),
	}
	return msg
}

func writeAirData(a autopilot.AirData, stamp time.Time) *msgs.AirData {
	return &msgs.AirData{
		Header: header(stamp), TrueAirspeed: a.Airspeed, Wind: geometry.Vector3(rep103.FromNED(a.Wind)), HasWind: a.Wind != rollout.Vector{},
	}
}

func writeAutopilotState(state autopilot.State, stamp time.Time) *msgs.AutopilotState {
	return &msgs.AutopilotState{
		Header: header(stamp), Connected: state.Connected, Armed: state.Armed, Engaged: state.Engaged, Mode: state.Mode, Reason: state.Reason,
		DroppedTelemetry: state.DroppedTelemetry, DroppedSetpoints: state.DroppedSetpoints,
	}
}

func readSetpoint(msg *msgs.Setpoint) autopilot.Setpoint {
	return autopilot.Setpoint{
		Command: rollout.Command{Airspeed: msg.Airspeed, Roll: msg.Roll, Pitch: msg.Pitch},
		Rates:   rollout.Command{Airspeed: msg.AirspeedRate, Roll: msg.RollRate, Pitch: msg.PitchRate},
		Limits:  autopilot.Limits{Airspeed: readBounds(msg.Limits.Airspeed), Roll: readBounds(msg.Limits.Roll), Pitch: readBounds(msg.Limits.Pitch)},
	}
}

func readBounds(b msgs.Bounds) projection.Bounds {
	return projection.Bounds{
		Value:        projection.Range{Min: b.Min, Max: b.Max},
		Rate:         projection.Range{Min: b.RateMin, Max: b.RateMax},
		Acceleration: projection.Range{Min: b.AccelerationMin, Max: b.AccelerationMax},
	}
}
