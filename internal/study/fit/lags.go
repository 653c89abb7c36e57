package fit

import (
	"fmt"
	"math"
	"slices"
)

const (
	// Under this share of the variance, the air moves the aircraft more than its demands do. The autopilot's answers
	// to gusts would then be taken for their cause.
	leastExplained = 0.6
	widestDoubt    = 0.1 // s, or half of a lag if that is more
)

// subject is a channel of the model, and how to speak of it.
type subject struct {
	*channel
	parameter, noun, unit string
	cure                  string  // for a flight that moves it too little
	lag                   float64 // in use
	caveat                string
}

// responses takes the delay from the roll, which answers most cleanly. The model has one delay for all three.
func (f *fitting) responses() {
	none := func(float64) []float64 { return nil }
	attack := none
	if f.ownLoops {
		// The path lies under the attitude by the angle of attack, which the bridge adds to its demands.
		attack = func(time float64) []float64 {
			airspeed := f.airspeed.at(time)
			return []float64{1 / (airspeed * airspeed), math.Cos(f.roll.at(time))}
		}
	}
	roll := f.withoutJumps(subject{
		channel: newChannel(f.wanted.roll, f.roll, none), parameter: "model.lag.roll", lag: f.model.Lag.Roll,
		noun: "roll", unit: "rad", cure: "fly more turns, both ways",
	})
	pitch := subject{
		channel: newChannel(f.wanted.pitch, f.pathAngle(), attack), parameter: "model.lag.pitch", lag: f.model.Lag.Pitch,
		noun: "flight-path angle", unit: "rad", cure: "change height more often",
	}
	airspeed := subject{
		channel: newChannel(f.wanted.airspeed, f.airspeed, none), parameter: "model.lag.airspeed", lag: f.model.Lag.Airspeed,
		noun: "airspeed", unit: "m/s", cure: "change speed more often",
	}
	delay := f.fitDelay(roll)
	rollLag, pitchLag := f.fitLag(roll, delay), Estimate{Name: pitch.parameter, Unit: "s", InUse: pitch.lag}
	if !f.falseVelocity {
		pitchLag = f.fitLag(pitch, delay)
	} else {
		pitchLag = pitchLag.untold("its vertical speed does not fit its heights, as with firmware that does not estimate one")
	}
	airspeedLag := f.fitLag(airspeed, delay)
	if f.ownLoops {
		airspeedLag = airspeedLag.untold("it belongs to the bridge's own loop; fit a bag of an engaged flight")
	}
	lags := []Estimate{rollLag, pitchLag, airspeedLag}
	for i, lag := range lags {
		if kept := f.keptLag(lag.InUse, delay); !lag.Told && kept != lag.InUse {
			lags[i].setting = &kept
		}
	}
	if !delay.Told && !slices.ContainsFunc(lags, func(lag Estimate) bool { return lag.setting != nil }) {
		delay.setting = nil
	}
	f.add(delay)
	f.add(lags...)
}

// keptLag is for a channel that was not fitted. It answers as soon as it did, though the shared delay has changed.
func (f *fitting) keptLag(inUse float64, delay Estimate) float64 {
	const slight = 0.03 // s
	if longer := *delay.setting - f.delay; math.Abs(longer) > slight {
		return max(inUse-longer, 0)
	}
	return inUse
}

// withoutJumps leaves out the abrupt turns if they were answered otherwise than the rest, and the rest tells enough.
func (f *fitting) withoutJumps(all subject) subject {
	const jump, sure = 0.25, 0.06 // rad and s
	calm := all
	if calm.channel = all.gentle(jump); len(calm.changes) == len(all.changes) {
		return all
	}
	if f.lack(calm) == "" {
		ofAll, ofCalm := all.bestResponse(), calm.bestResponse()
		doubt, doubtOfAll := calm.lagDoubt(ofCalm), all.lagDoubt(ofAll)
		switch alike := math.Abs(ofAll.delay+ofAll.lag-ofCalm.delay-ofCalm.lag) <= doubt; {
		case f.weakness(calm, ofCalm) != "" || doubt > max(sure, doubtOfAll):
		case alike && doubtOfAll <= sure:
			return all
		default:
			return calm
		}
	}
	all.caveat = ", with abrupt demands, which may be answered more slowly than the planner's"
	return all
}

