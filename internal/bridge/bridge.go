package bridge

import (
	"context"
	"errors"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/mavlink"
)

// TickPeriod is how often a [Bridge] must be ticked.
const TickPeriod = engagement.TickPeriod

// What goes in and comes out, so that a user of the bridge needs only this package.
type (
	Bridge   = mavlink.Bridge
	Output   = mavlink.Output
	Origin   = mavlink.Origin
	Aircraft = mavlink.Aircraft
	Mission  = mavlink.Mission
	Setpoint = engagement.Setpoint
	Limits   = engagement.Limits
	WayOut   = engagement.WayOut
	Odometry = engagement.Odometry
	AirData  = engagement.AirData
	State    = engagement.State
	Check    = engagement.Check
)

// NewBridge returns a bridge that is not engaged, for a caller that carries its frames and keeps its time. The config must be valid.
func NewBridge(config Config) *Bridge { return mavlink.New(config.Config) }

// Inspect listens to the autopilot for a few seconds, and makes the checks of engaging that can be made on
// the ground, for a node that would send such a setpoint. It only reads.
func Inspect(ctx context.Context, config Config, planned Setpoint) (checks []Check, err error) {
	const patience = 10 * time.Second
	config.Passive = true
	link, err := Open(config, Handlers{})
	if err != nil {
		return nil, err
	}
	running, stop := context.WithCancel(ctx)
	ended := make(chan error)
	go func() { ended <- link.Run(running) }()

	err = link.poll(ctx, func(now time.Duration) (done bool, _ error) {
		state := link.state(now)
		found := []Check{{Name: "heartbeat", Fault: errors.New(state.Reason)}}
		if state.Connected {
			found, done = link.bridge.Inspect(now, planned)
		}
		if done = done || now >= patience; done {
			checks = found
		}
		return done, nil
	})
	stop()
	return checks, errors.Join(err, <-ended)
}
