package engagement

import (
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var control, hold = Mode{1, "CONTROL"}, Mode{2, "HOLD"}

// plainLink is a whole link with no protocol. Its autopilot obeys each request, and flies north whatever it is told.
type plainLink struct {
	machine  *Machine
	now      time.Duration
	mode     Mode
	airspeed float64
	setpoint Setpoint
	silent   bool // the node

	requests []Mode
	demand   loops.Demand
}

func (l *plainLink) Refusal(time.Duration) error { return nil }

func (l *plainLink) RereadSettings() {}

func (l *plainLink) Request(mode Mode) { l.mode, l.requests = mode, append(l.requests, mode) }

func (l *plainLink) SendTarget(demand loops.Demand, _ float64) { l.demand = demand }

func (l *plainLink) run(duration time.Duration) {
	m := l.machine
	for end := l.now + duration; l.now < end; l.now += TickPeriod {
		m.ObserveMessage(l.now)
		m.HeartbeatAt, m.Armed = Mark(l.now), true
		m.ObserveMode(l.now, l.mode)
		if !m.EstimateInvalid {
			position := rollout.Vector{North: 16 * l.now.Seconds()}
			m.ObserveOdometry(l.now, Odometry{SinceBoot: l.now, Position: position, Velocity: rollout.Vector{North: 16}, Attitude: Quaternion{W: 1}})
		}
		m.ObserveAirspeed(l.now, l.airspeed, 0, 0.4)
		if !l.silent {
			_ = m.SetSetpoint(l.now, l.setpoint)
		}
		m.Tick(l.now)
	}
}

func engage(t *testing.T) *plainLink {
	angle := projection.Bounds{Value: projection.Symmetric(0.25), Rate: projection.Symmetric(0.25), Acceleration: projection.Symmetric(0.15)}
	speed := projection.Bounds{Value: projection.Range{Min: 12, Max: 20}, Rate: projection.Symmetric(3), Acceleration: projection.Symmetric(3)}
	l := &plainLink{mode: hold, airspeed: 16}
	l.setpoint = Setpoint{Command: rollout.Command{Airspeed: 16}, Limits: Limits{Airspeed: speed, Roll: angle, Pitch: angle}, HoldClear: true}
	l.machine = New(&Config{SetpointTimeout: 500 * time.Millisecond, Gains: loops.DefaultGains()}, l)
	l.machine.Settings = Settings{
		Control: control, Hold: hold, LeastAirspeed: Parameter{Value: 10}, MostAirspeed: Parameter{Value: 20},
		MostRoll: Parameter{Value: 0.8}, LeastPitch: Parameter{Value: -0.5}, MostPitch: Parameter{Value: 0.5}, Throttle: projection.Range{Max: 1},
	}
	l.run(time.Second)
	if err := l.machine.Engage(l.now); err != nil {
		t.Fatal(err)
	}
	if l.run(2 * time.Second); l.machine.Phase() != Engaged {
		t.Fatalf("%+v", l.machine.State(l.now))
	}
	return l
}

func TestALinkNeedsOnlyTheInterface(t *testing.T) {
	l := engage(t)
	l.setpoint.Command.Roll = 0.2
	if l.run(time.Second); math.Abs(l.demand.Roll-0.2) > 1e-9 {
		t.Errorf("the target is %+v", l.demand)
	}
	err := l.machine.Release(l.now)
	if l.run(time.Second); err != nil || l.machine.Phase() != Idle || !slices.Equal(l.requests, []Mode{control, hold}) {
		t.Errorf("%v, in phase %d after asking for %v", err, l.machine.Phase(), l.requests)
	}
}

func TestARollThatWasEasingOffGoesOnEasingWhenTheNodeFallsSilent(t *testing.T) {
	l := engage(t)
	l.setpoint.Command.Roll, l.setpoint.Rates.Roll = 0.1, 0.15
	l.run(time.Second)
	roll := func(seconds float64) float64 { return 0.1 + 0.15*seconds - 0.15*seconds*seconds/2 }
	way := wayout.WayOut{Circle: wayout.Circle{Radius: 100, Centre: rollout.Vector{East: 100}}, Model: rollout.Model{TurnGain: 1, Climb: projection.Symmetric(0.2)}}
	for _, seconds := range []float64{0, 0.5, 1} {
		way.Track = append(way.Track, wayout.Point{
			Position: rollout.Vector{North: 16 * (l.now.Seconds() + seconds)}, Velocity: rollout.Vector{North: 16}, Command: rollout.Command{Airspeed: 16, Roll: roll(seconds)},
		})
	}
	if err := l.machine.SetWayOut(l.now, WayOut{WayOut: way}); err != nil {
		t.Fatal(err)
	}
	l.silent = true
	l.run(450 * time.Millisecond)
	command, rates := l.machine.extrapolate(l.machine.stampedAt + 500*time.Millisecond)
	if math.Abs(command.Roll-roll(0.5)) > 0.01 || math.Abs(rates.Roll-0.075) > 0.02 || math.Abs(l.machine.follower.Command.Roll-roll(0.45)) > 0.01 {
		t.Errorf("at the time-out the roll is %.3f and its rate %.3f; the way out's are %.3f and 0.075", command.Roll, rates.Roll, roll(0.5))
	}
}

func TestTooSlowLowersTheNoseAtFullThrottle(t *testing.T) {
	l := engage(t)
	l.setpoint.Command.Pitch, l.airspeed = 0.2, 8
	l.run(3 * time.Second)
	if angle := l.machine.follower.Command.Pitch; math.Abs(angle+0.1) > 1e-9 || l.demand.Thrust != 1 {
		t.Errorf("the flight-path angle is %g, at thrust %g", angle, l.demand.Thrust)
	}
}

func TestTheMachineKnowsNoMAVLink(t *testing.T) {
	imports, err := exec.CommandContext(t.Context(), "go", "list", "-deps", ".").Output()
	if err != nil || strings.Contains(string(imports), "mavli") {
		t.Errorf("%v; it imports:\n%s", err, imports)
	}
}
