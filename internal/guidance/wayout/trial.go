package wayout

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// A manoeuvre uses only these shares of what the aircraft can do, and leaves the rest to the feedback.
const (
	bankShare    = 0.87 // of the turning force
	agilityShare = 0.75 // of each rate and acceleration
	pitchShare   = 0.95
	thrustShare  = 0.6 // of the model's climb
	dragShare    = 0.6 // of the model's descent with the motor idle

	// gustPeak is the lasting error of the wind that is allowed for, as a multiple of the gusts' RMS speed.
	gustPeak = 1.5
	// downdraught is the same for the vertical.
	downdraught = 0.3
)

// trial flies manoeuvres on the model, and verifies them.
type trial struct {
	*Situation
	airspace   *clearance.Airspace
	share      float64          // of the margins, and of what is left to the feedback
	whole      clearance.Margin // once it has grown
	worthwhile func(*Circle) bool
	plan       [3][]float64 // at each step
	steps      int          // flown since prepare
	way        WayOut
}

// spare shrinks a share that a manoeuvre may use as the margins grow.
func (t *trial) spare(used float64) float64 { return 1 - t.share*(1-used) }

func (t *trial) margin(seconds float64) clearance.Margin { return t.Policy.At(seconds, t.share) }

// prepare sets all of the way out that does not depend on the manoeuvre.
func (t *trial) prepare(share float64) {
	t.steps, t.share, t.whole = 0, share, t.Policy.At(math.Inf(1), share)
	t.way = WayOut{Track: t.way.Track[:0], Model: t.Model, Wind: t.World.Wind, Gust: share * t.Policy.GustSpeed}
}

// gustShare is the ground speed as a share of what a gust from behind would make it.
func (t *trial) gustShare(groundSpeed float64) float64 {
	groundSpeed = max(groundSpeed, t.Limits.Airspeed.Value.Min/2)
	return groundSpeed / (groundSpeed + gustPeak*t.way.Gust)
}

// steepestBank returns the most tan(roll) that a manoeuvre may use to one side, which is positive for the right.
func (t *trial) steepestBank(groundSpeed, side float64) float64 {
	share := t.gustShare(groundSpeed)
	return math.Tan(t.Limits.steepestRoll(side)) * t.spare(bankShare) * share * share
}

// steepestClimb returns the most pitch that a manoeuvre may use.
func (t *trial) steepestClimb(airspeed, groundSpeed float64) float64 {
	pitch := min(t.Limits.Pitch.Value.Max*t.spare(pitchShare), t.Model.Climb.Max*t.spare(thrustShare))
	return max(pitch-downdraught*t.way.Gust/airspeed, pitch/4) * t.gustShare(groundSpeed)
}

// steepestSink returns the least pitch that a manoeuvre may use.
func (t *trial) steepestSink() float64 {
	return t.spare(dragShare) * max(t.Limits.Pitch.Value.Min, t.Model.Climb.Min)
}

func (t *trial) makesHeadway(gust float64) bool {
	return t.World.Wind.Level().Norm()+gustPeak*gust < t.Limits.Airspeed.Value.Max
}

func (l *Limits) steepestRoll(side float64) float64 {
	if side < 0 {
		return -l.Roll.Value.Min
	}
	return l.Roll.Value.Max
}

// flight is how far a manoeuvre has come. To go back, restore it and cut the track to its points.
type flight struct {
	state    rollout.State
	channels [3]channel
	points   int
	climb    bool
}

// begin starts the trial's track where the aircraft is.
func (t *trial) begin(climb bool) (f flight) {
	for i := range f.channels {
		f.channels[i] = channel{t.Plan[i].Value, t.Plan[i].Rates[0]}
	}
	f.state, f.points, f.climb = t.Model.Settle(t.State, commandOf(&f.channels)), 1, climb
	t.way.Track = append(t.way.Track[:0], Point{f.state.Position, f.state.AirVelocity().Add(t.way.Wind), commandOf(&f.channels)})
	return f
}

func (t *trial) end() *Point { return &t.way.Track[len(t.way.Track)-1] }

