//go:build ros

package ros

import (
	"context"
	"sync"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/live"
	"github.com/pimppi/pimppi/internal/onboard/loop"
	"github.com/pimppi/pimppi/internal/planner/backends"
	rosgraph "github.com/pimppi/pimppi/internal/ros/_msgs/rosgraph_msgs/msg"
	"github.com/pimppi/pimppi/internal/ros/copies"
	"github.com/pimppi/pimppi/internal/topics"
)

const nodeSummary = `Flies a fixed-wing aircraft to a goal or along a path, among obstacles, over terrain and inside a fence.
  Subscribes  odometry, air_data, autopilot_state, origin, goal, path, mission, autopilot_item, obstacles, traffic, shapes, points, fence, zones, rally
  Publishes   setpoint, way_out, mission_progress, plan, route, way_home, markers, status, /tf, /diagnostics
  Services    return`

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
	subscribeInputs(s, settings.Node.PublishTF, func(msg topics.Input) bool {
		input, err := runtime.Hear(msg, s.clock.Now())
		if input != nil || err != nil {
			ticks.Put(input, err)
		}
		return err == nil
	})
	subscribeStream(s, "points", func(msg *topics.PointCloud2) {
		if err := runtime.Queue(msg, s.clock.Now()); err != nil {
			ticks.Put(nil, err)
		}
	})
	outputs := newNodeOutputs(s, recording)
	serveReturn(s, ticks)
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
		helpers.Go(func() { outputs.navigation.run(ctx) })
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

// subscribeInputs passes each message to hear, which reports whether it could be converted.
func subscribeInputs(s *session, publishTF bool, hear func(topics.Input) bool) {
	broadcast := func(*topics.Odometry) {}
	if publishTF {
		broadcast = newBroadcaster(s).broadcast
	}
	subscribeStream(s, "odometry", func(msg *topics.Odometry) {
		if hear(msg) {
			broadcast(msg)
		}
	})
	subscribeStream(s, "air_data", into[*topics.AirData](hear))
	subscribeOrders(s, "autopilot_state", copies.NewestCounts(), into[*topics.AutopilotState](hear))
	destinations := copies.NewestCounts() // A goal, a path and a mission replace each other.
	subscribeOrders(s, "goal", destinations, into[*topics.PoseStamped](hear))
	subscribeOrders(s, "path", destinations, into[*topics.Path](hear))
	subscribeOrders(s, "mission", destinations, into[*topics.Mission](hear))
	subscribeStream(s, "autopilot_item", into[*topics.CurrentItem](hear))
	subscribeOrders(s, "obstacles", copies.AllCount(), into[*topics.ObstacleArray](hear))
	subscribeStream(s, "traffic", into[*topics.AircraftArray](hear))
	subscribeOrders(s, "origin", copies.NewestCounts(), into[*topics.Origin](hear))
	subscribeOrders(s, "rally", copies.NewestCounts(), into[*topics.Rally](hear))
	subscribeOrders(s, "fence", copies.AllCount(), into[*topics.Fence](hear))
	subscribeOrders(s, "zones", copies.AllCount(), into[*topics.LayeredZoneArray](hear))
	subscribeOrders(s, "shapes", copies.AllCount(), into[*topics.ShapeArray](hear))
}

func into[P topics.Input](hear func(topics.Input) bool) func(P) { return func(msg P) { hear(msg) } }
