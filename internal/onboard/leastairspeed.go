package onboard

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/airframe"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// gustAllowance is the airspeed that is kept over the stall in a pull-up, as a multiple of the gusts' RMS speed.
	// Two thirds of a gust lie along the heading, so this is over three deviations.
	gustAllowance = 2.25
	// Each change of a limit makes the way out be found anew. So the least airspeed rises
	// a little further than it must, and falls only when much less will do.
	riseBy, fallAt = 1.02, 0.9
)

// leastAirspeed keeps a derived least airspeed clear of the stall as the aircraft meets thinner air and stronger gusts.
// Its zero value changes nothing.
type leastAirspeed struct {
	sheet   airframe.Sheet
	derived float64         // the altitude for which the parameter was, m
	given   guidance.Config // by the parameters
	always  bool            // even one that the user has set is raised
	raised  float64         // m/s; 0 while the parameter holds

	datum, height float64 // the origin's altitude, and the aircraft's height above that, m
	wind          rollout.Vector
	gusts         float64 // as felt, RMS, m/s
}

func newLeastAirspeed(values *Values) leastAirspeed {
	s := &values.Settings
	if _, set := values.Origin("limits.airspeed.min"); set && !s.FollowAir {
		return leastAirspeed{}
	}
	return leastAirspeed{sheet: s.Airframe, derived: s.EnvelopeAltitude(), given: s.Guidance, datum: s.Origin.Altitude, always: s.FollowAir}
}

// InWind returns guidance's settings as the runtime will have them in a wind, near the origin's altitude.
func InWind(values *Values, wind rollout.Vector) guidance.Config {
	least := newLeastAirspeed(values)
	if least.wind = wind; least.revise() {
		return least.config()
	}
	return values.Settings.Guidance
}

// revise reports whether the least airspeed has changed.
func (l *leastAirspeed) revise() bool {
	limits, before := &l.given.Planner.Limits, l.raised
	bank, speeds := steepestBank(limits), limits.Airspeed.Value
	if l.sheet.StallSpeed == 0 || !l.always && speeds.Min != l.sheet.LeastAirspeed(bank, l.derived) { // The user has set it in flight.
		l.raised = 0
		return before != 0
	}
	stall := l.sheet.Stall(bank, min(l.datum+l.height, atmosphere.Top))
	// A gust may come just as the aircraft pulls up in its steepest turn.
	pullingUp := stall * math.Sqrt(1+pullUp*math.Cos(bank))
	needed := min(max(airframe.StallMargin*stall, pullingUp+gustAllowance*l.given.Policy(l.wind, l.gusts).GustSpeed), speeds.Max)
	if present := max(l.raised, speeds.Min); needed > present || needed < fallAt*present || present > speeds.Max {
		if l.raised = min(math.Ceil(10*riseBy*needed)/10, speeds.Max); needed <= speeds.Min {
			l.raised = 0
		}
	}
	return l.raised != before
}

func (l *leastAirspeed) config() guidance.Config {
	config := l.given
	speeds := &config.Planner.Limits.Airspeed.Value
	speeds.Min = max(speeds.Min, l.raised)
	return config
}

// configure passes on new settings, with the least airspeed that the air asks for.
func (r *Runtime) configure(now time.Duration, config guidance.Config) error {
	least := r.least
	least.given = config
	least.revise()
	err := r.Driver.Take(now, guidance.Settings{Config: least.config()})
	if err == nil {
		r.least = least
	}
	return err
}

// tickInAir plans once, with a least airspeed that suits the air.
func (r *Runtime) tickInAir(now time.Duration) guidance.Output {
	if r.least.sheet.StallSpeed == 0 {
		return r.Driver.Tick(now)
	}
	r.mutex.Lock()
	if r.view.Origin != nil {
		r.least.datum = r.view.Origin.Altitude
	}
	if r.view.Aircraft != nil {
		r.least.height = -r.view.Aircraft.Down
	}
	r.mutex.Unlock()
	if r.least.revise() {
		_ = r.Driver.Take(now, guidance.Settings{Config: r.least.config()}) // Guidance counts and reports what it refuses.
	}
	output := r.Driver.Tick(now)
	if output.HasSetpoint {
		r.least.wind, r.least.gusts = output.Status.Wind, output.Picture.Gusts()
	}
	return output
}
