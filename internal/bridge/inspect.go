package bridge

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
)

const (
	inspectionPatience = 10 * time.Second
	listeningTime      = 3 * time.Second
	longestUsefulTrip  = odometryTimeout / 2
)

// Check is one line of a pre-flight inspection.
type Check struct {
	Name   string
	Detail string
	Fault  error // with its cure; nil if all is well
}

// Inspect listens to the autopilot for a few seconds, and makes the checks of engaging that can be made on
// the ground, for a node that would send such a setpoint. It only reads: it sets no stream rate, and sends
// no heartbeat, since ArduPlane's failsafe would act once that stopped.
func Inspect(ctx context.Context, config Config, planned Setpoint) ([]Check, error) {
	link, err := Open(config, Handlers{})
	if err != nil {
		return nil, err
	}
	link.bridge.passive = true
	running, stop := context.WithCancel(ctx)
	ended := make(chan error)
	go func() { ended <- link.Run(running) }()

	var checks []Check
	err = link.poll(ctx, func(now time.Duration) (bool, error) {
		b, state := link.bridge, link.state(now)
		heardAll := state.Connected && now-b.rates.since >= listeningTime && len(b.parameters.settings.unread) == 0
		if !heardAll && now < inspectionPatience {
			return false, nil
		}
		if checks = []Check{{Name: "heartbeat", Fault: errors.New(state.Reason)}}; state.Connected {
			checks = b.inspect(now, planned)
		}
		return true, nil
	})
	stop()
	return checks, errors.Join(err, <-ended)
}

func (b *Bridge) inspect(now time.Duration, planned Setpoint) []Check {
	var rates []string
	for _, wanted := range b.firmware.streams {
		if name := fmt.Sprintf("%T", wanted.message); !wanted.onChange {
			hertz := float64(b.rates.counts[wanted.message.GetID()]) / (now - b.rates.since).Seconds()
			rates = append(rates, fmt.Sprintf("%s %.0f of %g", name[strings.Index(name, "Message")+len("Message"):], hertz, wanted.hertz))
		}
	}
	link := Check{Name: "link", Detail: fmt.Sprintf("round trip %d ms", b.clock.quickestTrip.Milliseconds())}
	if !b.clock.repliedAt.happened {
		link.Fault = errors.New("the autopilot does not answer; check that the link works both ways, and whether it needs signing_key_file")
	} else if b.clock.quickestTrip > longestUsefulTrip {
		link.Fault = fmt.Errorf("%s; connect the computer to the autopilot by wire", link.Detail)
	}
	checks := []Check{
		{"heartbeat", fmt.Sprintf("%s, system %d, in %s", b.firmware.name, b.system, b.firmware.modeName(b.telemetry.mode)), b.checkVehicle(now)},
		link,
		{"telemetry", "Hz now, of what the bridge will ask for: " + strings.Join(rates, ", "), nil},
		{"parameters", "read", b.checkParameters()},
		{"planner", "may fly an aircraft", b.checkPlanner(&planned)},
	}
	if b.checkParameters() != nil {
		return checks
	}
	failsafe, limits := "acts if the bridge dies", "the planner's are within the autopilot's"
	if b.parameters.settings.failsafe != nil {
		failsafe = "would not help, but allow.weak_failsafe is set"
	}
	if b.config.Allow.WideLimits {
		limits = "not compared, since allow.wide_limits is set"
	}
	return append(checks, Check{"failsafe", failsafe, b.checkFailsafe()}, Check{"limits", limits, b.checkLimits(planned.Limits)})
}
