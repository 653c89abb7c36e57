package sim

import (
	"slices"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// bridged flies a scenario as a real one is flown, in simulated time: guidance, the bridge, MAVLink and an autopilot.
type bridged struct {
	t         *testing.T
	scene     *Scenario
	node      guidance.Driver // nil once it is dead
	bridge    *bridge.Bridge
	autopilot *sitl.Autopilot
	now       time.Duration
	sequence  byte
	status    guidance.Status

	judging bool
	judge   judge.Judge
	wayOut  int // ticks at which the node flew it
}

func newBridged(t *testing.T, scene *Scenario, firmware sitl.Firmware, backend mppi.Backend) *bridged {
	t.Helper()
	config, own := sitl.DefaultConfig(), bridge.DefaultConfig()
	config.Firmware, config.Start, config.Airframe, config.Wind, config.Gust = firmware, scene.Start, scene.Airframe, scene.Wind, scene.Gust
	pace := scene.limits().Airspeed.Value.Max / 19.5
	config.Origin.Altitude, config.Tuning = scene.Start.Position.Down, sitl.Tuning{LeastAirspeed: 10 * pace, Cruise: 15 * pace, MostAirspeed: 20 * pace}
	config.Seed, own.Gains = scene.Params.Settings.Guidance.Planner.Seed, scene.Gains
	return bridgedWith(t, scene, config, own, backend)
}

func bridgedWith(t *testing.T, scene *Scenario, config sitl.Config, own bridge.Config, backend mppi.Backend) *bridged {
	t.Helper()
	node, err := guidance.New(scene.Params.Settings.Guidance, backend)
	if err != nil {
		t.Fatal(err)
	}
	f := &bridged{t: t, scene: scene, node: node, bridge: bridge.NewBridge(own), autopilot: sitl.New(config)}
	var obstacles guidance.Obstacles
	for _, obstacle := range scene.Obstacles {
		obstacles.List = append(obstacles.List, guidance.Obstacle{Obstacle: obstacle})
	}
	f.tell(guidance.Terrain{Grid: scene.Terrain, Band: scene.Band()}, guidance.Fence{Fence: scene.Fence}, obstacles, guidance.Goal{Position: scene.Goal})
	return f
}

func (f *bridged) tell(inputs ...guidance.Input) {
	for _, input := range inputs {
		if f.node == nil {
			return
		}
		if err := f.node.Take(f.now, input); err != nil {
			f.t.Fatal(err)
		}
	}
}

// engage lets the autopilot circle first, as the manual asks, and then flies until the node has a way out. The judge starts there.
func (f *bridged) engage() {
	f.t.Helper()
	f.runUntil(10*time.Second, func() bool { return false })
	if err := f.bridge.Engage(f.now); err != nil {
		f.t.Fatal(err)
	}
	if f.judging = f.runUntil(time.Minute, func() bool { return f.status.State == guidance.Flying && !f.status.NoWayOut }); !f.judging {
		f.t.Fatalf("no way out a minute after engaging: %+v, %+v", f.status, f.bridge.State(f.now))
	}
}

func (f *bridged) handedBack() bool {
	mode := f.autopilot.Truth().Mode
	return mode != sitl.Offboard && mode != sitl.Guided
}

func (f *bridged) runUntil(longest time.Duration, done func() bool) bool {
	world := &rollout.World{Terrain: f.scene.Terrain, Band: f.scene.Band(), Fence: f.scene.Fence, Obstacles: f.scene.Obstacles}
	for end := f.now + longest; f.now < end; f.now += sitl.Period {
		if done() {
			return true
		}
		for _, sent := range f.autopilot.Step() {
			f.sequence++
			f.bridge.Receive(f.now, wire.Frame{System: 1, Component: 1, Sequence: f.sequence, Message: sent})
		}
		if f.now%f.scene.Params.Settings.Period() == 0 {
			f.tickNode()
			if f.judging {
				radius := f.scene.Params.Settings.Guidance.Planner.Margins.AircraftRadius
				f.judge.See(judge.Moment{Seconds: f.now.Seconds(), Position: f.autopilot.Truth().State.Position, World: world, AircraftRadius: radius})
			}
		}
		if f.now%bridge.TickPeriod == 0 {
			f.bridge.Tick(f.now)
		}
		f.deliver(f.bridge.Drain())
	}
	return false
}

func (f *bridged) deliver(output bridge.Output) {
	for _, sent := range output.Messages {
		f.autopilot.Receive(output.System, byte(common.MAV_COMP_ID_ONBOARD_COMPUTER), sent)
	}
	for _, o := range output.Odometry {
		roll, _, yaw := o.Attitude.Euler()
		f.tell(guidance.Odometry{Stamp: o.SinceBoot, Age: o.Age, Position: o.Position, Velocity: o.Velocity, Roll: roll, Yaw: yaw})
	}
	for _, a := range output.AirData {
		f.tell(guidance.AirData{Airspeed: a.Airspeed, Wind: a.Wind, HasWind: a.Wind != rollout.Vector{}, TurnGain: a.TurnGain})
	}
}

func (f *bridged) tickNode() {
	if f.node == nil {
		return
	}
	state := f.bridge.State(f.now)
	f.tell(guidance.AutopilotState{Connected: state.Connected, Armed: state.Armed, Engaged: state.Engaged, HoldRadius: state.HoldRadius})
	output := f.node.Tick(f.now)
	if f.status = output.Status; !output.HasSetpoint {
		return
	}
	if f.status.OnWayOut {
		f.wayOut++
	}
	held, _ := output.Picture.WayOut()
	way, planned := bridge.WayOut{WayOut: *held}, output.Setpoint
	way.Track = slices.Clone(way.Track)
	err := f.bridge.SetWayOut(f.now, way)
	if err == nil {
		err = f.bridge.SetSetpoint(f.now, bridge.Setpoint{Command: planned.Command, Rates: planned.Rate, Limits: bridge.Limits(planned.Limits), HoldClear: planned.HoldClear})
	}
	if err != nil {
		f.t.Fatalf("at %v: %v", f.now, err)
	}
}

// margin fails the test if a hard limit was broken.
func (f *bridged) margin() float64 {
	f.t.Helper()
	verdict := f.judge.Verdict()
	if !verdict.LimitsKept {
		f.t.Errorf("%s %s; %+v", f.scene.Name, verdict.Breach, f.bridge.State(f.now))
	}
	return verdict.LimitMargin.Metres
}
