package guidance

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Limits on inputs, far above real use. A message past one is dropped.
const (
	MaxDistance  = 1e8 // from the origin, m
	MaxSpeed     = 1e3 // m/s
	MaxObstacles = 20000
	MaxWaypoints = 10000

	maxHoldRadius = 5000 // m
)

// Input is something that guidance is told. All of them are NED and SI.
type Input interface {
	// apply changes nothing if it returns an error.
	apply(g *Guidance, now time.Duration) error
}

// Odometry is the state estimate.
type Odometry struct {
	// Stamp is on the sender's clock, or 0. It orders messages, and exposes a frozen estimator, which repeats it.
	Stamp time.Duration
	// Age is how old the measurement was on arrival, or 0 if that is unknown.
	Age       time.Duration
	Position  rollout.Vector
	Velocity  rollout.Vector // over the ground, in the world frame
	Roll, Yaw float64        // of the body, rad
}

// AirData is what an airspeed sensor and a wind estimator know.
type AirData struct {
	Stamp, Age time.Duration  // as in Odometry
	Airspeed   float64        // true, m/s; 0 if unknown
	Wind       rollout.Vector // velocity of the air
	HasWind    bool
	// TurnGain is the turn rate as a share of a coordinated turn's, as measured in flight; 0 if unknown.
	TurnGain float64
}

// AutopilotState says who is flying. Until one arrives, guidance takes itself as engaged.
type AutopilotState struct {
	Stamp, Age                time.Duration // as in Odometry
	Connected, Armed, Engaged bool
	Mode                      string
	HoldRadius                float64 // of the autopilot's own circle, m; 0 if unknown
}

// Goal is a point to fly to and circle. It replaces any earlier goal or path.
type Goal struct {
	Position   rollout.Vector
	KeepHeight bool // use the aircraft's own height in place of Position.Down
}

// Terrain is the ground, and the band of heights to keep above it. A nil Grid removes it.
type Terrain struct {
	Grid *rollout.Terrain
	Band projection.Range // m; with an infinite Max it is only a floor
}

// Fence is the space in which to stay. A nil one removes it. It must not change once given.
type Fence struct{ *rollout.Fence }

// Missing says that a part of the world, such as the terrain or a fence, is configured but not yet
// in place. Guidance sends no setpoint, and gives What as the reason, until an empty one clears it.
type Missing struct{ What string }

// Settings change the configuration in flight. The plan is kept, so the command makes no jump.
type Settings struct{ Config Config }

func (o Odometry) apply(g *Guidance, now time.Duration) error {
	if err := errors.Join(checkVector("position", o.Position, MaxDistance), checkVector("velocity", o.Velocity, MaxSpeed)); err != nil {
		return fmt.Errorf("odometry: %w", err)
	}
	if sum := o.Roll + o.Yaw; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return errors.New("odometry: the attitude is not finite")
	}
	if g.odometry.known && o.Stamp != 0 && o.Stamp == g.odometry.value.Stamp {
		return errors.New("odometry: the stamp has not moved on; the estimator may be frozen")
	}
	if o.overtaken(g, now) {
		return errors.New("odometry: a newer message had overtaken it")
	}
	o.Roll = math.Remainder(o.Roll, 2*math.Pi)
	g.odometry.set(o, now-max(o.Age, 0))
	g.wind.observe(o, g.airspeed(now), now)
	if air := g.airData; air.fresh(now, g.config.AirDataTimeout) && air.value.HasWind {
		g.windError.checkReport(o.Velocity.Sub(air.value.Wind), air.value.Airspeed, now)
	}
	return nil
}

func (a AirData) apply(g *Guidance, now time.Duration) error {
	if !(a.Airspeed >= 0 && a.Airspeed <= MaxSpeed) {
		return fmt.Errorf("air data: the airspeed is %g; it must be from 0 to %g m/s", a.Airspeed, MaxSpeed)
	}
	if err := checkVector("wind", a.Wind, MaxSpeed); a.HasWind && err != nil {
		return fmt.Errorf("air data: %w", err)
	}
	if a.TurnGain != 0 && !(a.TurnGain >= 0.1 && a.TurnGain <= 2) {
		return fmt.Errorf("air data: the turn gain is %g; it must be from 0.1 to 2, or 0 if unknown", a.TurnGain)
	}
	dated := date(a.Stamp, a.Age, now)
	if olderThan(dated, &g.airData, g.airData.value.Stamp) {
		return errors.New("air data: a newer message had overtaken it")
	}
	g.airData.set(a, dated.at)
	if a.Airspeed > minFlyingSpeed && g.odometry.fresh(now, g.config.OdometryTimeout) && g.flying(now) {
		g.gusts.observe(g.odometry.value.Velocity.Sub(g.believedWind(now)).Norm()-a.Airspeed, now)
	}
	if a.TurnGain != 0 && a.TurnGain != g.turnGain {
		g.turnGain = a.TurnGain
		return Settings{g.config}.apply(g, now)
	}
	return nil
}

