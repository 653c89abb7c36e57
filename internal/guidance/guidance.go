package guidance

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/planner"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// After a gap this long between ticks, nothing has been following the last plan.
	longestGap = 2 * time.Second
	// With a failing backend, the last plan is flown for this long.
	longestCoast = time.Second
)

// Driver is all that Guidance is ever told and asked, so that a recorder can stand in front of one.
type Driver interface {
	Take(now time.Duration, input Input) error
	Drop(cause error)
	Tick(now time.Duration) Output
}

// Tap puts something in front of a Driver.
type Tap func(Driver) Driver

// Guidance turns timed inputs into setpoints. It is not safe for concurrent use.
type Guidance struct {
	config  Config
	backend *watchedBackend
	planner planner.Controller

	odometry    latest[Odometry]
	airData     latest[AirData]
	autopilot   latest[AutopilotState]
	wind        windEstimator
	windError   windEstimator // of the reported wind
	gusts       gustMeter
	traffic     traffic
	missing     string
	goal        *Goal
	route       *route
	kept        keptHeight
	home        Home
	floor       homeFloor
	fence       *rollout.Fence // as given; the world's has the default floor too
	world       rollout.World
	turnGain    float64 // as measured in flight, or 0
	sampleLimit int     // or 0
	progress    progress
	safety      safety

	clock    time.Duration    // the latest time seen
	setpoint latest[Setpoint] // of the last tick that planned
	steering bool             // whether the aircraft is following that setpoint
	planned  time.Duration    // when the backend last answered
	hold     rollout.Vector   // where to circle with no goal
	holding  bool

	dropped  uint64
	lastDrop string
}

// New returns guidance that plans on a backend. The caller closes the backend.
func New(config Config, backend mppi.Backend) (*Guidance, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	watched := &watchedBackend{Backend: backend}
	controller, err := planner.New(config.Planner, watched)
	if err != nil {
		return nil, err
	}
	p := &Guidance{config: config, backend: watched, planner: controller, clock: math.MinInt64}
	p.traffic.newest = newest{}
	p.worldChanged()
	return p, nil
}

// Take accepts an input that arrived at now. One that is unsound is dropped whole and counted, and the error says why.
func (p *Guidance) Take(now time.Duration, input Input) error {
	p.setClock(now)
	err := input.apply(p, now)
	if err != nil {
		p.Drop(err)
	}
	return err
}

// Drop counts a message that was refused before it became an input.
func (p *Guidance) Drop(cause error) {
	p.dropped++
	p.lastDrop = cause.Error()
}

// setClock forgets what was measured in the future when time steps back, as it does when a bag loops.
// Inputs may run a little behind a tick, since they wait in a queue.
func (p *Guidance) setClock(now time.Duration) {
	if now+p.config.OdometryTimeout < p.clock {
		p.odometry.known, p.airData.known, p.steering = false, false, false
		p.autopilot.at = now - p.config.AutopilotTimeout - 1
		p.wind, p.windError, p.gusts = windEstimator{}, windEstimator{}, gustMeter{}
		p.traffic.forget(math.MaxInt64)
		clear(p.traffic.newest)
		p.clock = now
	}
	p.clock = max(p.clock, now)
}

// Tick plans once.
func (p *Guidance) Tick(now time.Duration) Output {
	p.setClock(now)
	output := p.decide(now)
	output.Picture = Picture{p}
	output.Status.Backend, output.Status.Dropped, output.Status.LastDrop = p.backend.Name(), p.dropped, p.lastDrop
	if route := p.route; route != nil {
		output.Status.WaypointsLeft, output.Status.Skipped = len(route.ahead), route.skipped
		if len(route.ahead) > 0 {
			output.Status.Waypoint = route.ahead[0].number
		}
	}
	p.steering = output.HasSetpoint && output.Status.State != Standby
	return output
}

func (p *Guidance) decide(now time.Duration) Output {
	switch {
	case p.missing != "":
		return silence(Waiting, p.missing)
	case !p.odometry.known:
		return silence(Waiting, "no odometry has arrived")
	case !p.odometry.fresh(now, p.config.OdometryTimeout):
		return silence(Stale, fmt.Sprintf("the odometry is %.1f s old; the limit is %g s",
			(now-p.odometry.at).Seconds(), p.config.OdometryTimeout.Seconds()))
	}
	standby := p.standbyReason(now)
	result, hindrance, err := p.plan(now, standby == "")
	if err == nil {
		p.planned = now
	} else if result == nil || !p.steering || now-p.planned > longestCoast {
		return silence(Failed, err.Error())
	}
	p.setpoint.set(p.newSetpoint(result), now)

	status := Status{
		Costs: result.Costs, EffectiveSamples: result.EffectiveSamples, Wind: p.world.Wind,
		ObstacleClearance: result.ObstacleClearance, GroundClearance: result.GroundClearance, FenceClearance: result.FenceClearance,
	}
	status.State, status.Reason = p.role(standby)
	danger := p.danger(result)
	status.Unsafe = danger != ""
	status.OnWayOut, status.NoWayOut = p.safety.verdict.Overruled, result.Plan != nil && !p.safety.verdict.Assured
	status.addReason(danger)
	status.addReason(p.safety.notice())
	status.addReason(hindrance)
	status.addReason(p.shedReason())
	if err != nil {
		status.addReason("flying the last plan: " + err.Error())
	}
	return Output{Setpoint: p.setpoint.value, HasSetpoint: true, Plan: result.Track, PlanStep: p.config.Planner.Step, Status: status}
}