// lack says what a channel is missing for any fit, or is empty.
func (f *fitting) lack(s subject) string {
	switch {
	case s.seconds() >= leastSeconds:
		return ""
	case !f.ownLoops:
		return fmt.Sprintf("it has %.0f s of engaged flight, and %d s are needed", s.seconds(), leastSeconds)
	}
	return fmt.Sprintf("it has the autopilot's demands, at 1 Hz or more, for %.0f s of flight, and %d s are needed; fly in a mode that steers, and %s to 10 Hz",
		s.seconds(), leastSeconds, f.faster)
}

// weakness says why a response that was found cannot be believed, or is empty.
func (f *fitting) weakness(s subject, r response) string {
	const leastReach = 0.75
	switch share, reach := s.explained(r), s.reach(r); {
	case !(share > 0):
		return fmt.Sprintf("its demand explains none of the changes of the %s; %s", s.noun, s.cure)
	case share < leastExplained && reach < leastReach:
		return fmt.Sprintf("the %s makes only %.0f %% of each change of its demand; check the autopilot's tuning, and %s", s.noun, 100*reach, f.cure(s))
	case share < leastExplained:
		return fmt.Sprintf("its demand explains only %.0f %% of the changes of the %s; in calmer air, %s", 100*share, s.noun, f.cure(s))
	case r.lag >= longestLag || r.delay >= longestDelay:
		return fmt.Sprintf("the %s hardly follows its demand; tune the autopilot first", s.noun)
	}
	return ""
}

func (f *fitting) cure(s subject) string {
	const ample = 0.15 // s
	if period := s.period; period > ample {
		return fmt.Sprintf("%s, and %s from %.2g Hz to 10", s.cure, f.faster, 1/period)
	}
	return s.cure
}

// fitDelay always gives a setting, which the lags are then fitted to.
func (f *fitting) fitDelay(roll subject) Estimate {
	e := Estimate{Name: "model.delay", Unit: "s", InUse: f.delay, setting: new(f.delay)}
	if lack := f.lack(roll); lack != "" {
		return e.untold("%s", lack)
	}
	found := roll.bestResponse()
	if weakness := f.weakness(roll, found); weakness != "" {
		return e.untold("%s", weakness)
	}
	if doubt := roll.delayDoubt(found); doubt <= widestDoubt {
		note := "from the tick to the aircraft"
		if f.ownLoops {
			note = "from the autopilot's demand; the link from the computer adds to it"
		}
		return e.told(found.delay, doubt, note)
	}
	*e.setting = min(f.delay, found.delay+found.lag)
	return e.untold("only its sum with the roll's lag shows, %.2f s; %s", found.delay+found.lag, f.cure(roll))
}

func (f *fitting) fitLag(s subject, delay Estimate) Estimate {
	e := Estimate{Name: s.parameter, Unit: "s", InUse: s.lag}
	if lack := f.lack(s); lack != "" {
		return e.untold("%s", lack)
	}
	found := s.bestLag(*delay.setting)
	doubt, inUse, fitted := s.lagDoubt(found), response{f.delay, s.lag}, response{found.delay, f.keptLag(s.lag, delay)}
	switch weakness := f.weakness(s, found); {
	case weakness != "":
		e = e.untold("%s", weakness)
	case !(doubt <= max(widestDoubt, found.lag/2)):
		e = e.untold("it is unsure by %.2g s; %s", doubt, f.cure(s))
	default: // What the delay is too long by, the lag is too short by.
		e, fitted = e.told(found.lag, math.Hypot(doubt, delay.Doubt), fmt.Sprintf("explains %.0f %% of the changes, in %.0f s%s", math.Floor(100*s.explained(found)), s.seconds(), s.caveat)), found
	}
	if e.Told && !delay.Told {
		e.Note = fmt.Sprintf("if the delay is %.3f s; %s", found.delay, e.Note)
	}
	f.result.Predictions = append(f.result.Predictions, Prediction{s.noun + ", 1 s ahead", s.unit, s.misfit(inUse), s.misfit(fitted)})
	f.result.Figures = append(f.result.Figures, s.draw(inUse, fitted))
	return e
}
