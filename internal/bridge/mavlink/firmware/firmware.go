// Package firmware holds all that differs between one kind of MAVLink autopilot and another, in a file for each.
package firmware

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
	"gonum.org/v1/gonum/num/quat"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Names lists [All] for people.
const Names = "PX4 and ArduPlane"

const (
	degree             = math.Pi / 180
	autopilotComponent = byte(common.MAV_COMP_ID_AUTOPILOT1)
)

var noFloor, noCeiling = engagement.FenceHeight{Metres: math.Inf(-1)}, engagement.FenceHeight{Metres: math.Inf(1)}

// All are the firmwares, by what their heartbeats call them.
var All = map[common.MAV_AUTOPILOT]*Firmware{
	common.MAV_AUTOPILOT_PX4:           &px4,
	common.MAV_AUTOPILOT_ARDUPILOTMEGA: &arduPlane,
}

// Firmware describes one kind of autopilot.
type Firmware struct {
	name          string
	control, hold uint32 // the custom modes that fly our attitude targets, and that circle by themselves
	modes         map[uint32]string
	split         func(custom uint32) []uint32 // into DO_SET_MODE's main mode, and its sub-mode if it has those

	TargetMask        common.ATTITUDE_TARGET_TYPEMASK // makes it take attitude and thrust from a target
	WatchesHeartbeat  bool                            // its failsafe acts when our heartbeat stops, not when targets do
	EarthRadius       float64                         // of its local frame, m
	FirstMissionItem  int                             // the ones before it are not the user's
	RalliesOnGround   bool                            // a rally point is a place to land, so it is approached at the return's height
	EstimatesAirspeed bool                            // with no sensor, it reports an estimate in its place
	Streams           []Stream
	Throttled         string // what to check if they stay under their rates

	// SetCurrent returns what moves its mission to an item, and starts nothing.
	SetCurrent func(system byte, item uint16) message.Message
	// Address makes a payload command what its own mission would make of it.
	Address func(*common.MessageCommandLong)

	// Bytewise is set if an integer parameter travels as its own bits, rather than converted to a float.
	Bytewise bool
	// interpret makes sense of its parameters. Whichever it looks up are the ones that the bridge reads.
	interpret func(values *lookup) engagement.Settings
	// Decode turns one of its own messages into an [engagement.Odometry] or one of the reports below, and any other into nil.
	Decode func(message.Message) any
}

//nolint:revive // The reports, which Decode describes.
type (
	Attitude   engagement.Odometry // half of one
	Position   engagement.Odometry // the other half
	Wind       struct{ Velocity rollout.Vector }
	Estimate   struct{ Valid bool }
	CustomMode uint32
	Unusable   struct{} // a message that must be dropped
)

// Stream is a message that the bridge asks for.
type Stream struct {
	Message  message.Message
	Hertz    float32
	OnChange bool // it comes only when there is news, so it is asked for again with any other
}

// Halves together say what ODOMETRY does. Of ATTITUDE's forms only this one has ArduPlane's PTCH_TRIM_DEG taken off, as our targets have it added.
var Halves = []Stream{{Message: &common.MessageAttitude{}, Hertz: 25}, {Message: &common.MessageLocalPositionNed{}, Hertz: 25}}

// commonStreams are wanted of every autopilot.
var commonStreams = []Stream{
	{Message: &common.MessageVfrHud{}, Hertz: 25},
	{Message: &common.MessageExtendedSysState{}, Hertz: 10},
	{Message: &common.MessageSysStatus{}, Hertz: 2},
	{Message: &common.MessageMissionCurrent{}, Hertz: 2, OnChange: true},
	{Message: &common.MessageHomePosition{}, Hertz: 0.5, OnChange: true},
	{Message: &common.MessageAdsbVehicle{}, Hertz: 20, OnChange: true},
}

// Mode names a custom mode.
func (f *Firmware) Mode(custom uint32) engagement.Mode {
	name, known := f.modes[custom]
	if !known {
		name = "MODE"
		for _, number := range f.split(custom) {
			name += fmt.Sprintf("_%d", number)
		}
	}
	return engagement.Mode{Code: custom, Name: name}
}

// Request returns the command that asks for a mode.
func (f *Firmware) Request(mode engagement.Mode) *common.MessageCommandLong {
	numbers := append(f.split(mode.Code), 0)
	return &common.MessageCommandLong{
		Command: common.MAV_CMD_DO_SET_MODE,
		Param1:  float32(common.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED), Param2: float32(numbers[0]), Param3: float32(numbers[1]),
	}
}

// Interpret makes sense of the parameters that have come, and names all that the bridge must read.
func (f *Firmware) Interpret(values map[string]float64) (s engagement.Settings, wanted []string) {
	found := lookup{values: values}
	s = f.interpret(&found)
	s.Firmware, s.Control, s.Hold, s.Unread = f.name, f.Mode(f.control), f.Mode(f.hold), found.unread
	return s, found.wanted
}

// alias is a parameter's name in some versions, and what turns its unit there into SI.
type alias struct {
	name  string
	scale float64
}

// lookup gives a firmware its parameters, and notes which it asks for.
type lookup struct {
	values         map[string]float64
	wanted, unread []string
}

