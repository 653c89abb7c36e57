// Package remote commands a bridge as a ground station does, over MAVLink alone.
package remote

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/endpoint"
	"github.com/pimppi/pimppi/internal/bridge/station"
	"github.com/pimppi/pimppi/internal/bridge/wire"
)

const (
	// Not a ground station's usual one, since the bridge follows each component's sequence numbers.
	ownComponent = byte(common.MAV_COMP_ID_USER1)

	stepPeriod = 250 * time.Millisecond
	searchTime = 10 * time.Second
	// Every vehicle on the link has sent a heartbeat by then.
	listeningTime = 1250 * time.Millisecond
	answerTime    = 2500 * time.Millisecond
	// The reason may follow the answer, in several lines.
	quietTime, longestReason = time.Second, 4 * time.Second
	tries                    = 3
)

// ErrRefused is the outcome of a command that the bridge has answered with a no.
var ErrRefused = errors.New("the bridge refused")

// Config says how to reach the bridge.
type Config struct {
	Endpoint string
	System   byte // to speak as
	Vehicle  byte // 0 for the only one on the link
	Key      *wire.Key
	Hear     func(text string) // is given what the bridge says once the command has gone out
}

// Send gives a command whose addressee is yet to be filled in, and waits for its outcome.
func Send(ctx context.Context, config Config, command common.MessageCommandInt) error {
	peer, err := endpoint.Parse(config.Endpoint)
	if err != nil {
		return err
	}
	port, err := endpoint.Open(peer, 0)
	if err != nil {
		return fmt.Errorf("endpoint %s: %w", config.Endpoint, err)
	}
	defer port.Close()
	c := call{Config: config, command: command, began: time.Now(), heard: map[byte]presence{}}
	// Or one run's command would look like a repeat of the last one's.
	codec, sequence, ticker := wire.NewCodec(config.Key), byte(rand.Uint32()), time.NewTicker(stepPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case packet := <-port.Packets:
			for _, frame := range codec.Decode(packet.Data, packet.Whole, time.Now()) {
				if c.receive(time.Now(), frame); packet.From != nil && frame.Component == 1 && c.Vehicle == frame.System {
					port.Answer(packet.From)
				}
			}
		case now := <-ticker.C:
			outgoing, err := c.step(now)
			if outgoing == nil {
				return err
			}
			sequence++
			port.Send(codec.Forward(wire.Frame{System: config.System, Component: ownComponent, Sequence: sequence, Message: outgoing}, now))
		}
	}
}

type presence struct{ autopilot, bridge bool }

type call struct {
	Config
	command common.MessageCommandInt
	heard   map[byte]presence
	guessed bool // the vehicle
	sent    int
	answer  *common.MessageCommandAck

	began, foundAt, newsAt, answeredAt time.Time
}

func (c *call) receive(now time.Time, frame wire.Frame) {
	ours := c.sent > 0 && frame.System == c.Vehicle && frame.Component == station.Component
	switch m := frame.Message.(type) {
	case *common.MessageHeartbeat:
		p := c.heard[frame.System]
		p.autopilot = p.autopilot || frame.Component == 1 && m.Autopilot != common.MAV_AUTOPILOT_INVALID
		p.bridge = p.bridge || frame.Component == station.Component
		if c.heard[frame.System] = p; c.Vehicle == 0 && p.autopilot {
			c.Vehicle, c.guessed = frame.System, true
		}
	case *common.MessageStatustext:
		if ours {
			c.newsAt = now
			c.Hear(m.Text)
		}
	case *common.MessageCommandAck:
		if ours && c.answer == nil && m.Command == c.command.Command && m.TargetSystem == c.System && m.TargetComponent == ownComponent {
			if c.newsAt = now; m.Result != common.MAV_RESULT_IN_PROGRESS {
				c.answer, c.answeredAt = m, now
			}
		}
	}
}

// step returns what to send, or nil and the outcome. Between commands it pings: a heartbeat would
// start the autopilot's watch on the ground station, and its failsafe would act when we end.
func (c *call) step(now time.Time) (message.Message, error) {
	ping := &common.MessagePing{}
	switch engaging := c.command.Command == station.Engage; {
	case c.answer != nil && (now.Sub(c.newsAt) > quietTime || now.Sub(c.answeredAt) > longestReason):
		if c.answer.Result == common.MAV_RESULT_ACCEPTED {
			return nil, nil
		}
		return nil, fmt.Errorf("%w: %v", ErrRefused, c.answer.Result)
	case c.sent == 0:
		if ready, err := c.find(now, engaging); !ready {
			return ping, err
		} else if err != nil {
			return nil, err
		}
	case c.answer != nil || now.Sub(c.newsAt) < answerTime:
		return ping, nil
	case engaging || c.sent == tries: // Only a person may ask for control again.
		return nil, errors.New("the bridge did not answer, so the command may or may not have acted; ask for the status")
	}
	c.sent, c.newsAt = c.sent+1, now
	if c.command.TargetSystem, c.command.TargetComponent = c.Vehicle, station.Component; c.command.Command == station.GoTo {
		return &c.command, nil
	}
	return &common.MessageCommandLong{TargetSystem: c.Vehicle, TargetComponent: station.Component, Command: c.command.Command, Confirmation: uint8(c.sent - 1)}, nil
}

// find reports whether the search for the bridge is over.
func (c *call) find(now time.Time, engaging bool) (bool, error) {
	vehicles := slices.DeleteFunc(slices.Sorted(maps.Keys(c.heard)), func(system byte) bool { return !c.heard[system].autopilot })
	switch found := c.heard[c.Vehicle]; {
	case c.guessed && len(vehicles) > 1:
		return true, fmt.Errorf("systems %d are all on the link; name one with --vehicle", vehicles)
	case !found.autopilot && now.Sub(c.began) > searchTime:
		return true, fmt.Errorf("no autopilot is heard on %s; check the endpoint, and the key if the link is signed", c.Endpoint)
	case !found.bridge && now.Sub(c.began) > searchTime:
		return true, errors.New("the autopilot is heard, but no bridge; check that it runs, and on PX4 that both links have MAV_n_FORWARD")
	case !found.autopilot || !found.bridge:
		return false, nil
	case c.foundAt.IsZero():
		c.foundAt = now
		return false, nil // A ping goes first, to start the count.
	}
	if engaging { // The bridge must first have seen that this link holds nothing back.
		return now.Sub(c.foundAt) > station.BurstTime+3*stepPeriod, nil
	}
	return !c.guessed || now.Sub(c.foundAt) > listeningTime, nil
}
