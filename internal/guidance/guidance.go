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
	spheres     sphereMap
	traffic     traffic
	shapes      shapeMap
	sensed      sensedLayer
	missing     string
	goal        *Goal
	route       *route
	errand      errand
	kept        keptHeight
	home        Home
	floor       homeFloor
	fence       *rollout.Fence // as given; the world's has the default floor too
	world       rollout.World
	turnGain    float64 // as measured in flight, or 0
	sampleLimit int     // or 0
	progress    progress
	stuck       bool // the aircraft has long come no nearer
	navigation  navigation
	homing      homing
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
	g := &Guidance{config: config, backend: watched, planner: controller, clock: math.MinInt64}
	g.spheres.newest, g.navigation.edition, g.homing.trail = newest{}, 1, make(trail, 0, trailPoints)
	g.shapes.newest = newest{}
	g.worldChanged()
	return g, nil
}

// Take accepts an input that arrived at now. One that is unsound is dropped whole and counted, and the error says why.
func (g *Guidance) Take(now time.Duration, input Input) error {
	g.setClock(now)
	err := input.apply(g, now)
	if err != nil {
		g.Drop(err)
	}
	return err
}

// Drop counts a message that was refused before it became an input.
func (g *Guidance) Drop(cause error) {
	g.dropped++
	g.lastDrop = cause.Error()
}

// setClock forgets what was measured in the future when time steps back, as it does when a bag loops.
// Inputs may run a little behind a tick, since they wait in a queue.
func (g *Guidance) setClock(now time.Duration) {
	if now+g.config.OdometryTimeout < g.clock {
		g.odometry.known, g.airData.known, g.steering = false, false, false
		g.autopilot.at = now - g.config.AutopilotTimeout - 1
		g.wind, g.windError, g.gusts = windEstimator{}, windEstimator{}, gustMeter{}
		g.spheres.forget(math.MaxInt64)
		g.traffic.forget(math.MaxInt64)
		clear(g.spheres.newest)
		clear(g.shapes.newest)
		g.clock = now
	}
	g.clock = max(g.clock, now)
}

// Tick plans once.
func (g *Guidance) Tick(now time.Duration) Output {
	g.setClock(now)
	output := g.decide(now)
	output.Picture = Picture{g}
	output.Status.Backend, output.Status.Dropped, output.Status.LastDrop = g.backend.Name(), g.dropped, g.lastDrop
	if route := g.route; route != nil {
		output.Status.WaypointsLeft, output.Status.Skipped = len(route.ahead), route.skipped
		if len(route.ahead) > 0 {
			output.Status.Waypoint = route.ahead[0].number
		}
	}
	g.missionStatus(now, &output)
	output.Status.WayHome = g.homingStatus()
	g.steering = output.HasSetpoint && output.Status.State != Standby
	return output
}

func (g *Guidance) decide(now time.Duration) Output {
	switch {
	case g.missing != "":
		return silence(Waiting, g.missing)
	case !g.odometry.known:
		return silence(Waiting, "no odometry has arrived")
	case !g.odometry.fresh(now, g.config.OdometryTimeout):
		return silence(Stale, fmt.Sprintf("the odometry is %.1f s old; the limit is %g s",
			(now-g.odometry.at).Seconds(), g.config.OdometryTimeout.Seconds()))
	}
	standby := g.standbyReason(now)
	result, hindrance, err := g.plan(now, standby == "")
	if err == nil {
		g.planned = now
	} else if result == nil || !g.steering || now-g.planned > longestCoast {
		return silence(Failed, err.Error())
	}
	g.setpoint.set(g.newSetpoint(result), now)

	status := Status{
		Costs: result.Costs, EffectiveSamples: result.EffectiveSamples, Wind: g.world.Wind,
		ObstacleClearance: result.ObstacleClearance, GroundClearance: result.GroundClearance, FenceClearance: result.FenceClearance,
	}
	status.State, status.Reason = g.role(standby)
	danger := g.danger(result)
	status.Unsafe, status.GivingWay = danger != "" || g.traffic.decided.value.Lost, g.traffic.givingWay()
	status.OnWayOut, status.NoWayOut = g.safety.verdict.Overruled, result.Plan != nil && !g.safety.verdict.Assured
	status.addReason(danger)
	status.addReason(g.traffic.notice)
	status.addReason(g.safety.notice())
	status.addReason(hindrance)
	status.addReason(g.shedReason())
	status.addReason(g.sensingReason(now))
	if err != nil {
		status.addReason("flying the last plan: " + err.Error())
	}
	return Output{Setpoint: g.setpoint.value, HasSetpoint: true, Plan: result.Track, PlanStep: g.config.Planner.Step, Status: status}
}

