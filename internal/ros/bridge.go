//go:build ros

package ros

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/bridge/station"
	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/params"
	srvs "github.com/pimppi/pimppi/internal/ros/_msgs/std_srvs/srv"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const bridgeSummary = `Joins an autopilot to pimppi_node. It takes control only when a person asks.
  Publishes   odometry, air_data, autopilot_state, origin, traffic, obstacles, mission, autopilot_item, path, goal, fence, rally
  Subscribes  setpoint, way_out, mission_progress, status
  Services    engage, release, download_mission, download_fence`

// RunBridge is pimppi_bridge. It takes the arguments after the program's name, and returns the exit status.
func RunBridge(arguments []string) int {
	return program[bridge.Config]{
		name: "pimppi_bridge", summary: bridgeSummary, table: bridge.Parameters(), foreign: onboard.Table.Has, run: runBridge,
	}.main(arguments)
}

func runBridge(ctx context.Context, s *session, values *params.Values[bridge.Config]) error {
	_, spheres := values.Origin("adsb.radius")
	if spheres && values.Settings.TrafficRadius > 0 {
		s.infof("adsb.radius is set, so each aircraft is only a sphere of %g m; leave it unset to stay well clear", values.Settings.TrafficRadius)
	}
	handlers, orders := bridgeHandlers(s, spheres), newOrders(s)
	handlers.Order = orders.take
	link, err := bridge.Open(values.Settings, handlers)
	if err != nil {
		return err
	}
	subscribeStream(s, "setpoint", func(msg *topics.Setpoint) {
		if err := link.SetSetpoint(readSetpoint(msg, time.Now())); err != nil {
			s.warnSeldom("drop", "dropped a setpoint: %v", err)
		}
	})
	subscribeStream(s, "way_out", func(msg *topics.WayOut) {
		if err := link.SetWayOut(readWayOut(msg, time.Now())); err != nil {
			s.warnSeldom("drop", "dropped a way out: %v", err)
		}
	})
	subscribeStream(s, "mission_progress", func(msg *topics.MissionProgress) {
		link.SetProgress(bridge.Progress{Sender: msg.Sender, Current: msg.Current.Place(), Commands: msg.Payload()})
	})
	subscribeStream(s, "status", func(msg *topics.Status) {
		if msg.State == string(guidance.Standby) { // The node has yet to hear that it is engaged.
			msg.Reason = ""
		}
		link.SetStatus(station.Status{Reason: msg.Reason, Unsafe: msg.Unsafe, Skipped: int(msg.Skipped), LastSkip: msg.LastSkip})
	})
	services := triggers{session: s}
	defer services.answers.Wait()
	services.offer("engage", link.Engage, func() (string, error) {
		err := link.Await(ctx)
		answer, state := "engaged", link.State()
		if state.Lack != "" {
			answer += ", but with no way out: " + state.Lack
		}
		if state.Notice != "" {
			answer += "; " + state.Notice
		}
		return answer, err
	})
	services.offer("release", link.Release, func() (string, error) {
		if err := link.Await(ctx); err != nil || !link.State().Escaping {
			return "released", err
		}
		return "flying the escape, since the autopilot's circle is not clear here; call release again to hand back at once", nil
	})
	offerDownloads(ctx, &services, link)

	s.infof("waiting for an autopilot on %s", values.Settings.Endpoint)
	return s.spin(ctx, func(ctx context.Context) error {
		services.answers.Go(func() { orders.run(ctx, link.Awaits, link.Answer) })
		return link.Run(ctx)
	})
}

