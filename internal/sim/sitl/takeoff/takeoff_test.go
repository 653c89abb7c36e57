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