func (p *Guidance) newSetpoint(result *mppi.Result) Setpoint {
	setpoint := Setpoint{Command: result.Command, Rate: result.Rate, Limits: p.config.Planner.Limits, Unbounded: result.Plan == nil, Floor: math.Inf(1)}
	if p.world.Terrain != nil {
		setpoint.Floor = p.world.Band.Min
	}
	gatekeeper, situation := &p.safety.gatekeeper, &p.safety.situation
	if setpoint.HoldClear = gatekeeper.HoldClear(situation); !setpoint.HoldClear {
		setpoint.Escape = gatekeeper.PlaceHandBack(situation, result.Plan)
	}
	return setpoint
}

// standbyReason says why someone else is flying, if so.
func (p *Guidance) standbyReason(now time.Duration) string {
	switch {
	case p.autopilot.known && !p.autopilot.fresh(now, p.config.AutopilotTimeout):
		return "the bridge has gone silent"
	case p.autopilot.known && !p.autopilot.value.Engaged:
		return "not engaged"
	}
	return ""
}

func (p *Guidance) role(standby string) (State, string) {
	switch {
	case standby != "":
		return Standby, standby
	case p.holding && p.route != nil:
		return Circling, "no waypoint of the path can be reached"
	case p.holding:
		return Circling, "no goal"
	}
	return Flying, ""
}

// plan also returns what keeps the aircraft from its goal, if anything.
func (p *Guidance) plan(now time.Duration, engaged bool) (result *mppi.Result, hindrance string, err error) {
	var elapsed time.Duration
	if p.setpoint.known {
		elapsed = now - p.setpoint.at
	}
	steering := engaged && p.steering && elapsed >= 0 && elapsed <= longestGap
	p.world.Wind = p.believedWind(now)
	measured := p.measure(now, p.world.Wind)
	steered := elapsed
	if !steering {
		p.planner.Restart()
		steered = 0
	}
	state := p.lookAhead(measured, now, p.world.Wind, steering)
	p.traffic.forget(now - p.config.ObstacleTimeout)
	p.world.Obstacles = p.traffic.predict(p.world.Obstacles[:0], now+p.config.Delay, state.Position, p.sight(state))
	hindrance = p.aim(now, steered, state.Position)
	p.planner.SetGusts(p.gusts.speed())
	if result, err = p.planner.Tick(max(elapsed, 0), state, p.safety.task(now, steering, &p.world)); result != nil {
		// The model's velocity leaves out what the believed wind does, and feedback needs the true one.
		velocity := p.odometry.value.Velocity.Add(state.AirVelocity()).Sub(measured.AirVelocity())
		result = p.guard(now, steered, result.Track[0], velocity, result)
	}
	return result, hindrance, err
}

// sight returns a distance in metres beyond which a still obstacle affects no plan and no way out.
func (p *Guidance) sight(state rollout.State) float64 {
	planner, wind := &p.config.Planner, p.world.Wind.Norm()
	// A quarter more, for a start that is still speeding up outside the limits.
	fastest := 1.25*max(planner.Limits.Airspeed.Value.Max, state.Flown.Airspeed) + wind
	policy := p.policy()
	// Two laps' width covers the way out's circle, which is wider than the tightest.
	circle := 4*planner.TightestTurn(wind+2*policy.GustSpeed) + wayout.HoldArea(p.holdRadius(), 2*fastest)
	return (fastest+policy.GustSpeed)*planner.Horizon().Seconds() + wayOutReach + circle + policy.At(math.Inf(1), 1).Beside
}

func (p *Guidance) holdRadius() float64 {
	return cmp.Or(p.autopilot.value.HoldRadius, p.config.HoldRadius)
}

func silence(state State, reason string) Output {
	return Output{Status: Status{State: state, Reason: reason, ObstacleClearance: math.Inf(1), GroundClearance: math.Inf(1), FenceClearance: math.Inf(1)}}
}

func (s *Status) addReason(reason string) {
	if s.Reason != "" && reason != "" {
		s.Reason += "; "
	}
	s.Reason += reason
}
