package wellclear

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Period is how often Decide should be called.
const Period = time.Second

// Separations, as multiples of the volume.
const (
	conflicting = 1.12 // under which the task's own way is left; the rest allows for errors of the forecast
	resuming    = 1.22 // that the way back to the task must keep
	comfortable = 1.4  // past which more is worth nothing
)

const mostThreats = 8

// Situation is all that a decision depends on.
type Situation struct {
	State rollout.State
	Performance
	Task      Task
	World     *rollout.World
	Policy    clearance.Policy
	MaySink   bool // the ground is known, or the user has set a floor
	Intruders []Intruder
	Steering  bool // if not, conflicts are only told of

	airspace *clearance.Airspace
}

// Conflict is an intruder that the task's own way would not stay well clear of.
type Conflict struct {
	Name    string
	Offset  rollout.Vector // from the aircraft, now
	Closest float64        // s until it is nearest
}

// Decision is what to do about the traffic.
type Decision struct {
	Conflict  Conflict
	Known     bool // whether there is a conflict
	GivingWay bool
	Lost      bool // even the best manoeuvre enters the volume
}

// Avoider decides when to give way, and how. The zero value is ready, and reuses its memory.
type Avoider struct {
	decision Decision
	lasted   int // decisions for which its conflict has been the same
	chosen   manoeuvre
	path     path    // of the chosen manoeuvre
	line     path    // the same, as the planner is given it
	away     int     // decisions since the task was left
	level    float64 // the height above the origin at which the task was left, m
	passing  passing

	threats  []threat
	own      path
	trial    path
	heights  [4]float64
	corridor corridor
	airspace clearance.Airspace
}

// Forget drops the last decision.
func (a *Avoider) Forget() { a.decision = Decision{} }

// Decide looks at the traffic afresh.
func (a *Avoider) Decide(s *Situation) Decision {
	d, bound := &a.decision, conflicting
	if d.GivingWay = d.GivingWay && s.Steering; d.GivingWay {
		bound = resuming
	}
	s.foreseeTask(&a.own)
	a.rank(s.Intruders, bound)
	if len(a.threats) == 0 || a.threats[0].conflict.begins > Horizon {
		a.Forget()
		return *d
	}
	first := &a.threats[0]
	if a.lasted++; !d.Known || d.Conflict.Name != first.Name {
		a.lasted = 0
	}
	// An aircraft in a turn points at ours for a moment, so only a conflict that lasts is acted on with time to spare.
	spare := -6.0 // s
	if a.lasted >= 4 {
		spare = 6
	}
	d.Known, d.Conflict = true, Conflict{first.Name, first.Position.Sub(s.State.Position), first.conflict.closest}
	if !d.GivingWay && (!s.Steering || !slices.ContainsFunc(a.threats, func(t threat) bool { return t.conflict.begins <= s.notice(&t)+spare })) {
		return *d
	}
	a.airspace.Set(s.World)
	s.airspace = &a.airspace
	if !d.GivingWay {
		a.level, a.passing, a.away = -s.State.Position.Down, passing{}, 0
		a.chosen = manoeuvre{heading: s.State.Yaw, height: a.level}
	}
	a.choose(s)
	a.away++
	d.GivingWay, d.Lost = true, false
	for i := range a.threats {
		t := &a.threats[i]
		if loss := t.approach(&a.path, 1); loss.begins < Horizon/2 {
			d.Lost, d.Conflict = true, Conflict{t.Name, t.Position.Sub(s.State.Position), loss.closest}
			break
		}
	}
	return *d
}

// notice returns how many seconds before a conflict the aircraft must act: the time to turn away and to fly clear.
// Much sooner, and it would give way to many an aircraft that turns off first.
func (s *Situation) notice(t *threat) float64 {
	aside := t.Volume.Level * clamp(1.7-t.conflict.level/t.Volume.Level, 0.5, comfortable)
	speed := max(s.Fastest-s.World.Wind.Level().Norm()/2, s.Fastest/2)
	return s.RollTime + math.Pi/2*s.Fastest/s.Pull + aside/speed
}

// rank keeps the intruders that come nearest to the task's own way, the first conflict first.
func (a *Avoider) rank(intruders []Intruder, bound float64) {
	const outOfReach = 6 // times the volume
	a.threats = a.threats[:0]
	for i := range intruders {
		a.threats = slices.Grow(a.threats, 1)[:len(a.threats)+1]
		t := &a.threats[len(a.threats)-1]
		t.foresee(&intruders[i], true)
		t.separation = t.approach(&a.own, 0).separation
		slices.SortStableFunc(a.threats, func(a, b threat) int { return cmp.Compare(a.separation, b.separation) })
		if last := len(a.threats) - 1; last == mostThreats || a.threats[last].separation > outOfReach {
			a.threats = a.threats[:last]
		}
	}
	for i := range a.threats {
		t := &a.threats[i]
		t.foresee(&t.Intruder, false)
		t.conflict = t.approach(&a.own, bound)
	}
	slices.SortStableFunc(a.threats, func(a, b threat) int { return cmp.Compare(a.conflict.begins, b.conflict.begins) })
}

// Lead appends the line that gives way, from some seconds after the decision. The aircraft is to circle its last point.
func (a *Avoider) Lead(line []rollout.Vector, since, seconds float64) []rollout.Vector {
	p := &a.line
	k, last := int(since/step), min(p.flown, points-1)
	if k >= last {
		return append(line, p.at[points-1])
	}
	line = append(line, p.at[k].Add(p.at[k+1].Sub(p.at[k]).Scale(since/step-float64(k))))
	return append(line, p.at[k+1:min(k+3+int(seconds/step), last+1)]...)
}
