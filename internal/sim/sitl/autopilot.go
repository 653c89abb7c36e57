package sitl

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/sim/plant"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Period is the time that one [Autopilot.Step] simulates.
const Period = 10 * time.Millisecond

// SwitchChannel is that of the one spare switch.
const SwitchChannel = 7

const bootTime = 4 * time.Second

// Firmware names the autopilot whose habits are copied.
type Firmware string

// The firmwares.
const (
	PX4       Firmware = "px4"
	ArduPlane Firmware = "ardupilot"
)

// Mode is a heartbeat's custom_mode.
type Mode uint32

var modeNames = map[Mode]string{
	Position: "Position", Offboard: "Offboard", Hold: "Hold", Return: "Return",
	FlyByWire: "FBWA", RTL: "RTL", Loiter: "LOITER", Guided: "GUIDED",
}

func (m Mode) String() string { return modeNames[m] }

// Pitot is the state of the airspeed sensor.
type Pitot int

// A lost sensor is known to the autopilot. A blocked one is not, and reads almost nothing.
const (
	PitotSound Pitot = iota
	PitotLost
	PitotBlocked
	PitotAbsent
)

// habits are all that differs between the firmwares.
type habits interface {
	// supervise runs the failsafe, and returns the target to fly if there is one.
	supervise() (target loops.Demand, flown bool)
	switchMode(mode Mode) bool
	requestMode(main, sub float32) []common.MAV_RESULT
	receiveTarget(target *common.MessageSetAttitudeTarget)
	receiveHeartbeat(system byte)
	receiveTraffic(report common.MessageAdsbVehicle)
	describe(heartbeat *common.MessageHeartbeat)
	fenceAction() (mode Mode, enforced bool)

	streams() []stream
	shortestInterval(id uint32) time.Duration
	airspeedWithoutSensor(estimate float64) float64
	earthRadius() float64
	holdRadius() float64
}

// Autopilot is the simulated autopilot and its aircraft. It reads no clock, and is not safe for concurrent use.
type Autopilot struct {
	// These are faults, for a test to set.
	Pitot           Pitot
	EstimateInvalid bool
	// Switch is the pulse on the transmitter's channel [SwitchChannel], in µs. While the transmitter is lost, the receiver reads as off.
	Switch          uint16
	TransmitterLost bool
	// Transition is what a VTOL reports. It flies on its wings all the same.
	Transition common.MAV_VTOL_STATE

	config Config
	habits habits
	body   *plant.Body
	random *rand.Rand
	now    time.Duration
	booted time.Duration // when it last did, or will have

	mode       Mode
	guidance   guidance
	parameters map[string]parameter
	lists      lists
	fence      fence
	camera     camera
	counts     Truth

	bodyRates   rollout.Vector // about the forward, right and down axes
	drift       rollout.Vector // the estimated position minus the true one
	localOrigin rollout.Vector // where the estimator's frame starts
	resets      uint8
	streams     []stream
	outbox      []message.Message
}

// New returns the autopilot at the start of the flight. The config must be valid.
func New(config Config) *Autopilot {
	airframe := config.Airframe
	if airframe.Datum == nil {
		airframe.AirDensity *= relativeDensity(config.Origin.Altitude - config.Start.Position.Down)
	}
	a := &Autopilot{config: config, random: rand.New(rand.NewPCG(config.Seed, 0x7069746f74)), parameters: px4Parameters(config)}
	if config.Firmware == ArduPlane {
		airframe.Slip, a.parameters = stockSlip, arduPlaneParameters(config)
	}
	if config.VTOL {
		a.Transition = common.MAV_VTOL_STATE_FW
	}
	a.body = plant.NewBody(airframe, config.Start, plant.NewWind(config.Wind, config.Gust, config.Seed).Roughen(config.Roughness, config.Ground, config.Seed))
	a.boot()
	sinYaw, cosYaw := math.Sincos(config.Start.Yaw)
	a.guidance.centre = config.Start.Position.Add(rollout.Vector{North: -sinYaw, East: cosYaw}.Scale(a.holdRadius()))
	return a
}

func (a *Autopilot) boot() {
	if a.config.Firmware == ArduPlane {
		a.habits = &arduPlane{Autopilot: a}
		a.SwitchMode(Loiter)
	} else {
		a.habits = &px4{Autopilot: a}
		a.SwitchMode(Hold)
	}
	a.streams, a.outbox = a.habits.streams(), nil
	a.resets = 13 // The real estimator resets about this often while it boots.
}

// Step flies for one [Period], and returns the messages to send as component 1.
func (a *Autopilot) Step() []message.Message {
	a.keepFence()
	a.triggerCamera()
	demand, flown := a.habits.supervise()
	if flown {
		a.guidance.loops = loops.Start(loops.DefaultGains(), a.body.Measured())
	} else {
		demand = a.guide()
	}
	before := a.attitude()
	a.body.Step(Period, demand)
	a.bodyRates = turnRates(before, a.attitude(), Period)
	if a.now += Period; a.sinceBoot() <= 0 {
		return nil
	}
	outgoing := a.appendTelemetry(a.outbox)
	a.outbox = nil
	return outgoing
}

// Truth returns what is really happening.
func (a *Autopilot) Truth() Truth {
	truth := a.counts
	truth.CurrentItem = int(a.lists.current)
	truth.Time, truth.State, truth.Velocity, truth.Thrust, truth.Mode = a.now, a.body.State(), a.body.Velocity(), a.body.Measured().Thrust, a.mode
	return truth
}

