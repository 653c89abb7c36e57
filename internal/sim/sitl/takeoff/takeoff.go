// Package takeoff arms PX4's or ArduPilot's own simulator and has it take off. It is the only code that
// arms anything, and it does so only on loopback, to an autopilot that has a simulator's parameters.
package takeoff

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/endpoint"
	"github.com/pimppi/pimppi/internal/bridge/wire"
)

const (
	// Height is where the aircraft is left circling, in metres above home.
	Height = 80

	stepPeriod = 500 * time.Millisecond
	// A simulator has answered for its parameter long before this many steps.
	mostProofSteps = 40

	ownSystem, ownComponent = 250, byte(common.MAV_COMP_ID_MISSIONPLANNER)

	px4Takeoff, px4Hold     = 0x02040000, 0x03040000
	arduTakeoff, arduLoiter = 13, 12
)

// These show a simulator: the airframe of PX4's that exists only there, and a parameter of ArduPilot's simulated builds.
const (
	px4Proof, px4Airplane = "SYS_AUTOSTART", 10041
	arduProof             = "SIM_SPEEDUP"
)

// ErrNotSimulated is the refusal to arm what may be a real aircraft.
var ErrNotSimulated = errors.New("this is neither PX4's SIH airplane nor ArduPlane's SITL, so it may be a real aircraft, and was not armed")

// Run returns once the aircraft circles at [Height].
func Run(ctx context.Context, address string) error {
	peer, err := endpoint.Parse(address)
	if err != nil {
		return err
	}
	if peer.Scheme == endpoint.Serial || !net.ParseIP(peer.Host).IsLoopback() {
		return fmt.Errorf("endpoint %s: only a simulator on this machine is armed; give 127.0.0.1", address)
	}
	port, err := endpoint.Open(peer, 0)
	if err != nil {
		return fmt.Errorf("endpoint %s: %w", address, err)
	}
	defer port.Close()
	codec, ticker, aircraft := wire.NewCodec(nil), time.NewTicker(stepPeriod), aircraft{}
	defer ticker.Stop()
	for !aircraft.circling() {
		select {
		case <-ctx.Done():
			return fmt.Errorf("the aircraft did not take off: %s", aircraft.trouble(address))
		case packet := <-port.Packets:
			for _, frame := range codec.Decode(packet.Data, packet.Whole, time.Time{}) {
				if aircraft.receive(frame) && packet.From != nil {
					port.Answer(packet.From)
				}
			}
		case <-ticker.C:
			if aircraft.proofSteps > mostProofSteps {
				return ErrNotSimulated
			}
			// PX4 gives its reasons only on a link on which it hears a ground station.
			heartbeat := &common.MessageHeartbeat{Type: common.MAV_TYPE_GCS, Autopilot: common.MAV_AUTOPILOT_INVALID, MavlinkVersion: 3}
			for _, outgoing := range append(aircraft.step(), heartbeat) {
				port.Send(codec.Encode(ownSystem, ownComponent, outgoing, time.Time{}))
			}
		}
	}
	return nil
}

type aircraft struct {
	system     byte
	heartbeat  common.MessageHeartbeat
	position   *common.MessageGlobalPositionInt
	simulated  bool
	proofSteps int
	said       []string // the autopilot's last warnings
}

func (a *aircraft) receive(frame wire.Frame) bool {
	if frame.Component != 1 || (a.system != 0 && frame.System != a.system) {
		return false
	}
	switch m := frame.Message.(type) {
	case *common.MessageHeartbeat:
		a.system, a.heartbeat = frame.System, *m
	case *common.MessageGlobalPositionInt:
		a.position = m
	case *common.MessageStatustext:
		const kept = 3
		if text := strings.TrimSpace(m.Text); m.Severity <= common.MAV_SEVERITY_WARNING && !slices.Contains(a.said, text) {
			a.said = append(a.said[max(len(a.said)+1-kept, 0):], text)
		}
	case *common.MessageParamValue:
		a.simulated = a.simulated || (a.system != 0 && (m.ParamId == arduProof || (m.ParamId == px4Proof && math.Float32bits(m.ParamValue) == px4Airplane)))
	}
	return true
}

// trouble says how far the take-off came.
func (a *aircraft) trouble(address string) (text string) {
	switch {
	case a.system == 0:
		return fmt.Sprintf("no autopilot is heard on %s", address)
	case !a.simulated:
		text = "the autopilot has not shown that it is a simulator"
	case a.position == nil:
		text = "the autopilot gives no position"
	case !a.armed():
		text = "the autopilot does not arm"
	default:
		text = fmt.Sprintf("it is armed, but at %d m of %d", a.position.RelativeAlt/1000, Height)
	}
	if len(a.said) > 0 {
		text += fmt.Sprintf(". It said %+q", a.said)
	}
	return text
}

func (a *aircraft) armed() bool { return a.heartbeat.BaseMode&common.MAV_MODE_FLAG_SAFETY_ARMED != 0 }

func (a *aircraft) high() bool {
	const nearly = 10 // m
	return a.simulated && a.armed() && a.position != nil && a.position.RelativeAlt > (Height-nearly)*1000
}

func (a *aircraft) circling() bool {
	return a.high() && (a.heartbeat.CustomMode == px4Hold || a.heartbeat.CustomMode == arduLoiter)
}

// step asks for whatever is still missing, so a refused or lost command needs no handling.
func (a *aircraft) step() []message.Message {
	command := func(id common.MAV_CMD, first, second float32) *common.MessageCommandLong {
		return &common.MessageCommandLong{TargetSystem: a.system, TargetComponent: 1, Command: id, Param1: first, Param2: second}
	}
	isPX4, mode := a.heartbeat.Autopilot == common.MAV_AUTOPILOT_PX4, a.heartbeat.CustomMode
	switch {
	case a.system == 0:
		return []message.Message{&common.MessageTimesync{}}
	case !a.simulated:
		a.proofSteps++
		proof := &common.MessageParamRequestRead{TargetSystem: a.system, TargetComponent: 1, ParamId: arduProof, ParamIndex: -1}
		if isPX4 {
			proof.ParamId = px4Proof
		}
		return []message.Message{proof}
	case a.position == nil:
		return []message.Message{command(common.MAV_CMD_SET_MESSAGE_INTERVAL, float32(a.position.GetID()), 250_000)}
	case a.high() && !isPX4:
		return []message.Message{command(common.MAV_CMD_DO_SET_MODE, 1, arduLoiter)}
	// ArduPlane is in failsafe rather than on standby for as long as no bridge runs.
	case a.armed() || (isPX4 && a.heartbeat.SystemStatus != common.MAV_STATE_STANDBY):
		return nil
	case isPX4 && mode != px4Takeoff:
		nan := float32(math.NaN())
		takeoff := command(common.MAV_CMD_NAV_TAKEOFF, 0, 0)
		takeoff.Param4, takeoff.Param5, takeoff.Param6, takeoff.Param7 = nan, nan, nan, float32(a.position.Alt)/1000+Height
		return []message.Message{takeoff}
	case !isPX4 && mode != arduTakeoff:
		return []message.Message{
			&common.MessageParamSet{TargetSystem: a.system, TargetComponent: 1, ParamId: "TKOFF_ALT", ParamValue: Height, ParamType: common.MAV_PARAM_TYPE_REAL32},
			command(common.MAV_CMD_DO_SET_MODE, 1, arduTakeoff),
		}
	}
	return []message.Message{command(common.MAV_CMD_COMPONENT_ARM_DISARM, 1, 0)}
}
