package wellclear

import (
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// Horizon is how far ahead a conflict is seen, s.
	Horizon = 90
	step    = 2 // s
	points  = Horizon/step + 1
)

// future is one way in which an intruder may fly on.
type future struct {
	at     [points]rollout.Vector // Down is the middle of the heights that it may have
	spread [points]float64        // half their range, m
	weight float64
	likely bool // only these make a conflict; the others choose between ways of giving way
}

// threat is an intruder with its futures.
type threat struct {
	Intruder
	futures []future
	doubt   float64 // m that it may be from where it is believed to be, for want of reports
	// On the aircraft's own way:
	conflict   approach
	separation float64
}

// guess says how a future departs from straight flight.
type guess struct {
	turning float64 // s for which the present turn lasts
	veer    float64 // rad of a new turn
	weight  float64
	likely  bool
}

var (
	ifStraight = []guess{{0, 0, 1, true}, {0, 0, 0.05, false}, {0, 0.3, 0.03, false}, {0, -0.3, 0.03, false}, {0, 0.9, 0.01, false}, {0, -0.9, 0.01, false}}
	ifTurning  = []guess{{0, 0, 0.5, true}, {8, 0, 0.5, true}, {20, 0, 0.07, false}, {45, 0, 0.04, false}, {0, 0.5, 0.02, false}, {0, -0.5, 0.02, false}}
)

// foresee makes the futures, or with only the first of them.
func (t *threat) foresee(in *Intruder, only bool) {
	const unheard, widest = 3, 300 // s; m
	const restlessness = 3
	guesses := ifStraight
	if in.TurnRate != 0 {
		guesses = ifTurning
	}
	if only {
		guesses = guesses[:1]
	}
	t.Intruder, t.futures = *in, t.futures[:0]
	t.doubt = min(math.Pow(max(in.Silence-unheard, 0), 2), widest)
	for _, g := range guesses {
		t.futures = append(t.futures, future{weight: g.weight, likely: g.likely})
		f := &t.futures[len(t.futures)-1]
		if f.fly(in, g); in.Restless && !g.likely {
			f.weight *= restlessness
		}
	}
}

func (f *future) fly(in *Intruder, g guess) {
	const veerRate, veerFrom = 0.06, 4 // rad/s; s
	// A climb may end after so many seconds. An unlikely future may also start one, m/s and m.
	lasting, drift, mostDrift := 40.0, 0.0, 35.0
	if in.Restless {
		lasting = 10
	}
	if !g.likely {
		lasting, drift = 0, 1
	}
	at := in.Position
	for k := range points {
		seconds := float64(k * step)
		least, most := in.Velocity.Down*min(seconds, lasting), in.Velocity.Down*seconds
		at.Down = in.Position.Down + (least+most)/2
		f.at[k], f.spread[k] = at, math.Abs(most-least)/2+min(drift*seconds, mostDrift)
		middle := seconds + step/2
		turned := in.TurnRate*min(middle, g.turning) + math.Copysign(clamp(veerRate*(middle-veerFrom), 0, math.Abs(g.veer)), g.veer)
		at = at.Add(rotate(in.Velocity, turned).Scale(step))
	}
}

// separations writes the least separation during each step of a path. The last is that of the minute after the horizon,
// without which running from a faster aircraft would look like a cure.
func (t *threat) separations(f *future, p *path, into *[points]float64) {
	const afterwards = 60 / step
	from, moved := f.at[0].Sub(p.at[0]), rollout.Vector{}
	for k := range points {
		to, next := from.Add(moved.Level().Scale(afterwards)), k
		if k < points-1 {
			to, next = f.at[k+1].Sub(p.at[k+1]), k+1
		}
		moved = to.Sub(from)
		share := clamp(-(from.North*moved.North+from.East*moved.East)/max(moved.North*moved.North+moved.East*moved.East, 1e-9), 0, 1)
		north, east := from.North+share*moved.North, from.East+share*moved.East
		level := math.Sqrt(north*north+east*east) - t.doubt
		if k >= p.flown {
			level -= p.orbit
		}
		level = max(level, 0)
		height := max(min(math.Abs(from.Down)-f.spread[k], math.Abs(to.Down)-f.spread[next]), 0)
		into[k], from = math.Sqrt(t.Volume.squared(level*level, height)), to
	}
}

// approach is how near a path comes to the likely futures of a threat.
type approach struct {
	separation float64 // the least
	closest    float64 // s until that
	level      float64 // m apart then
	begins     float64 // s until it is under a bound; +Inf if never
}

func (t *threat) approach(p *path, bound float64) approach {
	a := approach{separation: math.Inf(1), begins: math.Inf(1), level: math.Inf(1)}
	var separations [points]float64
	for i := range t.futures {
		f := &t.futures[i]
		if !f.likely {
			continue
		}
		t.separations(f, p, &separations)
		for k, separation := range separations[:points-1] {
			if a.separation = min(a.separation, separation); separation >= bound {
				continue
			}
			a.begins = min(a.begins, float64(k*step))
			if level := (rollout.Vector{}).DistanceToSegment(f.at[k].Sub(p.at[k]).Level(), f.at[k+1].Sub(p.at[k+1]).Level()); level < a.level {
				a.level, a.closest = level, float64(k*step)+step/2
			}
		}
	}
	return a
}

// risk is 0 for a path that keeps a comfortable separation from every future, and 1 for one that just touches the volume in a certain one.
func (t *threat) risk(p *path) (risk float64) {
	const depthWeight, lingering = 8, 0.3
	var separations [points]float64
	for i := range t.futures {
		f := &t.futures[i]
		t.separations(f, p, &separations)
		least, inside := math.Inf(1), 0.0
		for _, separation := range separations {
			least, inside = min(least, separation), inside+max(1-separation, 0)
		}
		shortfall := clamp((comfortable-least)/(comfortable-1), 0, 1)
		risk += f.weight * (shortfall*shortfall + depthWeight*max(1-least, 0) + lingering*inside)
	}
	return risk
}
