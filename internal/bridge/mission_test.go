package bridge

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// survey is a flight whose node repeats its progress at each tick, as the real one does.
type survey struct {
	*flight
	mission  Mission
	progress Progress
	commands []message.Message // all that the bridge has sent, but its requests for telemetry and modes
}

func newSurvey(t *testing.T, config sitl.Config) *survey {
	s := &survey{flight: newFlight(t, config)}
	var stored items
	if config.Firmware == sitl.ArduPlane {
		stored = append(stored, s.item(common.MAV_CMD_NAV_WAYPOINT, common.MAV_FRAME_GLOBAL, 0, rollout.Vector{}))
	}
	for i := range 4 {
		stored = append(stored, s.item(common.MAV_CMD_NAV_WAYPOINT, common.MAV_FRAME_GLOBAL_RELATIVE_ALT, 0, rollout.Vector{North: 300 * float64(i), Down: -100}))
	}
	s.download(missionList, append(stored, common.MessageMissionItemInt{Command: common.MAV_CMD_DO_DIGICAM_CONTROL, X: 1})...)
	var err error
	if s.mission, err = s.bridge.Mission(); err != nil {
		t.Fatal(err)
	}
	s.node = func() {
		s.followPlan()
		s.bridge.SetProgress(s.now, s.progress)
	}
	s.observe = func(output Output) {
		s.remember(output)
		for _, sent := range output.Messages {
			switch m := sent.(type) {
			case *common.MessageCommandLong:
				if !slices.Contains([]common.MAV_CMD{common.MAV_CMD_SET_MESSAGE_INTERVAL, common.MAV_CMD_REQUEST_MESSAGE}, m.Command) {
					s.commands = append(s.commands, m)
				}
			case *common.MessageCommandInt, *common.MessageMissionSetCurrent:
				s.commands = append(s.commands, m)
			}
		}
	}
	return s
}

func (s *survey) engage() {
	s.t.Helper()
	s.flight.engage()
	s.commands = nil
}

func (s *survey) issue(item geo.Item) {
	s.progress.Commands = append(s.progress.Commands, geo.PayloadCommand{Sequence: uint64(len(s.progress.Commands) + 1), Item: item})
}

func trigger(distance float64) geo.Item {
	return geo.Item{Command: int(common.MAV_CMD_DO_SET_CAM_TRIGG_DIST), Params: [4]float64{distance}}
}

func (s *survey) expectAt(index int) {
	s.t.Helper()
	if at := s.autopilot.Truth().CurrentItem; at != s.mission.Items[index].Number || s.current.Index != index || !s.mission.Has(s.current) {
		s.t.Fatalf("at %v the autopilot is at item %d, and the node was told %+v; want index %d", s.now, at, s.current, index)
	}
}

func TestTheCurrentItemIsKeptInStepOnlyWhileEngaged(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		s := newSurvey(t, config)
		s.autopilot.SetCurrent(uint16(s.mission.Items[1].Number))
		s.progress.Current = s.mission.At(3)
		s.run(2 * time.Second)
		s.expectAt(1)

		s.progress.Current = s.mission.At(1)
		s.engage()
		s.up.loss, s.progress.Current = 0.3, s.mission.At(2)
		s.run(3 * time.Second)
		s.expectAt(2)

		s.mend()
		s.progress.Current = s.mission.At(3)
		s.progress.Current.Item.Position.Latitude += 0.01 // The node flies some other mission.
		s.run(2 * time.Second)
		s.expectAt(2)

		s.autopilot.SwitchMode(s.manual)
		s.run(100 * millisecond)
		s.progress.Current = s.mission.At(3)
		s.run(2 * time.Second)
		s.expectAt(2)
	})
}

func TestADownloadStartsAtTheCurrentItemAndScalesOnlyPlaces(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		s := newSurvey(t, config)
		s.autopilot.SetCurrent(uint16(s.mission.Items[2].Number))
		s.run(time.Second)
		if mission, err := s.bridge.Mission(); err != nil || mission.Current != 2 || mission.Items[4].Position.Latitude != 1 || mission.Firmware != s.state().Firmware {
			t.Errorf("%+v, %v", mission, err)
		}
	})
}

func TestTheCameraFiresOnlyBetweenItsCommandsOverALossyLink(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		s := newSurvey(t, config)
		s.engage()
		s.up.loss, s.down.loss = 0.2, 0.05
		for range 6 {
			before := s.autopilot.Truth().Photographs
			s.issue(trigger(0))
			s.issue(trigger(16))
			s.run(5 * time.Second)
			s.issue(trigger(16))
			s.issue(trigger(0))
			s.run(4 * time.Second)
			s.expect(s.control, "")
			near(t, "photographs in 5 s", float64(s.autopilot.Truth().Photographs-before), 4.5, 1)
		}
	})
}

