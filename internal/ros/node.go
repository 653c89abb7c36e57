//go:build ros

package ros

import (
	"context"
	"time"

	"github.com/pimppi/pimppi/internal/autopilot"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/pilot"
	nav "github.com/pimppi/pimppi/internal/ros/_msgs/nav_msgs/msg"
	msgs "github.com/pimppi/pimppi/internal/ros/_msgs/pimppi_msgs/msg"
	"github.com/pimppi/pimppi/internal/ros/fences"
	"github.com/pimppi/pimppi/internal/ros/loop"
	"github.com/pimppi/pimppi/internal/ros/rep103"
)

const nodeSummary = `Flies a fixed-wing aircraft to a goal among obstacles.
  Subscribes  odometry, air_data, autopilot_state, goal, path, obstacles, fence
  Publishes   setpoint, plan, status`

// RunNode is pimppi_node. It takes the arguments after the program's name, and returns the exit status.
func RunNode(arguments []string) int {
	return program[params.Settings]{
		name: "pimppi_node", summary: nodeSummary, table: params.PlannerTable, foreign: autopilot.Parameters().Has, run: runNode,
	}.main(arguments)
}

func runNode(ctx context.Context, s *session, values *params.Planner) error {
	rig, err := params.Build(values, fences.Tap(false))
	if err != nil {
		return err
	}
	defer rig.Close()

	ticks := loop.New(rig.Pilot, values.Settings.Period())
	subscribeStream(s, "odometry", into(ticks, readOdometry))
	subscribeStream(s, "air_data", into(ticks, readAirData))
	subscribeOrders(s, "autopilot_state", newestCounts, into(ticks, readAutopilotState))
	subscribeOrders(s, "goal", newestCounts, into(ticks, readPose))
	subscribeOrders(s, "path", newestCounts, into(ticks, readPath))
	subscribeOrders(s, "obstacles", allCount, into(ticks, readObstacles))
	subscribeOrders(s, "fence", newestCounts, func(msg *msgs.Fence) { ticks.Put(fences.FromTopic(readFence(msg).Input(time.Now()))) })
	outputs := &nodeOutputs{
		session:  s,
		setpoint: advertise[msgs.Setpoint](s, "setpoint"),
		plan:     advertise[nav.Path](s, "plan"),
		status:   advertise[msgs.Status](s, "status"),
	}

	s.infof("planning at %g Hz on the %s backend", values.Settings.Rate, rig.Backend.Name())
	return s.spin(ctx, func(ctx context.Context) error {
		ticks.Run(ctx, outputs)
		return nil
	})
}

// into returns a callback that queues what a message says.
func into[P any, M rep103.Message](ticks *loop.Loop, read func(P) M) func(P) {
	return func(msg P) { ticks.Put(read(msg).Input(time.Now())) }
}

type nodeOutputs struct {
	session  *session
	setpoint publisher[*msgs.Setpoint]
	plan     publisher[*nav.Path]
	status   publisher[*msgs.Status]
	state    pilot.State // as last logged
}

func (o *nodeOutputs) Ticked(tick loop.Tick) {
	if tick.HasSetpoint {
		o.setpoint.publish(writeSetpoint(tick))
	}
	o.status.publish(writeStatus(tick))
	if o.plan.subscribed() {
		o.plan.publish(writePlan(tick)) // An empty one clears a viewer's picture.
	}
	o.log(tick)
}

func (o *nodeOutputs) log(tick loop.Tick) {
	status := tick.Status
	if status.Unsafe {
		o.session.warnSeldom("unsafe", "%s", status.Reason)
	}
	if status.State == o.state {
		return
	}
	o.state = status.State
	switch {
	case !tick.HasSetpoint && status.State != pilot.Waiting:
		o.session.warnf("%s, so no setpoints: %s", status.State, status.Reason)
	case status.Reason != "":
		o.session.infof("%s: %s", status.State, status.Reason)
	default:
		o.session.infof("%s", status.State)
	}
}

func (o *nodeOutputs) Dropped(cause error) {
	o.session.warnSeldom("drop", "dropped a message: %v", cause)
}