// allowed returns the nearest command that a manoeuvre may ask for at the end of its track. An airspeed of 0 asks for the least.
func (t *trial) allowed(f *flight, wanted rollout.Command) rollout.Command {
	from := t.end()
	groundSpeed := from.Velocity.Level().Norm()
	slowest, _ := t.way.speeds(unit(from.Velocity), &t.Limits)
	steepest := t.steepestClimb(from.Command.Airspeed, groundSpeed)
	if f.climb {
		wanted.Pitch = steepest
	}
	// The circle's top comes a little over the height at which the climb ends.
	headroom := t.airspace.Ceiling(t.whole) - 1 + from.Position.Down + from.Velocity.Down
	wanted.Pitch = min(wanted.Pitch, steepest, headroom/(1.5*levellingTime*f.state.Flown.Airspeed))
	return rollout.Command{
		Airspeed: max(wanted.Airspeed, slowest),
		Roll:     math.Copysign(min(math.Abs(wanted.Roll), math.Atan(t.steepestBank(groundSpeed, wanted.Roll))), wanted.Roll),
		Pitch:    max(wanted.Pitch, t.steepestSink()),
	}
}

// advance adds a step towards an allowed command to the track, and returns the limit that it comes too near, if any.
func (t *trial) advance(f *flight, wanted rollout.Command) clearance.Limit {
	from, limits, model := t.end(), &t.Limits, t.Model
	if f.points == MaxPoints || t.Reach > 0 && from.Position.Sub(t.State.Position).Norm() > t.Reach {
		return unsettled
	}
	if f.points <= t.leadSteps() { // Until the next tick, the aircraft flies the plan whatever comes of it.
		for i := range f.channels {
			f.channels[i].value, f.channels[i].rate = t.Plan[i].At(Step * time.Duration(f.points))
		}
	} else {
		// Speed and height draw on the same thrust and drag.
		speeding, pitch := limits.Airspeed, from.Command.Pitch
		speeding.Rate.Min = max(speeding.Rate.Min, rollout.Gravity*min(t.spare(dragShare)*model.Climb.Min-pitch, -0.01))
		speeding.Rate.Max = min(speeding.Rate.Max, rollout.Gravity*max(t.spare(thrustShare)*model.Climb.Max-pitch, 0.02))
		// At a faster pace the same track needs more roll, and sooner. A bank that is too steep is still left at once.
		rolling, groundSpeed := limits.Roll, from.Velocity.Level().Norm()
		if share := t.gustShare(groundSpeed); math.Abs(math.Tan(from.Command.Roll)) <= t.steepestBank(groundSpeed, from.Command.Roll) {
			rolling.Rate = rolling.Rate.Scale(share * share)
		}
		f.channels[0].chase(wanted.Airspeed, &speeding)
		f.channels[1].chase(wanted.Roll, &rolling)
		f.channels[2].chase(wanted.Pitch, &limits.Pitch)
	}
	model.Climb.Min *= t.spare((1 + dragShare) / 2)
	f.state = Fly(model, f.state, t.way.Wind, from.Command, commandOf(&f.channels), step, limits.Airspeed.Value.Min)
	limit := t.airspace.Leg(from.Position, f.state.Position, t.margin(float64(f.points-1)*step))
	t.way.Track = append(t.way.Track, Point{f.state.Position, f.state.AirVelocity().Add(t.way.Wind), commandOf(&f.channels)})
	f.points, t.steps = f.points+1, t.steps+1
	return limit
}

// unsettled stands for a limit where a manoeuvre never reaches its circle.
const unsettled = clearance.Limit(255)

func (t *trial) leadSteps() int { return max(int((t.Period+Step-1)/Step), 1) }

// channel is one command, and its rate.
type channel struct{ value, rate float64 }

func commandOf(channels *[3]channel) rollout.Command {
	return rollout.Command{Airspeed: channels[0].value, Roll: channels[1].value, Pitch: channels[2].value}
}

// chase takes a step towards a value, and brakes in time to stop there.
func (c *channel) chase(wanted float64, bounds *projection.Bounds) {
	gap := wanted - c.value - c.rate*step/2
	braking := agilityShare * min(-bounds.Acceleration.Min, bounds.Acceleration.Max)
	stoppable := math.Sqrt(braking*braking*step*step/4+2*braking*math.Abs(gap)) - braking*step/2
	rate := bounds.Rate.Scale(agilityShare).Clamp(math.Copysign(min(math.Abs(gap)/step, stoppable), gap))
	rate = c.rate + projection.Symmetric(braking*step).Clamp(rate-c.rate)
	within := projection.Range{Min: min(bounds.Value.Min, c.value), Max: max(bounds.Value.Max, c.value)}
	c.value, c.rate = within.Clamp(c.value+(c.rate+rate)/2*step), rate
}
