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

// manoeuvre follows the plan, swerves, flies straight, and then turns onto a circle.
type manoeuvre struct {
	plan      float64 // s
	swerve    float64 // of the course, rad, positive to the right
	straight  float64 // s
	clockwise bool
	climb     bool // from the start; otherwise it flies level after the plan
}

// manoeuvres are in order of their length, each level one before its climbing twin.
// Following the plan first gets round what the planner has already avoided.
var manoeuvres = func() (all []manoeuvre) {
	for _, m := range []manoeuvre{
		{}, {plan: 3}, {straight: 4}, {plan: 6}, {plan: 10}, {straight: 10}, {plan: 15}, {plan: 20},
		{swerve: 0.6, straight: 6}, {swerve: -0.6, straight: 6}, {swerve: 1.5, straight: 6}, {swerve: -1.5, straight: 6},
		{swerve: 3, straight: 10}, {swerve: -3, straight: 10}, {straight: 25}, {plan: 20, straight: 20},
	} {
		for _, m.clockwise = range []bool{true, false} {
			for _, m.climb = range []bool{false, true} {
				all = append(all, m)
			}
		}
	}
	return all
}()

// trial flies manoeuvres on the model, and verifies them.
type trial struct {
	*Situation
	airspace *clearance.Airspace
	share    float64      // of the margins, and of what is left to the feedback
	plan     [3][]float64 // at each step
	way      WayOut
}

// spare shrinks a share that a manoeuvre may use as the margins grow.
func (t *trial) spare(used float64) float64 { return 1 - t.share*(1-used) }

func (t *trial) margin(seconds float64) clearance.Margin { return t.Policy.At(seconds, t.share) }

// prepare sets all of the way out that does not depend on the manoeuvre.
func (t *trial) prepare(share float64) {
	t.share = share
	t.way = WayOut{Track: t.way.Track[:0], Model: t.Model, Wind: t.World.Wind, Gust: share * t.Policy.GustSpeed}
	downwind := t.Limits.Airspeed.Value.Min + t.World.Wind.Level().Norm()
	t.way.Circle.Radius = downwind * downwind / (t.Model.TurnGain * rollout.Gravity * t.steepestBank(downwind))
	t.way.Circle.Gradient = t.Limits.Airspeed.Value.Min * t.steepestClimb(t.Limits.Airspeed.Value.Min, downwind) / downwind
}

// gustShare is the ground speed as a share of what a gust from behind would make it.
func (t *trial) gustShare(groundSpeed float64) float64 {
	groundSpeed = max(groundSpeed, t.Limits.Airspeed.Value.Min/2)
	return groundSpeed / (groundSpeed + gustPeak*t.way.Gust)
}

// steepestBank returns the most tan(roll) that a manoeuvre may use.
func (t *trial) steepestBank(groundSpeed float64) float64 {
	roll, share := t.Limits.Roll.Value, t.gustShare(groundSpeed)
	return math.Tan(min(-roll.Min, roll.Max)) * t.spare(bankShare) * share * share
}

// steepestClimb returns the most pitch that a manoeuvre may use.
func (t *trial) steepestClimb(airspeed, groundSpeed float64) float64 {
	pitch := min(t.Limits.Pitch.Value.Max*t.spare(pitchShare), t.Model.Climb.Max*t.spare(thrustShare))
	return max(pitch-downdraught*t.way.Gust/airspeed, pitch/4) * t.gustShare(groundSpeed)
}

// windAllowsCircle reports whether the aircraft can make headway into the wind, and turn with it behind on a circle of some radius.
func (s *Situation) windAllowsCircle(radius, gust float64) bool {
	airspeeds, roll, wind := s.Limits.Airspeed.Value, s.Limits.Roll.Value, s.World.Wind.Level().Norm()
	return wind+gustPeak*gust < airspeeds.Max && s.Model.TurnRadius(airspeeds.Min+wind, min(-roll.Min, roll.Max)) <= radius
}

