package guidance

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// airspeed returns the sensor's reading, or 0 without a fresh one.
func (g *Guidance) airspeed(now time.Duration) float64 {
	if g.airData.fresh(now, g.config.AirDataTimeout) {
		return g.airData.value.Airspeed
	}
	return 0
}

func (g *Guidance) believedWind(now time.Duration) rollout.Vector {
	if g.airData.fresh(now, g.config.AirDataTimeout) && g.airData.value.HasWind {
		return g.airData.value.Wind.Add(g.windError.wind)
	}
	return g.wind.wind
}

// measure turns the odometry into the model's state, which is relative to the air.
func (g *Guidance) measure(now time.Duration, wind rollout.Vector) rollout.State {
	odometry := g.odometry.value
	air := odometry.Velocity.Sub(wind)
	state := rollout.State{Position: odometry.Position, Yaw: odometry.Yaw, Flown: rollout.Command{Airspeed: air.Norm(), Roll: odometry.Roll}}
	if level := air.Level().Norm(); level > mppi.MinAirspeed {
		state.Yaw, state.Flown.Pitch = math.Atan2(air.East, air.North), math.Atan2(-air.Down, level)
	}
	if sensed := g.airspeed(now); sensed > 0 {
		state.Flown.Airspeed = sensed
	}
	return state
}

// lookAhead flies a measured state on to the moment that this tick's command acts.
// The commands under way meanwhile lie on the curve through the last setpoint.
func (g *Guidance) lookAhead(state rollout.State, now time.Duration, wind rollout.Vector, steering bool) rollout.State {
	span := now - g.odometry.at + g.config.Delay
	if span <= 0 {
		return state
	}
	state.Flown = mppi.WithinModel(state.Flown)
	commands := [2]rollout.Command{state.Flown, state.Flown}
	if steering {
		last, sinceLast := g.setpoint.value, now-g.setpoint.at
		commands = [2]rollout.Command{last.after(sinceLast - span), last.after(sinceLast)}
	}
	planner := &g.config.Planner
	return wayout.Fly(planner.Model, state, wind, commands[0], commands[1], span.Seconds(), planner.Limits.Airspeed.Value.Min)
}

// withoutGust gives a state the airspeed that was commanded, and the heading that then keeps its course over the ground.
// The inner loops take out the difference. A planner that saw it would have to follow each gust, to stay within the thrust.
// Gained is the change of velocity since the odometry.
func (g *Guidance) withoutGust(state rollout.State, now time.Duration, gained rollout.Vector) rollout.State {
	const strongest = 3 // m/s; more is no gust
	lag := time.Duration(g.config.Planner.Model.Lag.Airspeed * float64(time.Second))
	flown, course := &state.Flown, g.odometry.value.Velocity.Add(gained).Level()
	commanded := g.setpoint.value.after(now - g.setpoint.at - lag).Airspeed
	flown.Airspeed = min(max(commanded, flown.Airspeed-strongest), flown.Airspeed+strongest)
	if speed := rollout.Headway(flown.Airspeed*math.Cos(flown.Pitch), g.world.Wind, course); g.world.Wind.Norm() < flown.Airspeed/1.5 && course.Norm() > 0 {
		air := course.Scale(speed / course.Norm()).Sub(g.world.Wind)
		state.Yaw = math.Atan2(air.East, air.North)
	}
	return state
}

func (s Setpoint) after(elapsed time.Duration) rollout.Command {
	t := elapsed.Seconds()
	return mppi.WithinModel(rollout.Command{
		Airspeed: s.Command.Airspeed + s.Rate.Airspeed*t,
		Roll:     s.Command.Roll + s.Rate.Roll*t,
		Pitch:    s.Command.Pitch + s.Rate.Pitch*t,
	})
}
