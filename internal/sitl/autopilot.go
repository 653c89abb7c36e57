package sitl

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/autopilot/loops"
	"github.com/pimppi/pimppi/internal/plant"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Period is the time that one [Autopilot.Step] simulates.
const Period = 10 * time.Millisecond

const (
	streamNeeded = 300 * time.Millisecond  // before Offboard is allowed
	streamLost   = 1100 * time.Millisecond // with COM_OF_LOSS_T at its default of 1 s
)

// Mode is PX4's custom_mode.
type Mode uint32

// The modes that are simulated.
const (
	Position Mode = 0x00030000 // with nobody on the sticks: straight and level
	Offboard Mode = 0x00060000
	Hold     Mode = 0x03040000
)

// Autopilot is the simulated PX4 and its aircraft. It reads no clock, and is not safe for concurrent use.
type Autopilot struct {
	config Config
	body   *plant.Body
	random *rand.Rand
	now    time.Duration

	mode     Mode
	intended Mode // what was last asked for; a failsafe changes mode alone
	guidance guidance

	target                  loops.Demand
	streaming               bool
	firstTarget, lastTarget time.Duration
	badTargets              int

	bodyRates rollout.Vector // about the forward, right and down axes
	drift     rollout.Vector // the estimated position minus the true one
	resets    uint8
	streams   []stream
	outbox    []message.Message
}

// New returns the autopilot at the start of the flight. The config must be valid.
func New(config Config) *Autopilot {
	airframe := config.Airframe
	airframe.AirDensity *= relativeDensity(config.Origin.Altitude - config.Start.Position.Down)
	a := &Autopilot{
		config: config, body: plant.NewBody(airframe, config.Start, plant.NewWind(config.Wind, config.Gust, config.Seed)),
		random:  rand.New(rand.NewPCG(config.Seed, 0x7069746f74)),
		resets:  13, // The real estimator resets about this often while it boots.
		streams: onboardStreams(),
	}
	a.SwitchMode(Hold)
	sinYaw, cosYaw := math.Sincos(config.Start.Yaw)
	a.guidance.centre = config.Start.Position.Add(rollout.Vector{North: -sinYaw, East: cosYaw}.Scale(config.HoldRadius))
	return a
}

// Step flies for one [Period], and returns the messages to send as component 1.
func (a *Autopilot) Step() []message.Message {
	a.streaming = a.streaming && a.now-a.lastTarget <= streamLost
	switch {
	case a.mode == Offboard && !a.streaming:
		a.enter(a.config.LossMode)
	case a.mode != Offboard && a.intended == Offboard && a.offboardReady():
		a.enter(Offboard)
	}
	demand := a.target
	if a.mode != Offboard {
		demand = a.guide()
	}
	before := a.attitude()
	a.body.Step(Period, demand)
	a.bodyRates = turnRates(before, a.attitude(), Period)
	a.now += Period

	outgoing := a.appendTelemetry(a.outbox)
	a.outbox = nil
	return outgoing
}

// Truth returns what is really happening.
func (a *Autopilot) Truth() Truth {
	return Truth{
		Time: a.now, State: a.body.State(), Velocity: a.body.Velocity(), Thrust: a.body.Measured().Thrust,
		Mode: a.mode, BadTargets: a.badTargets,
	}
}

// SwitchMode is the pilot's mode switch. It reports whether the mode could be entered.
func (a *Autopilot) SwitchMode(mode Mode) bool {
	if mode != Hold && mode != Position && (mode != Offboard || !a.offboardReady()) {
		return false
	}
	a.intended = mode
	a.enter(mode)
	return true
}

// ResetEstimator makes the estimated position jump.
func (a *Autopilot) ResetEstimator(jump rollout.Vector) {
	a.drift = a.drift.Add(jump)
	a.resets++
}

func (a *Autopilot) enter(mode Mode) {
	if mode != a.mode {
		a.mode = mode
		a.guidance = guidance{centre: a.body.State().Position, loops: loops.Start(loops.DefaultGains(), a.body.Measured())}
	}
}

func (a *Autopilot) offboardReady() bool {
	return a.streaming && a.lastTarget-a.firstTarget >= streamNeeded
}

// Receive takes a message from a client.
func (a *Autopilot) Receive(system, component byte, received message.Message) {
	switch m := received.(type) {
	case *common.MessageSetAttitudeTarget:
		if a.addressed(m.TargetSystem, m.TargetComponent) {
			a.receiveTarget(m)
		}
	case *common.MessageCommandLong:
		if a.addressed(m.TargetSystem, m.TargetComponent) {
			for _, result := range a.execute(m) {
				a.outbox = append(a.outbox, &common.MessageCommandAck{
					Command: m.Command, Result: result, TargetSystem: system, TargetComponent: component,
				})
			}
		}
	}
}

func (a *Autopilot) addressed(system, component byte) bool {
	return (system == 0 || system == a.config.SystemID) && component <= 1
}

// receiveTarget applies no limit on attitude, thrust or airspeed, since PX4 applies none.
func (a *Autopilot) receiveTarget(target *common.MessageSetAttitudeTarget) {
	if !a.streaming {
		a.streaming, a.firstTarget = true, a.now
	}
	a.lastTarget = a.now

	roll, pitch, yaw := eulerAngles(target.Q)
	hasAttitude := target.TypeMask&common.ATTITUDE_TARGET_TYPEMASK_ATTITUDE_IGNORE == 0 && !math.IsNaN(roll+pitch)
	if hasAttitude {
		a.target.Roll, a.target.Pitch = roll, pitch
	}
	hasThrust := target.TypeMask&common.ATTITUDE_TARGET_TYPEMASK_THROTTLE_IGNORE == 0 && !math.IsNaN(float64(target.Thrust))
	if a.target.Thrust = 0; hasThrust {
		a.target.Thrust = float64(target.Thrust)
	}
	if !hasAttitude || !hasThrust || math.Cos(yaw-a.body.State().Yaw) < 0 {
		a.badTargets++
	}
}

// execute returns the acknowledgements of a command.
func (a *Autopilot) execute(command *common.MessageCommandLong) []common.MAV_RESULT {
	verdict := func(ok bool, otherwise common.MAV_RESULT) common.MAV_RESULT {
		if ok {
			return common.MAV_RESULT_ACCEPTED
		}
		return otherwise
	}
	switch command.Command {
	case common.MAV_CMD_DO_SET_MODE:
		custom := int(command.Param1)&int(common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED) != 0
		entered := custom && a.SwitchMode(Mode(int(command.Param2)<<16|int(command.Param3)<<24))
		// Versions after 1.16 accept first, and give the real verdict second.
		return []common.MAV_RESULT{common.MAV_RESULT_ACCEPTED, verdict(entered, common.MAV_RESULT_TEMPORARILY_REJECTED)}
	case common.MAV_CMD_SET_MESSAGE_INTERVAL:
		return []common.MAV_RESULT{verdict(a.setInterval(uint32(command.Param1), command.Param2), common.MAV_RESULT_FAILED)}
	case common.MAV_CMD_COMPONENT_ARM_DISARM: // It is armed already, and will not disarm in the air.
		return []common.MAV_RESULT{verdict(command.Param1 == 1, common.MAV_RESULT_TEMPORARILY_REJECTED)}
	case common.MAV_CMD_DO_CHANGE_SPEED: // Acknowledged, and without effect in Offboard.
		return []common.MAV_RESULT{common.MAV_RESULT_ACCEPTED}
	}
	return []common.MAV_RESULT{common.MAV_RESULT_UNSUPPORTED}
}