// bridgeHandlers publishes ADS-B as obstacles in any case, and as traffic too unless the user has asked for spheres.
func bridgeHandlers(s *session, spheres bool) bridge.Handlers {
	odometry := advertise[topics.Odometry](s, "odometry")
	airData := advertise[topics.AirData](s, "air_data")
	states := advertise[topics.AutopilotState](s, "autopilot_state")
	origin := advertiseLatched[topics.Origin](s, "origin")
	obstacles := advertise[topics.ObstacleArray](s, "obstacles")
	traffic := advertise[topics.AircraftArray](s, "traffic")
	fences := advertiseLatched[topics.Fence](s, "fence")
	current := advertise[topics.CurrentItem](s, "autopilot_item")
	paths := advertiseLatched[topics.Path](s, "path")
	missions := advertiseLatched[topics.Mission](s, "mission")
	goals := advertiseLatched[topics.PoseStamped](s, "goal")
	rally := advertiseLatched[topics.Rally](s, "rally")
	var told string
	var stamps topics.Rising
	return bridge.Handlers{
		Odometry: func(o bridge.Odometry) { odometry.publish(writeOdometry(o, stamps.Next(time.Now().Add(-o.Age)))) },
		AirData:  func(a bridge.AirData) { airData.publish(writeAirData(a, time.Now())) },
		Origin:   func(o bridge.Origin) { origin.publish(writeOrigin(o, time.Now())) },
		Traffic: func(aircraft []bridge.Aircraft) {
			if !spheres {
				traffic.publish(writeTraffic(aircraft, time.Now()))
			}
			obstacles.publish(writeSpheres(aircraft, time.Now()))
		},
		Fence:   func(f *rollout.Fence) { fences.publish(writeAutopilotFence(f, time.Now())) },
		Current: func(item geo.CurrentItem) { current.publish(topics.NewCurrentItem(time.Now(), item)) },
		Rally:   func(r bridge.Rally) { rally.publish(writeRally(r, time.Now())) },
		Warning: func(text string) { s.warnf("%s", text) },
		Goal: func(goal rollout.Vector) {
			msg := topics.NewPoint(time.Now(), goal)
			goals.publish(&msg)
		},
		Mission: func(mission bridge.Mission) {
			// The node does not fly a path that has a mission's stamp. It is for viewers, and for nodes that know no missions.
			stamp := time.Now()
			if len(mission.Points) > 0 {
				paths.publish(writeMission(mission, stamp))
			}
			missions.publish(topics.NewMission(stamp, mission.Program, mission.Current))
		},
		State: func(state bridge.State) {
			states.publish(writeAutopilotState(state, time.Now()))
			if text := describe(state); text != told {
				told = text
				s.infof("%s", text)
			}
		},
	}
}

// offerDownloads publishes nothing when a download fails, so that the planner keeps what it has.
func offerDownloads(ctx context.Context, services *triggers, link *bridge.Link) {
	atOnce := func() error { return nil }
	services.offer("download_mission", atOnce, func() (string, error) {
		mission, err := link.DownloadMission(ctx)
		if err != nil {
			return "", err
		}
		summary := fmt.Sprintf("published %d items on mission, from item %d", len(mission.Items), mission.Items[mission.Current].Number)
		if len(mission.Points) > 0 {
			summary += fmt.Sprintf(", and %d waypoints on path", len(mission.Points))
		}
		for _, omission := range mission.Omitted {
			summary += "; " + omission.String()
		}
		return summary, nil
	})
	services.offer("download_fence", atOnce, func() (string, error) {
		fence, err := link.DownloadFence(ctx)
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("published %d zones on fence", len(fence.Zones)), nil
	})
}

// triggers are services whose answer waits for the autopilot's word.
type triggers struct {
	session *session
	answers sync.WaitGroup
}

// offer runs begin in the order of the calls. A release must not wait for an engage, so finish runs off the services' goroutine.
func (t *triggers) offer(name string, begin func() error, finish func() (success string, err error)) {
	serve(t.session, name, srvs.TriggerTypeSupport, func(_ *srvs.Trigger_Request, send func(*srvs.Trigger_Response)) {
		err := begin()
		t.answers.Go(func() {
			var answer srvs.Trigger_Response
			if err == nil {
				answer.Message, err = finish()
			}
			if answer.Success = err == nil; err != nil {
				answer.Message = err.Error()
			}
			send(&answer)
		})
	})
}

func describe(state bridge.State) string {
	switch {
	case state.Engaged:
		return state.Mode + ", engaged"
	case state.Escaping:
		return state.Mode + ", flying the escape: " + state.Reason
	case state.Connected:
		return state.Mode + ", not engaged: " + state.Reason
	}
	return "not connected: " + state.Reason
}