func TestNothingButPayloadCommandsIsPassedOn(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		s := newSurvey(t, config)
		s.engage()
		for _, command := range []common.MAV_CMD{
			common.MAV_CMD_COMPONENT_ARM_DISARM, common.MAV_CMD_DO_SET_MODE, common.MAV_CMD_DO_SET_PARAMETER, common.MAV_CMD_DO_FLIGHTTERMINATION,
			common.MAV_CMD_DO_PARACHUTE, common.MAV_CMD_MISSION_START, common.MAV_CMD_NAV_LAND, common.MAV_CMD_NAV_RETURN_TO_LAUNCH,
			common.MAV_CMD_DO_FENCE_ENABLE, common.MAV_CMD_DO_SET_HOME, common.MAV_CMD_DO_ENGINE_CONTROL, common.MAV_CMD_DO_VTOL_TRANSITION,
			common.MAV_CMD_PREFLIGHT_REBOOT_SHUTDOWN, common.MAV_CMD_DO_CHANGE_SPEED, common.MAV_CMD_DO_REPOSITION, 218, // ArduPilot's auxiliary functions
		} {
			s.issue(geo.Item{Command: int(command), Params: [4]float64{1, 1}})
		}
		if s.run(2 * time.Second); len(s.commands) > 0 || strings.Count(s.warnings, "was not sent") != len(s.progress.Commands) {
			t.Errorf("sent %+v, and warned %q", s.commands, s.warnings)
		}
	})
}

func TestPayloadCommandsAreNeverSentLateOrForAnotherNode(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		s := newSurvey(t, config)
		s.issue(trigger(10))
		s.run(time.Second)
		s.engage()
		s.bridge.SetProgress(s.now, Progress{Sender: 9, Commands: []geo.PayloadCommand{{Sequence: 5, Item: trigger(10)}}})
		s.run(time.Second)

		s.up.down = true
		s.issue(trigger(10))
		s.run(nodePeriod)
		s.autopilot.SwitchMode(s.manual)
		s.run(100 * millisecond)
		s.stays(s.manual, "changed the mode")
		if s.run(3 * time.Second); s.autopilot.Truth().Photographs > 0 {
			t.Errorf("sent %+v", s.commands)
		}
	})
}

func TestAPayloadCommandIsWhatTheAutopilotsOwnMissionWouldGive(t *testing.T) {
	s := newSurvey(t, sitl.DefaultConfig())
	s.engage()
	s.issue(geo.Item{Command: 195, Frame: 3, Position: geo.Position{Latitude: 47.1234567, Longitude: 8.7654321, Altitude: 11}})
	s.issue(geo.Item{Command: 2000, Params: [4]float64{0, 0, 1}})
	s.issue(geo.Item{Command: 202, Position: geo.Position{Altitude: 30}})
	s.issue(geo.Item{Number: 7, Command: 195, Position: geo.Position{Latitude: math.NaN()}})
	s.issue(geo.Item{Number: 8, Command: 183})
	s.issue(geo.Item{Number: 9, Command: 2500})
	s.run(2 * time.Second)
	if aim := s.commands[0].(*common.MessageCommandInt); aim.X != 471234567 || aim.Y != 87654321 || aim.Z != 500 || aim.Frame != common.MAV_FRAME_GLOBAL {
		t.Errorf("the region of interest is %+v", aim)
	}
	configure, video := s.commands[2].(*common.MessageCommandLong), s.commands[4].(*common.MessageCommandLong)
	if s.autopilot.Truth().Photographs != 1 || configure.Param7 != 0 || video.TargetComponent != 100 {
		t.Errorf("%+v, after %+v and %+v", s.autopilot.Truth(), configure, video)
	}
	for _, want := range []string{"item 7 (command 195) failed", "item 8 (command 183) failed: MAV_RESULT_UNSUPPORTED", "item 9 (command 2500) failed: no answer"} {
		if !strings.Contains(s.warnings, want) {
			t.Errorf("%q lacks %q", s.warnings, want)
		}
	}
}

func TestACameraThatWillNotFireIsNamed(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		s := newSurvey(t, config)
		s.set(map[string]float64{"CAM_AUTO_ONLY": 1, "TRIG_MODE": 0})
		s.engage()
		s.issue(trigger(10))
		s.issue(trigger(20))
		if s.run(5 * time.Second); s.autopilot.Truth().Photographs > 0 || strings.Count(s.warnings, "no photograph is taken") != 1 {
			t.Errorf("warned %q", s.warnings)
		}
	})
}

func TestAnInnerLoopIsRunAgainWhereArduPlaneWould(t *testing.T) {
	for _, test := range []struct {
		renamed bool
		options float64
		places  int
	}{{false, 0, 7}, {true, 0, 8}, {true, 8, 7}} {
		config := arduPlane()
		config.Renamed = test.renamed
		f := newFlight(t, config)
		f.autopilot.SetParameter("MIS_OPTIONS", test.options)
		f.connectAnew()
		fly := f.item(common.MAV_CMD_NAV_WAYPOINT, common.MAV_FRAME_GLOBAL_RELATIVE_ALT, 0, rollout.Vector{North: 300, Down: -100})
		jump := func(to float32) common.MessageMissionItemInt {
			return common.MessageMissionItemInt{Command: common.MAV_CMD_DO_JUMP, Param1: to, Param2: 1}
		}
		f.download(missionList, fly, fly, fly, jump(2), fly, jump(1))
		if mission, err := f.bridge.Mission(); err != nil || len(mission.Points) != test.places {
			t.Errorf("%+v: %d places, %v", test, len(mission.Points), err)
		}
	}
}
