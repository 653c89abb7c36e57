package station

import (
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

const (
	// Pulse widths, µs. The middle of a switch with three positions is off.
	leastPulse, mostOff, leastOn, mostPulse = 800, 1600, 1700, 2200

	longestSampleGap = 500 * time.Millisecond
	// A receiver that has lost its transmitter may read as off. Within this time the autopilot has said that it is lost.
	leastOffTime = 1500 * time.Millisecond
)

// toggle is the switch on the transmitter. Only its moving counts, never where it stands.
type toggle struct {
	receiving bool // by the autopilot's word
	sampledAt moment
	sinceBoot uint32
	on        bool
	offSince  moment // seen without a break
	rising    bool   // the last sample was the first to be on; one alone may be a glitch
}

// ObserveReceiver takes the autopilot's word on whether it hears the transmitter.
func (d *Desk) ObserveReceiver(receiving bool) {
	if d.toggle.receiving = receiving; !receiving {
		d.toggle.offSince = moment{}
	}
}

// ForgetSwitch is for an autopilot that has been away, and may have a new clock.
func (d *Desk) ForgetSwitch() { d.toggle = toggle{on: d.toggle.on} }

// ObserveChannels takes a sample that is so old.
func (d *Desk) ObserveChannels(now, age time.Duration, m *common.MessageRcChannels) {
	t, channel := &d.toggle, d.config.Channel
	if channel == 0 || t.sampledAt.Happened && m.TimeBootMs <= t.sinceBoot {
		return
	}
	pulse := [...]uint16{
		m.Chan1Raw, m.Chan2Raw, m.Chan3Raw, m.Chan4Raw, m.Chan5Raw, m.Chan6Raw, m.Chan7Raw, m.Chan8Raw, m.Chan9Raw,
		m.Chan10Raw, m.Chan11Raw, m.Chan12Raw, m.Chan13Raw, m.Chan14Raw, m.Chan15Raw, m.Chan16Raw, m.Chan17Raw, m.Chan18Raw,
	}[channel-1]
	sound := t.receiving && channel <= int(m.Chancount) && pulse >= leastPulse && pulse <= mostPulse
	unbroken, rising := sound && age <= longestSampleGap && t.sampledAt.Within(longestSampleGap, now), t.rising
	if t.sampledAt, t.sinceBoot, t.rising = mark(now), m.TimeBootMs, false; !unbroken {
		t.offSince = moment{}
	}
	switch {
	case !sound:
	case pulse <= mostOff:
		if t.on {
			_ = d.machine.Release(now) // It fails only where there is nothing to release.
		}
		if t.on = false; unbroken && !t.offSince.Happened {
			t.offSince = mark(now)
		}
	case pulse < leastOn || t.on:
	case !rising:
		t.rising = true
	default:
		d.switchedOn(now)
		t.on, t.offSince = true, moment{}
	}
}

func (d *Desk) switchedOn(now time.Duration) {
	d.machine.Supervise(now)
	if off := d.toggle.offSince; !off.Happened || off.Within(leastOffTime, now) || d.machine.YieldedAt.Within(leastOffTime, now) {
		d.Say(common.MAV_SEVERITY_WARNING, "to engage, switch off for 2 s, then on")
	} else if err := d.machine.Engage(now); err != nil {
		d.Say(common.MAV_SEVERITY_WARNING, refusal(Engage, err))
	}
}