// SwitchMode is the pilot's mode switch. It reports whether the mode could be entered.
func (a *Autopilot) SwitchMode(mode Mode) bool { return a.habits.switchMode(mode) }

// Climb raises the height that the autopilot's own modes keep, as a ground station may.
func (a *Autopilot) Climb(metres float64) { a.guidance.centre.Down -= metres }

// ResetEstimator makes the estimated position jump.
func (a *Autopilot) ResetEstimator(jump rollout.Vector) {
	a.drift = a.drift.Add(jump)
	a.resets++
}

// MoveOrigin moves the local frame over the Earth, and tells nobody who does not ask.
func (a *Autopilot) MoveOrigin(shift rollout.Vector) {
	a.localOrigin = a.localOrigin.Add(shift)
	a.resets++
}

// Reboot silences the autopilot for a while. It then has a new clock, its default rates, and its
// origin where the aircraft was. Unlike a real one it circles meanwhile, so that a test can go on.
func (a *Autopilot) Reboot() {
	a.boot()
	a.booted, a.localOrigin = a.now+bootTime, a.body.State().Position
}

func (a *Autopilot) sinceBoot() time.Duration { return a.now - a.booted }

func (a *Autopilot) holdRadius() float64 { return a.habits.holdRadius() }

func (a *Autopilot) enter(mode Mode) (changed bool) {
	if changed = mode != a.mode; changed {
		a.mode = mode
		a.guidance = guidance{centre: a.body.State().Position, loops: loops.Start(loops.DefaultGains(), a.body.Measured())}
		if mode == Return || mode == RTL {
			a.guidance.centre.North, a.guidance.centre.East = 0, 0
		}
	}
	return changed
}

func (a *Autopilot) send(outgoing message.Message) { a.outbox = append(a.outbox, outgoing) }

// Receive takes a message from a client.
func (a *Autopilot) Receive(system, component byte, received message.Message) {
	if a.sinceBoot() < 0 {
		return
	}
	switch m := received.(type) {
	case *common.MessageHeartbeat:
		a.habits.receiveHeartbeat(system)
	case *common.MessageSetAttitudeTarget:
		if a.addressed(m.TargetSystem, m.TargetComponent) {
			a.habits.receiveTarget(m)
		}
	case *common.MessageCommandLong:
		if a.addressed(m.TargetSystem, m.TargetComponent) {
			for _, result := range a.execute(m) {
				a.send(&common.MessageCommandAck{Command: m.Command, Result: result, TargetSystem: system, TargetComponent: component})
			}
		}
	case *common.MessageCommandInt:
		a.Receive(system, component, &common.MessageCommandLong{
			TargetSystem: m.TargetSystem, TargetComponent: m.TargetComponent, Command: m.Command,
			Param1: m.Param1, Param2: m.Param2, Param3: m.Param3, Param4: m.Param4, Param7: m.Z,
		})
	case *common.MessageTimesync:
		if m.Tc1 == 0 { // Neither real one addresses its reply rightly.
			a.send(&common.MessageTimesync{Tc1: int64(a.sinceBoot() + Period), Ts1: m.Ts1})
		}
	case *common.MessageParamRequestRead:
		if a.addressed(m.TargetSystem, m.TargetComponent) {
			a.reportParameter(m.ParamId)
		}
	case *common.MessageParamSet:
		if a.addressed(m.TargetSystem, m.TargetComponent) {
			a.writeParameter(m)
		}
	case *common.MessageAdsbVehicle: // It is passed on, as from a receiver on another port.
		a.habits.receiveTraffic(*m)
	default:
		a.serveLists(system, component, m)
	}
}

func (a *Autopilot) addressed(system, component byte) bool {
	return (system == 0 || system == a.config.SystemID) && component <= 1
}

func verdict(ok bool, otherwise common.MAV_RESULT) common.MAV_RESULT {
	if ok {
		return common.MAV_RESULT_ACCEPTED
	}
	return otherwise
}

// execute returns the acknowledgements of a command.
func (a *Autopilot) execute(command *common.MessageCommandLong) []common.MAV_RESULT {
	result := common.MAV_RESULT_UNSUPPORTED
	switch command.Command {
	case common.MAV_CMD_DO_SET_MODE:
		if a.counts.ModeCommands++; int(command.Param1)&int(common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED) != 0 {
			return a.habits.requestMode(command.Param2, command.Param3)
		}
	case common.MAV_CMD_SET_MESSAGE_INTERVAL:
		result = verdict(a.setInterval(uint32(command.Param1), command.Param2), common.MAV_RESULT_FAILED)
	case common.MAV_CMD_REQUEST_MESSAGE:
		if origin := a.origin(); uint32(command.Param1) == origin.GetID() {
			result = common.MAV_RESULT_ACCEPTED
			a.send(origin)
		}
	case common.MAV_CMD_COMPONENT_ARM_DISARM: // It is armed already, and will not disarm in the air.
		result = verdict(command.Param1 == 1, common.MAV_RESULT_TEMPORARILY_REJECTED)
	case common.MAV_CMD_DO_CHANGE_SPEED: // Acknowledged, and without effect on a target's thrust.
		result = common.MAV_RESULT_ACCEPTED
	case common.MAV_CMD_DO_SET_MISSION_CURRENT:
		if a.config.Firmware == ArduPlane {
			result = verdict(a.SetCurrent(uint16(command.Param1)), common.MAV_RESULT_DENIED)
		}
	default:
		result = verdict(a.operatePayload(command), result)
	}
	return []common.MAV_RESULT{result}
}
