package sitl

import (
	"context"
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"github.com/bluenviron/gomavlib/v3/pkg/streamwriter"
)

// After a longer stall the flight pauses instead of catching up, since no client had a chance to steer it.
const longestCatchUp = 200 * time.Millisecond

// Run flies in real time until ctx ends, and then returns nil.
func Run(ctx context.Context, config Config) error {
	if err := config.Validate(); err != nil {
		return err
	}
	link, err := openSocket(config.Endpoint)
	if err != nil {
		return err
	}
	defer link.connection.Close()
	writer := streamwriter.Writer{
		FrameWriter: &frame.Writer{ByteWriter: link, DialectRW: link.dialect},
		Version:     streamwriter.V2, SystemID: config.SystemID, ComponentID: 1,
	}
	if err := writer.FrameWriter.Initialize(); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	frames, failed := make(chan frame.Frame), make(chan error, 1)
	go func() { failed <- link.listen(ctx, frames) }()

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
			flight.autopilot.Receive(received.GetSystemID(), received.GetComponentID(), received.GetMessage())
		case <-ticker.C:
			for _, outgoing := range flight.advance(time.Now(), config.WaitForPeer && link.peer.Load() == nil) {
				if err := writer.Write(outgoing); err != nil {
					return fmt.Errorf("sending %T: %w", outgoing, err)
				}
			}
		}
	}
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