// find returns the first alias that the autopilot has.
func (l *lookup) find(aliases ...alias) engagement.Parameter {
	for _, a := range aliases {
		if value, known := l.values[a.name]; known {
			l.wanted = append(l.wanted, a.name)
			return engagement.Parameter{Name: a.name, Value: value * a.scale}
		}
	}
	for _, a := range aliases {
		l.wanted = append(l.wanted, a.name)
	}
	return engagement.Parameter{Name: aliases[0].name, Value: math.NaN()}
}

// need is find for a parameter without which the bridge does not engage.
func (l *lookup) need(aliases ...alias) engagement.Parameter {
	found := l.find(aliases...)
	if math.IsNaN(found.Value) {
		l.unread = append(l.unread, found.Name)
	}
	return found
}

func (l *lookup) plain(name string) engagement.Parameter { return l.need(alias{name, 1}) }

// optional is for a parameter that not every version has.
func (l *lookup) optional(name string, otherwise float64) float64 {
	if found := l.find(alias{name, 1}); !math.IsNaN(found.Value) {
		return found.Value
	}
	return otherwise
}

// demand is a parameter with the values that give a useful failsafe.
type demand struct {
	engagement.Parameter
	met  bool
	cure string
}

func judgeFailsafe(demands ...demand) error {
	var cures []string
	for _, d := range demands {
		if !d.met {
			cures = append(cures, fmt.Sprintf("%s is %g; set it to %s", d.Name, d.Value, d.cure))
		}
	}
	if len(cures) == 0 {
		return nil
	}
	return errors.New(strings.Join(cures, ". "))
}

func decodeHalf(received message.Message) any {
	switch m := received.(type) {
	case *common.MessageAttitude:
		attitude, isRotation := unitQuaternion(Quaternion(float64(m.Roll), float64(m.Pitch), float64(m.Yaw)))
		if !isRotation || !vector(m.Rollspeed, m.Pitchspeed, m.Yawspeed).Finite() {
			return Unusable{}
		}
		return Attitude{
			SinceBoot: time.Duration(m.TimeBootMs) * time.Millisecond, Attitude: attitude,
			BodyRates: engagement.BodyRates{Roll: float64(m.Rollspeed), Pitch: float64(m.Pitchspeed), Yaw: float64(m.Yawspeed)},
		}
	case *common.MessageLocalPositionNed:
		motion := engagement.Odometry{SinceBoot: time.Duration(m.TimeBootMs) * time.Millisecond, Position: vector(m.X, m.Y, m.Z), Velocity: vector(m.Vx, m.Vy, m.Vz)}
		if !sound(motion) {
			return Unusable{}
		}
		return Position(motion)
	}
	return nil
}

func estimateReport(flags common.ESTIMATOR_STATUS_FLAGS) Estimate {
	const needed = common.ESTIMATOR_ATTITUDE | common.ESTIMATOR_VELOCITY_HORIZ | common.ESTIMATOR_VELOCITY_VERT |
		common.ESTIMATOR_POS_HORIZ_ABS | common.ESTIMATOR_POS_VERT_ABS
	return Estimate{flags&needed == needed}
}

func windReport(north, east float32) any {
	if wind := vector(north, east, 0); wind.Norm() < engagement.FastestFlight {
		return Wind{wind}
	}
	return Unusable{}
}

func sound(o engagement.Odometry) bool {
	const farthest = 1e8 // m
	return o.SinceBoot >= 0 && o.Position.Norm() < farthest && o.Velocity.Norm() < engagement.FastestFlight
}

func vector(north, east, down float32) rollout.Vector {
	return rollout.Vector{North: float64(north), East: float64(east), Down: float64(down)}
}

// unitQuaternion reports false for NaN, and for a length too far from 1 to be rounding.
func unitQuaternion(wire [4]float32) (engagement.Quaternion, bool) {
	w, x, y, z := float64(wire[0]), float64(wire[1]), float64(wire[2]), float64(wire[3])
	length := quat.Abs(quat.Number{Real: w, Imag: x, Jmag: y, Kmag: z})
	return engagement.Quaternion{W: w / length, X: x / length, Y: y / length, Z: z / length}, math.Abs(length-1) < 0.1
}

// Quaternion returns an attitude as MAVLink carries it.
func Quaternion(roll, pitch, yaw float64) [4]float32 {
	q := quat.Mul(quat.Exp(quat.Number{Kmag: yaw / 2}), quat.Mul(quat.Exp(quat.Number{Jmag: pitch / 2}), quat.Exp(quat.Number{Imag: roll / 2})))
	return [4]float32{float32(q.Real), float32(q.Imag), float32(q.Jmag), float32(q.Kmag)}
}

func toWorld(attitude engagement.Quaternion, body rollout.Vector) rollout.Vector {
	q := quat.Number{Real: attitude.W, Imag: attitude.X, Jmag: attitude.Y, Kmag: attitude.Z}
	turned := quat.Mul(quat.Mul(q, quat.Number{Imag: body.North, Jmag: body.East, Kmag: body.Down}), quat.Conj(q))
	return rollout.Vector{North: turned.Imag, East: turned.Jmag, Down: turned.Kmag}
}
