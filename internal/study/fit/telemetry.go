package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	degree = math.Pi / 180
	// Nearer than this to home's height, in metres, the aircraft may be on the ground.
	lowestFlight = 10
)

// In these modes, of either firmware, the attitude follows the demand that is reported.
var steeredModes = []string{
	"CIRCLE", "FBWA", "FBWB", "CRUISE", "AUTO", "RTL", "LOITER", "TAKEOFF", "AVOID_ADSB", "GUIDED",
	"STABILIZED", "ALTITUDE", "POSITION", "OFFBOARD", "HOLD", "MISSION", "RETURN",
}

// A tailsitter is not among these, since PX4 reports its attitude a quarter turn from the wing's.
var aeroplanes = []common.MAV_TYPE{
	common.MAV_TYPE_FIXED_WING, common.MAV_TYPE_VTOL_TILTROTOR, common.MAV_TYPE_VTOL_FIXEDROTOR, common.MAV_TYPE_VTOL_TILTWING,
}

// telemetry gathers a flight from the frames of the first aeroplane in a log.
type telemetry struct {
	*Flight
	clock      bootClock
	system     byte
	kind       *firmware.Firmware
	ardupilot  bool
	stranger   error
	parameters map[string]float64

	mode             engagement.Mode
	control          engagement.Mode
	aboveHome, speed float64 // m, and m/s through the air
	hovering         bool    // a VTOL is, or is in transition
	localHeight      series
	local, global    vectors
	sent             struct{ roll, pitch series } // by a companion computer
}

func (f *Flight) readTelemetry(ctx context.Context, log io.Reader) error {
	const mostFrames = 20_000_000
	t, frames := &telemetry{Flight: f, parameters: map[string]float64{}, speed: unknown}, 0
	err := wire.ReadLog(log, func(arrival time.Duration, frame wire.Frame) error {
		if frames++; frames > mostFrames || t.clock.now > longestFlight {
			return errTooLong
		}
		t.hear(arrival, frame)
		return ctx.Err()
	})
	switch damaged := errors.Is(err, wire.ErrNoFrames); {
	case err != nil && !damaged:
		return err
	case frames == 0:
		return errors.New("this is neither a telemetry log nor a bag; give a ground station's .tlog, or the folder that pimppi recorded")
	case t.kind == nil:
		return cmp.Or(t.stranger, errors.New("it has no heartbeat of an autopilot"))
	case damaged:
		f.warn(fmt.Sprintf("it is read only as far as the place where %v", err))
	}
	return t.finish()
}

func (t *telemetry) finish() error {
	settings, _ := t.kind.Interpret(t.parameters)
	t.source, t.ownLoops = "a telemetry log of "+settings.Firmware, true
	t.faster = "raise the rate of ATTITUDE_TARGET"
	if t.ardupilot {
		t.faster = "raise the rate of NAV_CONTROLLER_OUTPUT"
	}
	// A motor that can be reversed has a negative stop, which the bridge does not use.
	if stops := (projection.Range{Min: max(settings.Throttle.Min, 0), Max: settings.Throttle.Max}); stops.Min < stops.Max && stops.Max <= 1 {
		t.stops = stops
	} else {
		t.warn("it lacks the autopilot's parameters, so the throttle is taken to go from 0 to 100 %")
	}
	// The local velocity is not rounded to centimetres.
	if t.velocity = t.global; 4*len(t.local.down) >= 3*len(t.global.down) {
		t.velocity, t.height = t.local, t.localHeight
	}
	if !known(t.wanted.roll.period()) {
		t.wanted.roll, t.wanted.pitch = t.sent.roll, t.sent.pitch
	}
	switch {
	case len(t.roll) == 0:
		return errors.New("it has no ATTITUDE message; have the ground station ask for that stream")
	case len(t.velocity.down) == 0:
		return errors.New("it has neither GLOBAL_POSITION_INT nor LOCAL_POSITION_NED; have the ground station ask for one")
	}
	return nil
}

func (t *telemetry) hear(arrival time.Duration, frame wire.Frame) {
	const autopilot = byte(common.MAV_COMP_ID_AUTOPILOT1)
	switch m := frame.Message.(type) {
	case *common.MessageHeartbeat:
		if frame.Component == autopilot && m.Autopilot != common.MAV_AUTOPILOT_INVALID {
			t.meet(frame.System, m)
		}
	case *common.MessageSetAttitudeTarget:
		if t.kind != nil && m.TargetSystem == t.system {
			roll, pitch := demanded(m.Q)
			obeyed := only(t.mode == t.control && m.TypeMask == t.kind.TargetMask) * t.aloft()
			t.clock.later(arrival, func(time float64) {
				t.sent.roll.add(time, obeyed*roll)
				t.sent.pitch.add(time, obeyed*pitch)
			})
		}
	default:
		if t.kind != nil && frame.System == t.system && frame.Component == autopilot {
			t.hearOwn(arrival, m)
		}
	}
}

