package fit

import (
	"fmt"
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// effort is what the aircraft made of its throttle in one window.
type effort struct {
	start, throttle, airspeed float64
	rate                      float64 // of the height, m/s
	load                      float64 // the load factor squared, less 1: what a turn adds to the induced drag
	climb                     float64 // sin(pitch) + airspeed'/g
}

// efforts take the change of speed from the motion over the ground, so that no gust counts as thrust.
func (f *Flight) efforts(windows []float64) (all []effort) {
	for _, start := range windows {
		wind := f.windAt(start)
		speed := func(time float64) float64 { return f.velocity.at(time).Sub(wind).Norm() }
		if f.falseVelocity {
			speed = f.airspeed.at
		}
		e := effort{
			rate:  f.climbRate(start),
			start: start, throttle: mean(start, f.throttle.at), airspeed: mean(start, f.airspeed.at),
			load:  mean(start, func(time float64) float64 { return math.Pow(math.Tan(f.roll.at(time)), 2) }),
			climb: f.climbRate(start) / mean(start, speed),
		}
		if e.climb += (speed(start+window) - speed(start)) / (window * rollout.Gravity); known(e.climb + e.airspeed + e.load) {
			all = append(all, e)
		}
	}
	return all
}

// stop is an end of the throttle's travel.
type stop struct {
	Estimate
	throttle, sign float64
	name, verb     string
}

func (f *fitting) climb(windows []float64) {
	efforts := f.efforts(windows)
	most := f.fitStop(efforts, stop{Estimate{Name: "model.climb.max", InUse: f.model.Climb.Max}, f.stops.Max, 1, "full throttle", "climb"})
	least := f.fitStop(efforts, stop{Estimate{Name: "model.climb.min", InUse: f.model.Climb.Min}, f.stops.Min, -1, "idle", "sink"})
	f.add(most, least)
	if len(efforts) > 1 {
		f.result.Figures = append(f.result.Figures, drawClimb(efforts, most, least))
	}
}

// fitStop finds the climb with level wings at the flight's usual airspeed. Thrust is not in proportion to the
// throttle, so only flight near the stop counts.
func (f *fitting) fitStop(efforts []effort, s stop) Estimate {
	const (
		near, nearest = 0.4, 0.2 // of the throttle's travel
		leastWindows  = 6
		steepestLoad  = 1 // at 45 degrees
		widestDoubt   = 0.4
	)
	usual, travel := f.airspeed.median(), f.stops.Max-f.stops.Min
	var nearby []observation
	advice := fmt.Sprintf(" (the best %s flown was %.1f m/s); %[1]s for 20 s at %[3]s and the cruising speed", s.verb, sustained(efforts, s.sign), s.name)
	closest, sum := math.Inf(1), 0.0
	for _, e := range efforts {
		if off := s.sign * (s.throttle - e.throttle) / travel; math.Abs(off) <= near && e.load <= steepestLoad {
			nearby = append(nearby, observation{[]float64{1, off, e.airspeed/usual - 1, e.load}, s.sign * e.climb})
			closest, sum = min(closest, off), sum+s.sign*e.climb
		}
	}
	if len(nearby) < leastWindows || closest > nearest {
		if !f.ownLoops {
			return s.untold("a bag shows %s only where the airspeed cannot be held (the best %s flown was %.1f m/s); fit a telemetry log", s.name, s.verb, sustained(efforts, s.sign))
		}
		return s.untold("it has under %d s near %s%s", leastWindows*window, s.name, advice)
	}
	// A throttle, a speed or a bank that hardly varies cannot show its effect. These lean each towards none, and weigh
	// as much as one window that is a twentieth off.
	const lean = 0.05
	leanings := []observation{{factors: []float64{0, lean, 0, 0}}, {factors: []float64{0, 0, lean, 0}}, {factors: []float64{0, 0, 0, 4 * lean}}}
	climb := regress(append(leanings, nearby...))[0]
	// The line that leads from what was flown to the stop is not quite straight.
	doubt := math.Hypot(doubts(nearby, leanings...)[0], math.Hypot((climb-sum/float64(len(nearby)))/4, 0.05*climb))
	if !(climb > 0.005 && doubt <= widestDoubt*climb && climb < 2) {
		return s.untold("it has too little steady flight near %s%s", s.name, advice)
	}
	e := s.told(s.sign*climb, doubt, fmt.Sprintf("a %s of %.1f m/s at %s and %.1f m/s", s.verb, climb*usual, s.name, usual))
	e.setting = new(s.sign * (climb - doubt)) // The way out counts on it.
	return e
}

// sustained returns the fastest climb, or with a sign of -1 sink, that lasted 6 s and was not paid for with speed or bank.
func sustained(efforts []effort, sign float64) (fastest float64) {
	const run, steepestLoad = 3, 0.35 // windows, and at 30 degrees
	for i := run; i <= len(efforts); i++ {
		least := math.Inf(1)
		for _, e := range efforts[i-run : i] {
			if least = min(least, sign*e.rate, sign*e.climb*e.airspeed); e.load > steepestLoad || e.start-efforts[i-run].start > (run+1)*window {
				least = 0
			}
		}
		fastest = max(fastest, least)
	}
	return fastest
}
