//go:build ros

package ros

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/params"
	srvs "github.com/pimppi/pimppi/internal/ros/_msgs/std_srvs/srv"
	"github.com/pimppi/pimppi/internal/topics"
)

const bridgeSummary = `Joins an autopilot to pimppi_node. It takes control only when its engage service is called.
  Publishes   odometry, air_data, autopilot_state, origin, obstacles, path, fence
  Subscribes  setpoint, way_out
  Services    engage, release, download_mission, download_fence`

// RunBridge is pimppi_bridge. It takes the arguments after the program's name, and returns the exit status.
func RunBridge(arguments []string) int {
	return program[bridge.Config]{
		name: "pimppi_bridge", summary: bridgeSummary, table: bridge.Parameters(), foreign: onboard.Table.Has, run: runBridge,
	}.main(arguments)
}

func runBridge(ctx context.Context, s *session, values *params.Values[bridge.Config]) error {
	link, err := bridge.Open(values.Settings, bridgeHandlers(s))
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
	services := triggers{session: s}
	defer services.answers.Wait()
	services.offer("engage", link.Engage, func() (string, error) {
		if err := link.Await(ctx); err != nil || link.State().Lack == "" {
			return "engaged", err
		}
		return "engaged, but with no way out: " + link.State().Lack, nil
	})
	services.offer("release", link.Release, func() (string, error) {
		if err := link.Await(ctx); err != nil || !link.State().Escaping {
			return "released", err
		}
		return "flying the escape, since the autopilot's circle is not clear here; call release again to hand back at once", nil
	})
	offerDownloads(ctx, &services, link)

	s.infof("waiting for an autopilot on %s", values.Settings.Endpoint)
	return s.spin(ctx, link.Run)
}

func bridgeHandlers(s *session) bridge.Handlers {
	odometry := advertise[topics.Odometry](s, "odometry")
	airData := advertise[topics.AirData](s, "air_data")
	states := advertise[topics.AutopilotState](s, "autopilot_state")
	origin := advertiseLatched[topics.Origin](s, "origin")
	obstacles := advertise[topics.ObstacleArray](s, "obstacles")
	var told string
	var stamps topics.Rising
	return bridge.Handlers{
		Odometry: func(o bridge.Odometry) { odometry.publish(writeOdometry(o, stamps.Next(time.Now().Add(-o.Age)))) },
		AirData:  func(a bridge.AirData) { airData.publish(writeAirData(a, time.Now())) },
		Origin:   func(o bridge.Origin) { origin.publish(writeOrigin(o, time.Now())) },
		Traffic:  func(traffic []bridge.Aircraft) { obstacles.publish(writeTraffic(traffic, time.Now())) },
		Warning:  func(text string) { s.warnf("%s", text) },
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
	paths := advertiseLatched[topics.Path](services.session, "path")
	fences := advertiseLatched[topics.Fence](services.session, "fence")
	atOnce := func() error { return nil }
	services.offer("download_mission", atOnce, func() (string, error) {
		mission, err := link.DownloadMission(ctx)
		if err != nil {
			return "", err
		}
		paths.publish(writeMission(mission, time.Now()))
		summary := fmt.Sprintf("published %d waypoints on path", len(mission.Points))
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
		fences.publish(writeAutopilotFence(fence, time.Now()))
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