func (a AutopilotState) apply(g *Guidance, now time.Duration) error {
	dated := date(a.Stamp, a.Age, now)
	if olderThan(dated, &g.autopilot, g.autopilot.value.Stamp) {
		return errors.New("autopilot state: a newer message had overtaken it")
	}
	if !(a.HoldRadius >= 0 && a.HoldRadius <= maxHoldRadius) {
		// The rest of the message says who is flying, which must never be lost.
		a.HoldRadius = 0
	}
	g.autopilot.set(a, dated.at)
	return nil
}

func (goal Goal) apply(g *Guidance, now time.Duration) error {
	if err := checkVector("position", goal.Position, MaxDistance); err != nil {
		return fmt.Errorf("goal: %w", err)
	}
	g.abandon(now)
	g.setGoal(goal)
	return nil
}

func (g *Guidance) setGoal(goal Goal) {
	if g.goal == nil || *g.goal != goal {
		g.kept.doubted = true
		g.progress.reset()
	}
	g.goal, g.route, g.homing.returning = &goal, nil, false
}

func (f Fence) apply(g *Guidance, _ time.Duration) error {
	if f.Fence != nil {
		if err := f.Validate(); err != nil {
			return err
		}
	}
	g.fence = f.Fence
	g.navigation.edition++
	g.worldChanged()
	return nil
}

func (m Missing) apply(g *Guidance, _ time.Duration) error { //nolint:unparam // It implements Input.
	g.missing = m.What
	return nil
}

func (s Settings) apply(g *Guidance, _ time.Duration) error {
	if g.turnGain != 0 {
		s.Config.Planner.Model.TurnGain = g.turnGain
	}
	if err := s.Config.Validate(); err != nil {
		return err
	}
	planner := s.Config.Planner
	if g.sampleLimit > 0 {
		planner.Samples = min(planner.Samples, g.sampleLimit)
	}
	if err := g.planner.Configure(planner); err != nil {
		return err
	}
	// The turn gain is measured, and moves all the time; the gatekeeper tests that by itself.
	if was := &g.config.Planner; planner.Limits != was.Limits || planner.Model.Lag != was.Model.Lag || planner.Model.Climb != was.Model.Climb {
		g.safety.gatekeeper.Doubt()
		g.navigation.edition++
	}
	g.homing.moved = g.homing.moved || s.Config.ReturnHeight != g.config.ReturnHeight
	moved := s.Config.FloorAboveHome != g.config.FloorAboveHome || s.Config.FloorMargin() != g.config.FloorMargin()
	if g.config = s.Config; moved {
		g.worldChanged()
	}
	return nil
}

func (t Terrain) apply(g *Guidance, _ time.Duration) error {
	if t.Grid != nil {
		if err := t.Grid.Validate(); err != nil {
			return err
		}
		if !(t.Band.Min >= 0 && t.Band.Min < t.Band.Max) {
			return fmt.Errorf("terrain: the band is %g .. %g m; it must rise from 0 or more", t.Band.Min, t.Band.Max)
		}
	}
	// Another window on the same ground is no news to a route, whose search read what it needed.
	if (t.Grid == nil) != (g.world.Terrain == nil) || t.Band != g.world.Band {
		g.navigation.edition++
	}
	g.world.Terrain, g.world.Band = t.Grid, t.Band
	g.worldChanged()
	return nil
}

func checkVector(name string, v rollout.Vector, limit float64) error {
	if !v.Finite() {
		return fmt.Errorf("the %s is not finite", name)
	}
	if v.Norm() > limit {
		return fmt.Errorf("the %s is %.3g long; the limit is %g", name, v.Norm(), limit)
	}
	return nil
}

// latest holds the newest value of an input, and when it was true.
type latest[T any] struct {
	value T
	at    time.Duration
	known bool
}

func (l *latest[T]) set(value T, at time.Duration) { *l = latest[T]{value, at, true} }

func (l *latest[T]) fresh(now, timeout time.Duration) bool { return l.known && now-l.at <= timeout }
