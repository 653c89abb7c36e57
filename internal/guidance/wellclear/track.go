package wellclear

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// An aircraft counts as restless for this long after it was last seen to turn, or to change its speed or its climb.
const restlessFor = 20 * time.Second

// Intruder is another aircraft, as it is believed to be now.
type Intruder struct {
	Name               string
	Position, Velocity rollout.Vector
	Volume             Volume
	TurnRate           float64 // rad/s, positive to the right
	Silence            float64 // s since the time of its last report
	Restless           bool
}

// filter is a Kalman filter of position and velocity, on axes that share one covariance.
type filter struct {
	position, velocity rollout.Vector
	pp, pv, vv         float64
}

// noise is what a pair of filters expects. All are standard deviations.
type noise struct {
	position, velocity float64 // of a report, m and m/s
	quick, steady      float64 // of the change of velocity in a second, m/s
}

var (
	// A report's age is known only to a second, which puts a fast aircraft tens of metres off along its track.
	levelNoise    = noise{position: 25, velocity: 1, quick: 2.5, steady: 0.15}
	verticalNoise = noise{position: 5, velocity: 0.3, quick: 0.7, steady: 0.03}
)

func (f *filter) predict(seconds, change float64) {
	q := change * change * seconds
	f.position = f.position.Add(f.velocity.Scale(seconds))
	f.pp += seconds*(2*f.pv+seconds*f.vv) + q*seconds*seconds/3
	f.pv += seconds*f.vv + q*seconds/2
	f.vv += q
}

func (f *filter) seePosition(position rollout.Vector, deviation float64) {
	miss, total := position.Sub(f.position), f.pp+deviation*deviation
	p, v := f.pp/total, f.pv/total
	f.position, f.velocity = f.position.Add(miss.Scale(p)), f.velocity.Add(miss.Scale(v))
	f.pp, f.pv, f.vv = f.pp*(1-p), f.pv*(1-p), f.vv-v*f.pv
}

func (f *filter) seeVelocity(velocity rollout.Vector, deviation float64) {
	miss, total := velocity.Sub(f.velocity), f.vv+deviation*deviation
	p, v := f.pv/total, f.vv/total
	f.position, f.velocity = f.position.Add(miss.Scale(p)), f.velocity.Add(miss.Scale(v))
	f.pp, f.pv, f.vv = f.pp-p*f.pv, f.pv*(1-v), f.vv*(1-v)
}

// axes follows an aircraft twice. The steady filter averages over many reports, which a forecast of a minute needs.
// The quick one shows when that no longer holds, and the steady one then starts again from it.
type axes struct {
	quick, steady filter
	doubt         float64 // the squared miss of recent positions over its expected size, smoothed
}

func (a *axes) start(position rollout.Vector, n *noise) {
	const anySpeed = 60 // times the quick change
	a.quick = filter{position: position, pp: n.position * n.position, vv: anySpeed * anySpeed * n.quick * n.quick}
	a.steady = a.quick
}

// see takes a report some seconds after the last, and returns whether the aircraft has changed its velocity.
// A velocity of zero is none: some senders leave it out, and the positions show an aircraft that really stands still.
func (a *axes) see(seconds float64, position, velocity rollout.Vector, n *noise) (changed bool) {
	const significant = 4 // standard deviations
	a.quick.predict(seconds, n.quick)
	a.steady.predict(seconds, n.steady)
	miss := position.Sub(a.steady.position)
	a.doubt += (miss.Dot(miss)/(a.steady.pp+n.position*n.position) - a.doubt) / 2
	for _, f := range [...]*filter{&a.quick, &a.steady} {
		if seconds > 0 {
			f.seePosition(position, n.position)
		}
		if velocity != (rollout.Vector{}) {
			f.seeVelocity(velocity, n.velocity)
		}
	}
	apart := a.quick.velocity.Sub(a.steady.velocity).Norm()
	if changed = apart > significant*math.Sqrt(a.quick.vv)*0.9 || a.doubt > significant*significant/2; changed {
		a.steady, a.doubt = a.quick, 0
	}
	return changed
}

// Track follows one aircraft from its reports. The zero value has had none.
type Track struct {
	level, vertical axes
	at              time.Duration // when its last report was true
	restlessUntil   time.Duration
	swerve          float64 // its acceleration to the right, smoothed, m/s²
	begun           bool
}

func vertical(v rollout.Vector) rollout.Vector { return rollout.Vector{Down: v.Down} }

// At returns the time of its last report.
func (t *Track) At() time.Duration { return t.at }

// See takes a report that was true at a time. One that is hardly newer than the last is taken for a repeat of it.
func (t *Track) See(at time.Duration, position, velocity rollout.Vector) {
	const repeat, jump, smoothing = 200 * time.Millisecond, 500, 2.5 // the last two in m and s
	seconds := (at - t.at).Seconds()
	if t.begun && at-t.at < repeat {
		return
	}
	quick := &t.level.quick
	if expected := quick.position.Add(quick.velocity.Scale(seconds)); !t.begun || expected.Sub(position.Level()).Norm() > jump+100*seconds {
		*t, seconds = Track{begun: true, restlessUntil: at}, 0
		t.level.start(position.Level(), &levelNoise)
		t.vertical.start(vertical(position), &verticalNoise)
	}
	before, known := quick.velocity, quick.vv < 100
	turned := t.level.see(seconds, position.Level(), velocity.Level(), &levelNoise)
	if climbed := t.vertical.see(seconds, vertical(position), vertical(velocity), &verticalNoise); turned || climbed {
		t.restlessUntil = at + restlessFor
	}
	if speed := quick.velocity.Norm(); known && speed > 5 {
		t.swerve += (cross(before, quick.velocity)/speed/seconds - t.swerve) * -math.Expm1(-seconds/smoothing)
	} else {
		t.swerve = 0
	}
	t.at = at
}

// Intruder returns the aircraft as it should be at a time, with neither name nor volume.
func (t *Track) Intruder(now time.Duration) Intruder {
	const leastSwerve, fastestTurn = 0.9, 0.25 // m/s², rad/s
	level, height := &t.level.steady, &t.vertical.steady
	in := Intruder{Silence: max((now - t.at).Seconds(), 0), Restless: now < t.restlessUntil}
	if in.Restless && math.Abs(t.swerve) > leastSwerve {
		level = &t.level.quick
		in.TurnRate = min(max(t.swerve/level.velocity.Norm(), -fastestTurn), fastestTurn)
	}
	// A turn is not believed to last through a long silence.
	turn := in.TurnRate * min(in.Silence, 4)
	in.Position = level.position.Add(height.position).Add(rotate(level.velocity, turn/2).Add(height.velocity).Scale(in.Silence))
	in.Velocity = rotate(level.velocity, turn).Add(height.velocity)
	return in
}