func (g *Guidance) newSetpoint(result *mppi.Result) Setpoint {
	setpoint := Setpoint{Command: result.Command, Rate: result.Rate, Limits: g.config.Planner.Limits, Unbounded: result.Plan == nil, Floor: math.Inf(1)}
	if g.world.Terrain != nil {
		setpoint.Floor = g.world.Band.Min
	}
	gatekeeper, situation := &g.safety.gatekeeper, &g.safety.situation
	if setpoint.HoldClear = gatekeeper.HoldClear(situation); !setpoint.HoldClear {
		setpoint.Escape = gatekeeper.PlaceHandBack(situation, result.Plan)
	}
	return setpoint
}

// standbyReason says why someone else is flying, if so.
func (g *Guidance) standbyReason(now time.Duration) string {
	switch {
	case g.autopilot.known && !g.autopilot.fresh(now, g.config.AutopilotTimeout):
		return "the bridge has gone silent"
	case g.autopilot.known && !g.autopilot.value.Engaged:
		return "not engaged"
	}
	return ""
}

func (g *Guidance) role(standby string) (State, string) {
	switch {
	case standby != "":
		return Standby, standby
	case g.holding && g.route != nil:
		return Circling, "no waypoint of the path can be reached"
	case g.holding:
		return Circling, "no goal"
	}
	return Flying, ""
}

// plan also returns what keeps the aircraft from its goal, if anything.
func (g *Guidance) plan(now time.Duration, engaged bool) (result *mppi.Result, hindrance string, err error) {
	var elapsed time.Duration
	if g.setpoint.known {
		elapsed = now - g.setpoint.at
	}
	steering := engaged && g.steering && elapsed >= 0 && elapsed <= longestGap
	g.world.Wind = g.believedWind(now)
	measured := g.measure(now, g.world.Wind)
	steered := elapsed
	if !steering {
		g.planner.Restart()
		steered = 0
	}
	state := g.lookAhead(measured, now, g.world.Wind, steering)
	g.spheres.forget(now - g.config.ObstacleTimeout)
	g.world.Obstacles = g.spheres.predict(g.world.Obstacles[:0], now+g.config.Delay, state.Position, g.sight(state))
	hindrance = g.aim(now, steered, state.Position)
	g.planner.SetGusts(g.gusts.speed())
	task, start := g.safety.task(now, steering, g.giveWay(now, state, steering)), state
	if steering && task.HoldCruise {
		start = g.withoutGust(state, now, state.AirVelocity().Sub(measured.AirVelocity()))
	}
	if result, err = g.planner.Tick(max(elapsed, 0), start, task); result != nil {
		// The model's velocity leaves out what the believed wind does, and feedback needs the true one.
		velocity := g.odometry.value.Velocity.Add(state.AirVelocity()).Sub(measured.AirVelocity())
		state.Flown = mppi.WithinModel(state.Flown)
		result = g.guard(now, steered, state, velocity, result)
		g.foresee(result, steering)
		if r := g.followed(); r != nil {
			g.navigate(now, r, state.Position, steering && !g.traffic.givingWay(), g.stuck)
		}
		g.keepWayHome(now)
	}
	return result, hindrance, err
}

// sight returns a distance in metres beyond which a still obstacle affects no plan and no way out.
func (g *Guidance) sight(state rollout.State) float64 {
	planner, wind := &g.config.Planner, g.world.Wind.Norm()
	// A quarter more, for a start that is still speeding up outside the limits.
	fastest := 1.25*max(planner.Limits.Airspeed.Value.Max, state.Flown.Airspeed) + wind
	policy := g.policy()
	// Two laps' width covers the way out's circle, which is wider than the tightest.
	circle := 4*planner.TightestTurn(wind+2*policy.GustSpeed) + wayout.HoldArea(g.holdRadius(), 2*fastest)
	return (fastest+policy.GustSpeed)*planner.Horizon().Seconds() + wayOutReach + circle + policy.At(math.Inf(1), 1).Beside
}

func (g *Guidance) holdRadius() float64 {
	return cmp.Or(g.autopilot.value.HoldRadius, g.config.HoldRadius)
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
