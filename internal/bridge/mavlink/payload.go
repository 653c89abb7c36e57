package mavlink

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/world/geo"
)

const (
	payloadRetry = 250 * time.Millisecond
	payloadTries = 4
	// maxWaiting is twice what one message of the node's holds.
	maxWaiting = 128
)

// payload passes a mission's commands on, one at a time. An answer names only the kind of
// command, and a repeat of "camera on" must not overtake "camera off".
type payload struct {
	sender, seen uint64 // the highest sequence number, of that node
	waiting      []geo.Item

	sent      common.MAV_CMD // as which the first of them went out
	addressee byte
	tries     int
	sentAt    moment
	warned    error // about the camera, in this engagement
}

// take never sends later what came while the aircraft was not ours.
func (p *payload) take(progress Progress, engaged bool, warn func(string, ...any)) {
	if progress.Sender != p.sender {
		p.sender, p.seen = progress.Sender, 0
	}
	for _, command := range progress.Commands {
		if command.Sequence <= p.seen {
			continue
		}
		switch p.seen = command.Sequence; {
		case !engaged:
		case !geo.IsPayload(command.Item.Command):
			warn("item %d was not sent: command %d is not for a payload", command.Item.Number, command.Item.Command)
		case len(p.waiting) == maxWaiting:
			warn("item %d was not sent: %d commands wait already", command.Item.Number, maxWaiting)
		default:
			p.waiting = append(p.waiting, command.Item)
		}
	}
}

func (b *Bridge) sendPayload(now time.Duration) {
	p := &b.payload
	if b.Phase() != engagement.Engaged {
		*p = payload{sender: p.sender, seen: p.seen}
	}
	for len(p.waiting) > 0 && !p.sentAt.Within(payloadRetry, now) {
		command, err := b.payloadCommand(p.waiting[0])
		if err == nil && p.tries == payloadTries {
			err = errors.New("no answer")
		}
		if err != nil {
			b.endPayload(err)
			continue
		}
		p.tries, p.sentAt = p.tries+1, mark(now)
		b.send(command)
		if trouble := b.Settings.Camera; trouble != nil && p.warned == nil && triggers(p.sent) {
			p.warned = trouble
			b.warn("%v", trouble)
		}
	}
}

func (b *Bridge) endPayload(err error) {
	p := &b.payload
	if item := &p.waiting[0]; err != nil {
		b.warn("item %d (command %d) failed: %v", item.Number, item.Command, err)
	}
	p.waiting, p.tries, p.sentAt = p.waiting[1:], 0, moment{}
}

func (b *Bridge) receivePayloadAnswer(now time.Duration, from byte, answer *common.MessageCommandAck) {
	p := &b.payload
	if p.tries == 0 || answer.Command != p.sent || from != p.addressee && from != autopilotComponent || !forUs(answer) {
		return
	}
	switch answer.Result {
	case common.MAV_RESULT_TEMPORARILY_REJECTED:
	case common.MAV_RESULT_ACCEPTED, common.MAV_RESULT_IN_PROGRESS:
		b.endPayload(nil)
	default:
		b.endPayload(errors.New(answer.Result.String()))
	}
	b.sendPayload(now)
}

// payloadCommand makes of an item the command that the autopilot's own mission would give.
func (b *Bridge) payloadCommand(item geo.Item) (message.Message, error) {
	p, place := &b.payload, item.Position
	long := &common.MessageCommandLong{
		TargetSystem: b.system, TargetComponent: autopilotComponent, Command: common.MAV_CMD(item.Command), Confirmation: uint8(p.tries),
		Param1: float32(item.Params[0]), Param2: float32(item.Params[1]), Param3: float32(item.Params[2]), Param4: float32(item.Params[3]),
		Param5: float32(place.Latitude), Param6: float32(place.Longitude), Param7: float32(place.Altitude),
	}
	if long.Command == common.MAV_CMD_DO_DIGICAM_CONFIGURE {
		long.Param7 = 0 // It would ask to cut the engine before each photograph.
	}
	b.kind.Address(long)
	if p.sent, p.addressee = long.Command, long.TargetComponent; !pointsAtPlace(long.Command) {
		return long, nil
	}
	// A float holds a latitude only to a metre or so. PX4 takes every altitude in a command as above sea level.
	exact := &common.MessageCommandInt{
		TargetSystem: b.system, TargetComponent: long.TargetComponent, Command: long.Command, Frame: common.MAV_FRAME(item.Frame),
		Param1: long.Param1, Param2: long.Param2, Param3: long.Param3, Param4: long.Param4, Z: long.Param7,
	}
	switch relative := aboveHome(exact.Frame); {
	case place.Unset(): // It ends the pointing.
		return exact, nil
	case place.Validate() != nil:
		return nil, fmt.Errorf("its place is unsound: %w", place.Validate())
	case relative && b.world.home == nil:
		return nil, errNoHome
	case relative:
		exact.Frame, exact.Z = common.MAV_FRAME_GLOBAL, float32(place.Altitude+b.world.home.Altitude)
	}
	exact.X, exact.Y = int32(math.Round(place.Latitude*1e7)), int32(math.Round(place.Longitude*1e7))
	return exact, nil
}

func pointsAtPlace(command common.MAV_CMD) bool {
	return command == common.MAV_CMD_DO_SET_ROI_LOCATION || command == common.MAV_CMD_DO_SET_ROI
}

// triggers reports whether a command has the autopilot fire the camera as it flies.
func triggers(command common.MAV_CMD) bool {
	return command == common.MAV_CMD_DO_SET_CAM_TRIGG_DIST || command == common.MAV_CMD_DO_SET_CAM_TRIGG_INTERVAL
}
