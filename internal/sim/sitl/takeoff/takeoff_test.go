package takeoff

import (
	"math"
	"strings"
	"testing"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/wire"
)

func TestOnlyASimulatorIsCommanded(t *testing.T) {
	for airframe, simulated := range map[uint32]bool{px4Airplane: true, 2100: false} {
		var a aircraft
		for _, m := range []message.Message{
			&common.MessageHeartbeat{Autopilot: common.MAV_AUTOPILOT_PX4, SystemStatus: common.MAV_STATE_STANDBY, CustomMode: px4Takeoff},
			&common.MessageGlobalPositionInt{}, &common.MessageParamValue{ParamId: px4Proof, ParamValue: math.Float32frombits(airframe)},
		} {
			a.receive(wire.Frame{System: 1, Component: 1, Message: m})
		}
		sent := a.step()[0]
		if command, commanded := sent.(*common.MessageCommandLong); commanded != simulated || (commanded && command.Command != common.MAV_CMD_COMPONENT_ARM_DISARM) {
			t.Errorf("airframe %d was sent %+v", airframe, sent)
		}
	}
}

func TestASerialLinkIsRefused(t *testing.T) {
	if err := Run(t.Context(), "serial://"+t.TempDir()+"/tty:57600"); err == nil || !strings.Contains(err.Error(), "only a simulator") {
		t.Errorf("got %v", err)
	}
}

func TestAFailureIsToldInTheAutopilotsWords(t *testing.T) {
	var a aircraft
	if trouble := a.trouble("the link"); !strings.Contains(trouble, "no autopilot") {
		t.Error(trouble)
	}
	for _, m := range []message.Message{
		&common.MessageHeartbeat{}, &common.MessageParamValue{ParamId: arduProof}, &common.MessageGlobalPositionInt{},
		&common.MessageStatustext{Text: "PreArm: Gyros inconsistent"}, &common.MessageStatustext{Text: "PreArm: Gyros inconsistent"},
		&common.MessageStatustext{Severity: common.MAV_SEVERITY_INFO, Text: "EKF3 active"},
	} {
		a.receive(wire.Frame{System: 1, Component: 1, Message: m})
	}
	if trouble := a.trouble("the link"); trouble != `the autopilot does not arm. It said ["PreArm: Gyros inconsistent"]` {
		t.Error(trouble)
	}
}