func (t *telemetry) meet(system byte, heartbeat *common.MessageHeartbeat) {
	kind := firmware.All[heartbeat.Autopilot]
	switch {
	case t.kind != nil && system != t.system:
		t.warn(fmt.Sprintf("system %d is in it too; only system %d is fitted", system, t.system))
	case kind == nil:
		t.stranger = fmt.Errorf("system %d is a %v, and only logs of %s are read", system, heartbeat.Autopilot, firmware.Names)
	case !slices.Contains(aeroplanes, heartbeat.Type):
		t.stranger = fmt.Errorf("system %d is a %v, not a fixed-wing aircraft", system, heartbeat.Type)
	case t.kind == nil:
		settings, _ := kind.Interpret(nil)
		t.system, t.kind, t.control = system, kind, settings.Control
		t.ardupilot = heartbeat.Autopilot == common.MAV_AUTOPILOT_ARDUPILOTMEGA
		fallthrough
	default:
		t.mode = t.kind.Mode(heartbeat.CustomMode)
	}
}

func (t *telemetry) aloft() float64 {
	return only(!t.hovering && math.Abs(t.aboveHome) > lowestFlight && !(t.speed < slowestFlight))
}

func (t *telemetry) hearOwn(arrival time.Duration, received message.Message) {
	boot := func(milliseconds uint32) time.Duration { return time.Duration(milliseconds) * time.Millisecond }
	aloft := t.aloft()
	steered := aloft * only(slices.Contains(steeredModes, t.mode.Name))
	want := func(time, roll, pitch float64) {
		t.wanted.roll.add(time, steered*angle(roll))
		t.wanted.pitch.add(time, steered*angle(pitch))
	}
	switch m := received.(type) {
	case *common.MessageAttitude:
		t.addAttitude(t.clock.stamp(arrival, boot(m.TimeBootMs)), aloft*angle(float64(m.Roll)), float64(m.Yaw))
	case *common.MessageGlobalPositionInt:
		t.aboveHome = float64(m.RelativeAlt) / 1000
		time := t.clock.stamp(arrival, boot(m.TimeBootMs))
		t.global.add(time, velocity(m.Vx, m.Vy, m.Vz, aloft/100))
		t.height.add(time, aloft*t.aboveHome)
	case *common.MessageLocalPositionNed:
		if len(t.height) == 0 {
			t.aboveHome = -float64(m.Z)
		}
		time := t.clock.stamp(arrival, boot(m.TimeBootMs))
		t.local.add(time, velocity(m.Vx, m.Vy, m.Vz, aloft))
		t.localHeight.add(time, -aloft*float64(m.Z))
	case *common.MessageVfrHud:
		t.speed = float64(m.Airspeed)
		airspeed := t.speed * atmosphere.TrueOverCalibrated(float64(m.Alt))
		t.clock.later(arrival, func(time float64) {
			t.airspeed.add(time, aloft*only(airspeed >= slowestFlight && airspeed < engagement.FastestFlight)*airspeed)
			t.throttle.add(time, aloft*only(m.Throttle <= 100)*float64(m.Throttle)/100)
		})
	case *common.MessageNavControllerOutput: // PX4 leaves these two fields empty.
		if t.ardupilot {
			t.clock.later(arrival, func(time float64) { want(time, float64(m.NavRoll)*degree, float64(m.NavPitch)*degree) })
		}
	case *common.MessageAttitudeTarget: // ArduPlane's is for hovering.
		if time := t.clock.date(boot(m.TimeBootMs)); !t.ardupilot && math.Abs(time-t.clock.now) < longestGap {
			roll, pitch := demanded(m.Q)
			want(time, roll, pitch)
		}
	case *common.MessageExtendedSysState:
		t.hovering = m.VtolState != common.MAV_VTOL_STATE_UNDEFINED && m.VtolState != common.MAV_VTOL_STATE_FW
	case *common.MessageParamValue:
		const most = 10_000 // No firmware has so many.
		if (m.ParamType == common.MAV_PARAM_TYPE_REAL32 || !t.kind.Bytewise) && len(t.parameters) < most {
			t.parameters[m.ParamId] = float64(m.ParamValue)
		}
	default:
		if wind, isWind := t.kind.Decode(m).(firmware.Wind); isWind {
			t.wind.add(t.clock.now, wind.Velocity)
		}
	}
}

// angle leaves out aerobatics, which the model does not cover.
func angle(value float64) float64 { return value * only(math.Abs(value) < 80*degree) }

func velocity[T int16 | float32](north, east, down T, scale float64) rollout.Vector {
	v := rollout.Vector{North: float64(north), East: float64(east), Down: float64(down)}.Scale(scale)
	return v.Scale(only(v.Norm() < engagement.FastestFlight))
}

func demanded(q [4]float32) (roll, pitch float64) {
	roll, pitch, _ = engagement.Quaternion{W: float64(q[0]), X: float64(q[1]), Y: float64(q[2]), Z: float64(q[3])}.Euler()
	return roll, pitch
}