// fly makes a manoeuvre the trial's way out, and returns the limit that it comes too near, if any.
func (t *trial) fly(m manoeuvre) clearance.Limit {
	way, limits := &t.way, &t.Limits
	way.Circle.Clockwise = m.clockwise
	// The circle's top comes a little over the height at which the climb ends.
	ceiling := t.airspace.Ceiling(t.margin(math.Inf(1))) - 1
	var channels [3]channel
	for i := range channels {
		channels[i] = channel{t.Plan[i].Value, t.Plan[i].Rates[0]}
	}
	state, model := t.Model.Settle(t.State, commandOf(&channels)), t.Model
	model.Climb.Min *= t.spare((1 + dragShare) / 2)
	way.Track = append(way.Track[:0], Point{state.Position, state.AirVelocity().Add(way.Wind), commandOf(&channels)})
	swerve, straight := m.swerve, m.straight

	for k := 1; k < MaxPoints; k++ {
		from, seconds := &way.Track[k-1], float64(k)*step
		course, groundSpeed := unit(from.Velocity), from.Velocity.Level().Norm()
		slowest, _ := way.speeds(course, limits)
		steepest := t.steepestClimb(from.Command.Airspeed, groundSpeed)
		wanted, circling := rollout.Command{Airspeed: slowest}, false
		switch {
		case seconds <= m.plan && k+1 < len(t.plan[0]):
			wanted = rollout.Command{Airspeed: max(t.plan[0][k+1], slowest), Roll: t.plan[1][k+1], Pitch: t.plan[2][k+1]}
		case swerve*m.swerve > 0:
			wanted.Roll = math.Copysign(math.Pi/2, swerve)
		case straight > 0:
			straight -= step
		default:
			wanted.Roll, circling = way.rollFor(from.Velocity, way.Circle.side()/way.Circle.Radius), true
		}
		needed := wanted.Roll
		steepestRoll := math.Atan(t.steepestBank(groundSpeed))
		wanted.Roll = projection.Symmetric(steepestRoll).Clamp(wanted.Roll)
		if m.climb {
			wanted.Pitch = steepest
		}
		wanted.Pitch = min(wanted.Pitch, steepest, (ceiling+from.Position.Down+from.Velocity.Down)/(1.5*levellingTime*state.Flown.Airspeed))
		wanted.Pitch = max(wanted.Pitch, t.spare(dragShare)*max(limits.Pitch.Value.Min, t.Model.Climb.Min))

		if circling && k > t.leadSteps() && math.Abs(needed-from.Command.Roll) < 0.02 && math.Abs(channels[1].rate) < 0.05 &&
			math.Abs(slowest-from.Command.Airspeed) < 0.4 && state.Flown.Airspeed < slowest+1 && math.Abs(wanted.Pitch-from.Command.Pitch) < 0.02 && from.Command.Pitch > -0.01 {
			return t.enterCircle(m.climb)
		}
		if k <= t.leadSteps() { // Until the next tick, the aircraft flies the plan whatever comes of it.
			for i := range channels {
				channels[i].value, channels[i].rate = t.Plan[i].At(Step * time.Duration(k))
			}
		} else {
			// Speed and height draw on the same thrust and drag.
			speeding, pitch := limits.Airspeed, from.Command.Pitch
			speeding.Rate.Min = max(speeding.Rate.Min, rollout.Gravity*min(t.spare(dragShare)*t.Model.Climb.Min-pitch, -0.01))
			speeding.Rate.Max = min(speeding.Rate.Max, rollout.Gravity*max(t.spare(thrustShare)*t.Model.Climb.Max-pitch, 0.02))
			channels[0].chase(wanted.Airspeed, &speeding)
			// At a faster pace the same track needs more roll, and sooner.
			rolling, share := limits.Roll, t.gustShare(groundSpeed)
			if math.Abs(from.Command.Roll) <= steepestRoll {
				rolling.Rate = rolling.Rate.Scale(share * share)
			}
			channels[1].chase(wanted.Roll, &rolling)
			channels[2].chase(wanted.Pitch, &limits.Pitch)
		}
		state = Fly(model, state, way.Wind, from.Command, commandOf(&channels), step, limits.Airspeed.Value.Min)
		to := Point{state.Position, state.AirVelocity().Add(way.Wind), commandOf(&channels)}
		if limit := t.airspace.Leg(from.Position, to.Position, t.margin(seconds-step)); limit != clearance.None {
			return limit
		}
		if seconds > m.plan {
			swerve -= cross(course, unit(to.Velocity))
		}
		way.Track = append(way.Track, to)
	}
	return unsettled
}

// unsettled stands for a limit where a manoeuvre never reaches its circle.
const unsettled = clearance.Limit(255)

func (t *trial) leadSteps() int { return max(int((t.Period+Step-1)/Step), 1) }

// enterCircle lays the circle against the end of the track, and gives it the least height at which it is clear.
func (t *trial) enterCircle(climbing bool) clearance.Limit {
	circle, entry := &t.way.Circle, &t.way.Track[len(t.way.Track)-1]
	circle.Centre = entry.Position.Add(rightOf(unit(entry.Velocity)).Scale(circle.side() * circle.Radius))
	circle.Centre.Down += min(entry.Velocity.Down, 0) * levellingTime
	margin := t.margin(math.Inf(1))
	height, limit := t.airspace.Lowest(circle.ring(), margin)
	if limit != clearance.None {
		if !climbing || math.IsInf(height, 1) {
			return limit
		}
		// The climb ends softly, so it aims a little higher than it must get.
		circle.Centre.Down = -min(height+1, t.airspace.Ceiling(margin))
	}
	return t.way.verifyCircle(t.airspace, margin, &t.Limits)
}

// verifyCircle tests the climb from the end of the track, and the level circle at its top.
func (w *WayOut) verifyCircle(airspace *clearance.Airspace, margin clearance.Margin, limits *Limits) clearance.Limit {
	const chordsPerLap, mostLaps, nearTop = 48, 4, 0.25 // the last in m
	if _, limit := airspace.Lowest(w.Circle.ring(), margin); limit != clearance.None {
		return limit
	}
	sagitta := w.Circle.Radius * (1 - math.Cos(math.Pi/chordsPerLap))
	margin.Beside, margin.Level = margin.Beside+sagitta, margin.Level+sagitta
	from := w.Track[len(w.Track)-1]
	for chord := 0; from.Position.Down-w.Circle.Centre.Down > nearTop; chord++ {
		if chord == mostLaps*chordsPerLap {
			return clearance.Obstacle // Nothing else asks for more than a lap.
		}
		to := w.round(&from, 2*math.Pi*w.Circle.Radius/chordsPerLap, limits)
		if limit := airspace.Leg(from.Position, to.Position, margin); limit != clearance.None {
			return limit
		}
		from = to
	}
	return clearance.None
}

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
