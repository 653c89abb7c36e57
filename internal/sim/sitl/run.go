package sitl

import (
	"context"
	"reflect"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/wire"
)

// After a longer stall the flight pauses instead of catching up, since no client had a chance to steer it.
const longestCatchUp = 200 * time.Millisecond

// Run flies in real time until ctx ends, and then returns nil.
func Run(ctx context.Context, config Config) error {
	if err := config.Validate(); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	endpoints := []string{config.Endpoint}
	if config.GroundStation != "" {
		endpoints = append(endpoints, config.GroundStation)
	}
	var links []*socket
	frames, failed := make(chan arrival), make(chan error, len(endpoints))
	for _, address := range endpoints {
		link, err := openSocket(address)
		if err != nil {
			return err
		}
		defer link.connection.Close()
		link.fickle, links = len(links) > 0, append(links, link)
		go func() { failed <- link.listen(ctx, frames) }()
	}

	codec := wire.NewCodec(nil)
	flight := flight{autopilot: New(config), simulated: time.Now()}
	ticker := time.NewTicker(Period)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case err := <-failed:
			return err
		case received := <-frames:
			flight.autopilot.Receive(received.System, received.Component, received.Message)
			for _, link := range links {
				if link != received.on && passesOn(received.Frame, config.SystemID) {
					link.send(codec.Forward(received.Frame, time.Time{}))
				}
			}
		case <-ticker.C:
			for _, outgoing := range flight.advance(time.Now(), config.WaitForPeer && links[0].peer.Load() == nil) {
				datagram := codec.Encode(config.SystemID, 1, outgoing, time.Time{})
				for _, link := range links {
					link.send(datagram)
				}
			}
		}
	}
}

// passesOn reports whether a frame goes to the other link. The real ones keep what is for the autopilot alone.
// An ADS-B report goes on by way of the autopilot's own list.
func passesOn(frame wire.Frame, system byte) bool {
	if _, isTraffic := frame.Message.(*common.MessageAdsbVehicle); isTraffic {
		return false
	}
	fields := reflect.ValueOf(frame.Message).Elem()
	to, component := fields.FieldByName("TargetSystem"), fields.FieldByName("TargetComponent")
	return !to.IsValid() || !component.IsValid() || to.Uint() != uint64(system) || component.Uint() != 1
}

// flight keeps an Autopilot in step with the wall clock.
type flight struct {
	autopilot *Autopilot
	simulated time.Time
	announced time.Time // the last heartbeat while waiting
}

func (f *flight) advance(now time.Time, waiting bool) (outgoing []message.Message) {
	if waiting {
		if f.simulated = now; now.Sub(f.announced) >= time.Second {
			f.announced = now
			outgoing = append(outgoing, f.autopilot.heartbeat())
		}
		return outgoing
	}
	if now.Sub(f.simulated) > longestCatchUp {
		f.simulated = now.Add(-longestCatchUp)
	}
	for ; now.Sub(f.simulated) >= Period; f.simulated = f.simulated.Add(Period) {
		outgoing = append(outgoing, f.autopilot.Step()...)
		if report := f.autopilot.config.OnTruth; report != nil {
			report(f.autopilot.Truth())
		}
	}
	return outgoing
}
