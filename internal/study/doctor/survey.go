package doctor

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/bridge/endpoint"
	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/mavlink"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
)

// The parameters that describe the aircraft, beyond those that the bridge reads, by their names on PX4 and on ArduPlane.
// All are in SI, and none is an integer. AIRSPEED_STALL is newer than ArduPlane 4.5.
var (
	stallNames     = []string{"FW_AIRSPD_STALL", "AIRSPEED_STALL"}
	climbNames     = []string{"FW_T_CLMB_MAX", "TECS_CLMB_MAX"}
	sinkNames      = []string{"FW_T_SINK_MAX", "TECS_SINK_MAX"}
	glideNames     = []string{"FW_T_SINK_MIN", "TECS_SINK_MIN"}
	rollTimeNames  = []string{"FW_R_TC", "RLL2SRV_TCONST"}
	pitchTimeNames = []string{"FW_P_TC", "PTCH2SRV_TCONST"}
	massNames      = []string{"WEIGHT_GROSS"}
	baseMassNames  = []string{"WEIGHT_BASE"}

	surveyed = slices.Concat(stallNames, climbNames, sinkNames, glideNames, rollTimeNames, pitchTimeNames, massNames, baseMassNames)
)

// ErrUnanswered is wrapped by the error for an autopilot that did not tell its settings.
var ErrUnanswered = errors.New("the autopilot's settings could not be read")

// Autopilot is what one says of its aircraft.
type Autopilot struct {
	engagement.Settings
	Parameters map[string]float64 // those that are surveyed
	Altitude   float64            // above sea level, m; NaN if it does not say
}

// find returns the first of some parameters that the autopilot has, and has not left unset at 0 or less.
func (a *Autopilot) find(names []string) (found engagement.Parameter, has bool) {
	for _, name := range names {
		if value := a.Parameters[name]; value > 0 && !math.IsInf(value, 0) {
			return engagement.Parameter{Name: name, Value: value}, true
		}
	}
	return found, false
}

// survey listens through a passive bridge, and asks for the rest itself.
type survey struct {
	Autopilot
	bridge *bridge.Bridge
	asked  int
}

// Survey reads an autopilot's settings, in a few seconds. It changes nothing there, and sends no heartbeat.
func Survey(ctx context.Context, config bridge.Config) (*Autopilot, error) {
	const patience = 15 * time.Second
	port, codec, err := connect(config)
	if err != nil {
		return nil, err
	}
	defer port.Close()
	config.Passive = true
	s := survey{Autopilot: Autopilot{Parameters: map[string]float64{}, Altitude: math.NaN()}, bridge: bridge.NewBridge(config)}
	ticker, start := time.NewTicker(bridge.TickPeriod), time.Now()
	defer ticker.Stop()
	var broken error
	for {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case packet := <-port.Packets:
			broken = packet.Err
			for _, frame := range codec.Decode(packet.Data, packet.Whole, time.Now()) {
				if s.hear(time.Since(start), frame) && packet.From != nil {
					port.Answer(packet.From)
				}
			}
		case <-ticker.C:
			now := time.Since(start)
			output := s.tick(now)
			for _, outgoing := range output.Messages {
				port.Send(codec.Encode(output.System, mavlink.OwnComponent, outgoing, time.Now()))
			}
			if lack := s.lack(now); lack == nil && (s.hasAskedEnough() || now > patience) {
				s.Settings = s.bridge.Settings
				return &s.Autopilot, nil
			} else if now > patience {
				return nil, fmt.Errorf("%w: %w", ErrUnanswered, errors.Join(lack, broken))
			}
		}
	}
}

func connect(config bridge.Config) (*endpoint.Port, *wire.Codec, error) {
	peer, err := endpoint.Parse(config.Endpoint)
	if err != nil {
		return nil, nil, err
	}
	var key *wire.Key
	if config.SigningKeyFile != "" {
		if key, err = wire.ReadKey(config.SigningKeyFile); err != nil {
			return nil, nil, fmt.Errorf("signing_key_file: %w", err)
		}
	}
	port, err := endpoint.Open(peer, config.SourcePort)
	if err != nil {
		return nil, nil, fmt.Errorf("endpoint %s: %w", config.Endpoint, err)
	}
	return port, wire.NewCodec(key), nil
}

// hear reports whether the frame is the autopilot's.
func (s *survey) hear(now time.Duration, frame wire.Frame) bool {
	if !s.bridge.Receive(now, frame) {
		return false
	}
	switch m := frame.Message.(type) {
	case *common.MessageParamValue:
		if m.ParamType == common.MAV_PARAM_TYPE_REAL32 && slices.Contains(surveyed, m.ParamId) {
			s.Parameters[m.ParamId] = float64(m.ParamValue)
		}
	case *common.MessageVfrHud:
		if math.Abs(float64(m.Alt)) < atmosphere.Top {
			s.Altitude = float64(m.Alt)
		}
	}
	return true
}

// tick asks for one thing at most, and only once the bridge has what it needs, so that a slow link is not swamped.
func (s *survey) tick(now time.Duration) bridge.Output {
	s.bridge.Tick(now)
	output := s.bridge.Drain()
	if s.lack(now) != nil {
		return output
	}
	var question message.Message
	if turn := s.asked % (len(surveyed) + 1); turn == len(surveyed) {
		hud := float32((*common.MessageVfrHud)(nil).GetID())
		question = &common.MessageCommandLong{TargetSystem: output.System, TargetComponent: 1, Command: common.MAV_CMD_REQUEST_MESSAGE, Param1: hud}
	} else if _, answered := s.Parameters[surveyed[turn]]; !answered {
		question = &common.MessageParamRequestRead{TargetSystem: output.System, TargetComponent: 1, ParamId: surveyed[turn], ParamIndex: -1}
	}
	if s.asked++; question != nil {
		output.Messages = append(output.Messages, question)
	}
	return output
}

// hasAskedEnough goes by a count, since an autopilot does not answer for a name that it does not have.
func (s *survey) hasAskedEnough() bool {
	const rounds = 6
	return s.asked >= rounds*(len(surveyed)+1)
}

func (s *survey) lack(now time.Duration) error {
	if state := s.bridge.State(now); !state.Connected {
		return errors.New(state.Reason)
	}
	if unread := s.bridge.Settings.Unread; len(unread) > 0 {
		return fmt.Errorf("it has not given %s; check that it flies an aeroplane, that the link works both ways, and whether it needs signing_key_file", unread[0])
	}
	return nil
}
