//go:build ros

package ros

import (
	"context"
	"sync"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/live"
	"github.com/pimppi/pimppi/internal/onboard/loop"
	"github.com/pimppi/pimppi/internal/planner/backends"
	rosgraph "github.com/pimppi/pimppi/internal/ros/_msgs/rosgraph_msgs/msg"
	"github.com/pimppi/pimppi/internal/ros/copies"
	"github.com/pimppi/pimppi/internal/topics"
)

const nodeSummary = `Flies a fixed-wing aircraft to a goal or along a path, among obstacles, over terrain and inside a fence.
  Subscribes  odometry, air_data, autopilot_state, origin, goal, path, obstacles, fence
  Publishes   setpoint, way_out, plan, markers, status, /tf, /diagnostics`

// RunNode is pimppi_node. It takes the arguments after the program's name, and returns the exit status.
func RunNode(arguments []string) int {
	return program[onboard.Settings]{
		name: "pimppi_node", summary: nodeSummary, table: onboard.Table, foreign: bridge.Parameters().Has, run: runNode,
	}.main(arguments)
}

func runNode(ctx context.Context, s *session, values *onboard.Values) error {
	backends.Log = func(line string) { s.infof("%s", line) }
	recording, err := startRecording(s, values)
	if err != nil {
		return err
	}
	defer recording.close()
	runtime, err := onboard.Start(ctx, values, recording.tap)
	if err != nil {
		return err
	}
	defer runtime.Close()

	settings := &values.Settings
	if settings.Node.UseSimTime {
		followClock(s)
	}
	ticks := loop.New(runtime, settings.Guidance, settings.Period(), s.clock)
	subscribeOdometry(s, ticks, settings.Node.PublishTF)
	subscribeInputs(s, ticks)
	subscribeSite(s, ticks, runtime)
	outputs := newNodeOutputs(s, recording)
	s.parameters = live.New(values, onboard.Tuning(ticks, settings.Period()))

	for _, note := range runtime.Notes {
		outputs.diagnostics.tell(note)
	}
	s.infof("planning at %g Hz on the %s backend", settings.Rate, runtime.Backend.Name())
	return s.spin(ctx, func(ctx context.Context) error {
		var helpers sync.WaitGroup
		defer helpers.Wait()
		helpers.Go(func() { runtime.Feed(ctx, ticks.Put, outputs.diagnostics.tell) })
		helpers.Go(func() { outputs.diagnostics.run(ctx) })
		helpers.Go(func() { outputs.pictures.run(ctx) })
		ticks.Run(ctx, outputs)
		return nil
	})
}

func followClock(s *session) {
	clock := loop.NewSimClock()
	s.clock = clock
	subscribeStream(s, "/clock", func(msg *rosgraph.Clock) { clock.Set(topics.Time(msg.Clock).Time()) })
	s.infof("use_sim_time is set: ticks follow /clock, and stop when it does")
}

func subscribeOdometry(s *session, ticks *loop.Loop, publishTF bool) {
	broadcast := func(*topics.Odometry) {}
	if publishTF {
		broadcast = newBroadcaster(s).broadcast
	}
	subscribeStream(s, "odometry", func(msg *topics.Odometry) {
		input, err := msg.Input(s.clock.Now())
		if ticks.Put(input, err); err == nil {
			broadcast(msg)
		}
	})
}

func subscribeInputs(s *session, ticks *loop.Loop) {
	subscribeStream(s, "air_data", into[*topics.AirData](s, ticks))
	subscribeOrders(s, "autopilot_state", copies.NewestCounts(), into[*topics.AutopilotState](s, ticks))
	destinations := copies.NewestCounts() // A goal and a path replace each other.
	subscribeOrders(s, "goal", destinations, into[*topics.PoseStamped](s, ticks))
	subscribeOrders(s, "path", destinations, into[*topics.Path](s, ticks))
	subscribeOrders(s, "obstacles", copies.AllCount(), into[*topics.ObstacleArray](s, ticks))
}

// subscribeSite is for the messages that reach guidance only together with the user's files.
func subscribeSite(s *session, ticks *loop.Loop, runtime *onboard.Runtime) {
	subscribeOrders(s, "origin", copies.NewestCounts(), func(msg *topics.Origin) {
		if origin, home, err := msg.Place(); err == nil {
			runtime.SetOrigin(origin, home)
		} else {
			ticks.Put(nil, err)
		}
	})
	subscribeOrders(s, "fence", copies.AllCount(), func(msg *topics.Fence) {
		input, err := msg.Input(s.clock.Now())
		if err == nil {
			err = runtime.SetFence(msg.Source, input.(guidance.Fence).Fence)
		}
		if err != nil {
			ticks.Put(nil, err)
		}
	})
}

// into returns a callback that queues what a message says.
func into[P topics.Input](s *session, ticks *loop.Loop) func(P) {
	return func(msg P) { ticks.Put(msg.Input(s.clock.Now())) }
}
