package bridge

import (
	"cmp"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/station"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// soak is a flight with the real guidance for its node, and a person who keeps asking to engage: by the service, the ground station or the switch.
type soak struct {
	*operator
	random  *rand.Rand
	guide   *guidance.Guidance
	backend mppi.Backend
	asked   bool // to engage, since the bridge was last idle

	// These are the truth: when the person last asked by radio, and when the aircraft was last taken from the bridge.
	actedAt, takenAt engagement.Moment
	acts, byRadio    int

	lastPhase         engagement.Phase
	lastRoll          float64
	lastTarget        time.Duration
	engaged, onWayOut time.Duration
}

func (s *soak) restartNode() {
	if s.backend != nil {
		s.backend.Close()
	}
	config := onboard.Table.Defaults().Guidance
	config.Planner.Samples, config.Planner.Steps = 16, 50
	name := "reference"
	if os.Getenv("PIMPPI_SOAK") != "" {
		config.Planner.Samples, config.Planner.Steps = 64, 100
		name = "cpu"
	}
	backend, err := backends.Open(name, 1)
	if err != nil {
		s.t.Fatal(err)
	}
	s.backend = backend
	if s.guide, err = guidance.New(config, backend); err != nil {
		s.t.Fatal(err)
	}
}

// newTask gives a goal, and an obstacle on the way to it.
func (s *soak) newTask() {
	goal := rollout.Vector{North: 1000*s.random.Float64() - 500, East: 1000*s.random.Float64() - 500, Down: -150}
	between := goal.Add(s.autopilot.Truth().State.Position).Scale(0.5)
	_ = s.guide.Take(s.now, guidance.Goal{Position: goal})
	_ = s.guide.Take(s.now, guidance.Obstacles{Source: "test", List: []guidance.Obstacle{{Obstacle: rollout.Obstacle{Position: between, Radius: 20}}}})
}

func (s *soak) tickNode() {
	state := s.state()
	_ = s.guide.Take(s.now, guidance.AutopilotState{Connected: state.Connected, Armed: state.Armed, Engaged: state.Engaged, HoldRadius: state.HoldRadius})
	output := s.guide.Tick(s.now)
	if planned := output.Setpoint; output.HasSetpoint {
		setpoint := Setpoint{
			Command: planned.Command, Rates: planned.Rate, Limits: Limits(planned.Limits),
			HoldClear: planned.HoldClear, Escape: append([]rollout.Command(nil), planned.Escape...), EscapeStep: wayout.Step,
		}
		if err := setpoint.Validate(); err != nil {
			s.t.Fatalf("at %v the node's setpoint is unsound: %v", s.now, err)
		}
		s.limits = setpoint.Limits
		s.amend(&setpoint)
		_ = s.bridge.SetSetpoint(s.now, setpoint)
	}
}

func (s *soak) check(output Output) {
	for _, o := range output.Odometry {
		roll, _, yaw := o.Attitude.Euler()
		if err := s.guide.Take(s.now, guidance.Odometry{Stamp: o.SinceBoot, Age: o.Age, Position: o.Position, Velocity: o.Velocity, Roll: roll, Yaw: yaw}); err != nil {
			s.t.Fatalf("at %v: %v", s.now, err)
		}
	}
	for _, a := range output.AirData {
		if err := s.guide.Take(s.now, guidance.AirData{Airspeed: a.Airspeed, Wind: a.Wind, HasWind: true, TurnGain: a.TurnGain}); err != nil {
			s.t.Fatalf("at %v: %v", s.now, err)
		}
	}
	phase := s.bridge.Phase()
	if phase != engagement.Idle && !s.asked {
		if !s.actedAt.Happened || s.takenAt.Happened && s.takenAt.At > s.actedAt.At {
			s.t.Fatalf("at %v it engages unasked: the last act was %+v, and the last takeover %+v", s.now, s.actedAt, s.takenAt)
		}
		s.asked, s.actedAt, s.byRadio = true, engagement.Moment{}, s.byRadio+1
	}
	for _, sent := range output.Messages {
		switch m := sent.(type) {
		case *common.MessageSetAttitudeTarget:
			s.checkTarget(m, phase)
		case *common.MessageCommandLong:
			if m.Command == common.MAV_CMD_DO_SET_MODE && !s.asked {
				s.t.Fatalf("at %v a mode was commanded unasked", s.now)
			}
		}
	}
	switch phase {
	case engagement.Idle:
		s.asked = false
	case engagement.Engaged:
		s.engaged += sitl.Period
	case engagement.OnWayOut:
		s.onWayOut += sitl.Period
	}
}

func (s *soak) checkTarget(target *common.MessageSetAttitudeTarget, phase engagement.Phase) {
	roll, pitch, _ := attitudeOf(target)
	limits := s.limits.Roll
	sound := s.asked && target.Thrust >= 0 && target.Thrust <= 1 && math.Abs(pitch) <= 1.2 && math.Abs(roll) < math.Pi/2
	// While priming, and once more at its end, the target is whatever is measured.
	if (phase == engagement.Engaged || phase == engagement.OnWayOut) && s.lastPhase != engagement.Priming {
		const rounding = 1e-5
		step := limits.Rate.Max * (s.now - s.lastTarget).Seconds()
		sound = sound && math.Abs(roll-s.lastRoll) <= step+rounding && math.Abs(roll) <= max(limits.Value.Max, math.Abs(s.lastRoll))+rounding
	}
	if !sound {
		s.t.Fatalf("at %v in phase %d: %+v has roll %g after %g", s.now, phase, target, roll, s.lastRoll)
	}
	s.lastRoll, s.lastTarget, s.lastPhase = roll, s.now, phase
}

// ask engages in one of the three ways.
func (s *soak) ask() {
	switch s.acts++; s.acts % 3 {
	case 0:
		s.asked = s.bridge.Engage(s.now) == nil || s.asked
	case 1:
		s.press(station.Engage)
		s.actedAt = engagement.Mark(s.now)
	case 2:
		s.autopilot.Switch = switchOff
		s.run(2 * time.Second)
		s.autopilot.Switch, s.actedAt = switchOn, engagement.Mark(s.now)
	}
}

func (s *soak) takeOver() {
	if s.autopilot.Truth().Mode != s.manual && s.autopilot.SwitchMode(s.manual) && !s.frozen && !s.down.down && s.down.delay+s.down.jitter == 0 && s.down.loss == 0 {
		s.run(100 * time.Millisecond) // The bridge can act only on a takeover that it has heard of.
		s.takenAt = engagement.Mark(s.now - 100*time.Millisecond)
	}
}

// upsetOperator does what must not engage.
func (s *soak) upsetOperator() {
	r := s.random
	upsets := []func(){
		func() { s.radio.loss = r.Float64() },
		func() { s.radio.jitter = time.Duration(r.IntN(2000)) * time.Millisecond },
		func() { s.send(byte(1+r.IntN(254)), s.command(station.Engage, 0)) },
		func() { s.send(255, s.command(station.Engage, 1)) },
		func() { s.autopilot.TransmitterLost = true },
		func() {
			s.press([]common.MAV_CMD{station.Release, station.Return, station.FlyMission, station.SayStatus}[r.IntN(4)])
		},
		func() { // The command crosses a takeover, or is held back past it, with or without all that follows.
			s.radio.delay = time.Duration(r.IntN(8000)) * time.Millisecond
			s.press(station.Engage)
			if s.actedAt = engagement.Mark(s.now); r.IntN(2) == 0 {
				s.radio.delay = 0
			}
			s.run(sitl.Period)
			s.takeOver()
		},
		func() {
			s.takeOver()
			s.deliverAgain(time.Duration(r.IntN(8000)) * time.Millisecond)
		},
	}
	upsets[r.IntN(len(upsets))]()
}

func (s *soak) breakSomething() {
	r := s.random
	delay := time.Duration(r.IntN(800)) * time.Millisecond
	shift := rollout.Vector{North: r.NormFloat64(), East: r.NormFloat64(), Down: r.NormFloat64() / 5}.Scale(10)
	faults := []func(){
		func() { s.nodeDead = true },
		func() { s.restartNode(); s.newTask() },
		func() { s.amend = func(p *Setpoint) { p.Age = delay } },
		func() { s.amend = func(p *Setpoint) { p.Rates.Pitch = math.NaN() } },
		func() { s.amend = func(p *Setpoint) { p.Sender = r.Uint64N(2) } },
		func() { s.frozen = true },
		func() {
			s.bridge, s.asked, s.takenAt, s.lastPress = NewBridge(withSwitch()), false, engagement.Moment{}, wire.Frame{}
			s.radio.underway = nil
		},
		func() { s.up.down, s.down.down = r.IntN(3) > 0, r.IntN(3) > 0 },
		func() { s.up.delay, s.down.delay = delay, delay },
		func() { s.up.jitter, s.down.jitter = delay, delay },
		func() { s.up.loss, s.down.loss = r.Float64(), r.Float64() },
		func() { s.up.noisy, s.down.noisy = true, true },
		s.autopilot.Reboot,
		func() { s.autopilot.ResetEstimator(shift) },
		func() { s.autopilot.MoveOrigin(shift) },
		func() { s.autopilot.EstimateInvalid = true },
		func() { s.autopilot.Pitot = sitl.Pitot(1 + r.IntN(2)) },
		s.takeOver,
		func() { _ = s.bridge.Release(s.now) },
	}
	faults[r.IntN(len(faults))]()
}

func liveHeap() int64 {
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	return int64(memory.HeapAlloc)
}

// PIMPPI_SOAK=1h gives the long form.
func TestRandomFaults(t *testing.T) {
	duration, err := time.ParseDuration(cmp.Or(os.Getenv("PIMPPI_SOAK"), "2m"))
	if err != nil {
		t.Fatal(err)
	}
	onBoth(t, func(t *testing.T, config sitl.Config) {
		config.Wind, config.Gust, config.Seed = rollout.Vector{East: 4}, 1, 7
		s := &soak{operator: newOperator(t, config), random: rand.New(rand.NewPCG(config.Seed, uint64(len(config.Firmware))))}
		s.restartNode()
		s.node, s.observe = s.tickNode, s.check
		var rounds int
		var earlyHeap int64
		slowest := math.Inf(1)
		fly := func(seconds int) {
			for range seconds {
				s.run(time.Second)
				truth := s.autopilot.Truth()
				if slowest = min(slowest, truth.State.Flown.Airspeed); !truth.State.Finite() || truth.BadTargets+truth.ParameterWrites > 0 || slowest < 9 {
					t.Fatalf("at %v: %+v", s.now, truth)
				}
			}
		}
		for ; s.now < duration; rounds++ {
			if rounds%4 == 0 {
				s.newTask()
			}
			s.ask()
			fly(3 + s.random.IntN(10))
			for range 1 + s.random.IntN(2) {
				s.breakSomething()
			}
			s.upsetOperator()
			fly(1 + s.random.IntN(5))
			s.mend()
			s.radio.mend()
			s.autopilot.TransmitterLost = false
			fly(3)
			if earlyHeap == 0 && s.now > duration/4 {
				earlyHeap = liveHeap()
			}
		}
		growth := liveHeap() - earlyHeap
		t.Logf("%v with %d rounds of faults: engaged %v, %d times by radio, on the way out %v, slowest %.1f m/s, heap %d kB grew by %d kB",
			s.now, rounds, s.engaged.Round(time.Second), s.byRadio, s.onWayOut.Round(time.Second), slowest, earlyHeap/1000, growth/1000)
		if s.engaged < duration/5 || s.byRadio == 0 || growth > 500_000 {
			t.Error("too little of it was engaged, or memory grew")
		}
		s.backend.Close()
	})
}
