package sitl

import (
	"cmp"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/loops"
)

// PX4's modes that are simulated.
const (
	Position Mode = 0x00030000 // with nobody on the sticks: straight and level
	Offboard Mode = 0x00060000
	Hold     Mode = 0x03040000
	Return   Mode = 0x05040000
)

const (
	streamNeeded = 300 * time.Millisecond // before Offboard is allowed
	lossLatency  = 100 * time.Millisecond // on top of COM_OF_LOSS_T
	// CURRENT_MODE goes out at a change, and otherwise this seldom, whatever rate was asked for.
	statusPeriod = 500 * time.Millisecond
)

func px4Parameters(config Config) map[string]parameter {
	parameters := map[string]parameter{
		"COM_OBL_RC_ACT": {5, true}, "COM_OF_LOSS_T": {value: 1},
		"FW_AIRSPD_MIN": {value: cmp.Or(config.Tuning.LeastAirspeed, 10)}, "FW_AIRSPD_TRIM": {value: config.Tuning.cruise()}, "FW_AIRSPD_MAX": {value: cmp.Or(config.Tuning.MostAirspeed, 20)},
		"FW_R_LIM": {value: config.Tuning.degrees(50)}, "FW_P_LIM_MIN": {value: -30}, "FW_P_LIM_MAX": {value: 30},
		"FW_THR_MIN": {value: 0}, "FW_THR_TRIM": {value: 0.6}, "FW_THR_MAX": {value: 1}, "FW_T_CLMB_MAX": {value: cmp.Or(config.Tuning.ClimbRate, 5)},
		"NAV_LOITER_RAD": {value: cmp.Or(config.Tuning.HoldRadius, loiterRadius)}, "ADSB_ICAO_ID": {1194684, true}, "GF_MAX_HOR_DIST": {}, "GF_MAX_VER_DIST": {},
		"GF_ACTION": {2, true}, "RTL_RETURN_ALT": {value: 100}, "TRIG_MODE": {4, true},
	}
	if config.Stock {
		parameters["COM_OBL_RC_ACT"] = parameter{0, true}
	}
	return parameters
}

type px4 struct {
	*Autopilot
	intended Mode // what was last asked for; a failsafe changes the mode alone

	target                  loops.Demand
	streaming               bool
	firstTarget, lastTarget time.Duration

	toldMode Mode
	toldAt   time.Duration
}

func (p *px4) supervise() (loops.Demand, bool) {
	p.streaming = p.streaming && p.now-p.lastTarget <= p.seconds("COM_OF_LOSS_T")+lossLatency
	switch {
	case p.mode == Offboard && !p.streaming:
		switch p.parameters["COM_OBL_RC_ACT"].value {
		case 5:
			p.enter(Hold)
		case 3:
			p.enter(Return)
		default:
			p.enter(Position)
		}
	case p.intended == Offboard && p.offboardReady():
		p.enter(Offboard)
	}
	return p.target, p.mode == Offboard
}

func (p *px4) offboardReady() bool { return p.streaming && p.lastTarget-p.firstTarget >= streamNeeded }

func (p *px4) switchMode(mode Mode) bool {
	if mode != Hold && mode != Position && mode != Return && (mode != Offboard || !p.offboardReady()) {
		return false
	}
	p.intended = mode
	p.enter(mode)
	return true
}

// requestMode accepts first and gives the real verdict second, as versions after 1.16 do.
func (p *px4) requestMode(main, sub float32) []common.MAV_RESULT {
	return []common.MAV_RESULT{common.MAV_RESULT_ACCEPTED, verdict(p.switchMode(Mode(int(main)<<16|int(sub)<<24)), common.MAV_RESULT_TEMPORARILY_REJECTED)}
}

// receiveTarget applies no limit on attitude, thrust or airspeed, since PX4 applies none.
func (p *px4) receiveTarget(target *common.MessageSetAttitudeTarget) {
	if !p.streaming {
		p.streaming, p.firstTarget = true, p.now
	}
	p.lastTarget = p.now

	roll, pitch, yaw := eulerAngles(target.Q)
	hasAttitude := target.TypeMask&common.ATTITUDE_TARGET_TYPEMASK_ATTITUDE_IGNORE == 0 && !math.IsNaN(roll+pitch)
	if hasAttitude {
		p.target.Roll, p.target.Pitch = roll, pitch
	}
	hasThrust := target.TypeMask&common.ATTITUDE_TARGET_TYPEMASK_THROTTLE_IGNORE == 0 && !math.IsNaN(float64(target.Thrust))
	if p.target.Thrust = 0; hasThrust {
		p.target.Thrust = float64(target.Thrust)
	}
	if !hasAttitude || !hasThrust || math.Cos(yaw-p.body.State().Yaw) < 0 {
		p.counts.BadTargets++
	}
}

func (p *px4) receiveHeartbeat(byte) {}

func (p *px4) receiveTraffic(report common.MessageAdsbVehicle) {
	if report.Flags &^= common.ADSB_FLAGS_VERTICAL_VELOCITY_VALID; !p.config.LittleFlash {
		p.send(&report)
	}
}

func (p *px4) describe(heartbeat *common.MessageHeartbeat) {
	if p.config.VTOL {
		heartbeat.Type = common.MAV_TYPE_VTOL_FIXEDROTOR
	}
	if heartbeat.Autopilot = common.MAV_AUTOPILOT_PX4; p.mode != p.intended {
		heartbeat.SystemStatus = common.MAV_STATE_CRITICAL
	}
}

func (p *px4) fenceAction() (Mode, bool) { return Hold, p.parameters["GF_ACTION"].value >= 2 }

// streams are at the rates of the link to a companion computer.
func (p *px4) streams() []stream {
	type a = *Autopilot
	return []stream{
		every(1, a.heartbeat), every(0.5, p.currentMode), every(5, a.landedState), every(5, a.health), every(1, estimatorStatus),
		every(10, windCovariance), every(10, a.hud), every(30, odometry), every(0.5, a.home), every(1, a.missionCurrent), every(20, a.channels),
		every(100, a.eulerAttitude), every(30, a.localPosition), every(10, a.globalPosition),
	}
}

func (p *px4) shortestInterval(id uint32) time.Duration {
	if id == (*common.MessageHeartbeat)(nil).GetID() {
		return time.Second
	}
	return Period
}

func (p *px4) airspeedWithoutSensor(float64) float64 { return math.NaN() }

func (p *px4) earthRadius() float64 { return 6371000 }

func (p *px4) holdRadius() float64 { return p.parameters["NAV_LOITER_RAD"].value }

func (p *px4) currentMode(*Autopilot) *common.MessageCurrentMode {
	if p.mode == p.toldMode && p.now-p.toldAt < statusPeriod {
		return nil
	}
	p.toldMode, p.toldAt = p.mode, p.now
	return &common.MessageCurrentMode{CustomMode: uint32(p.mode), IntendedCustomMode: uint32(p.intended)}
}

func estimatorStatus(a *Autopilot) *common.MessageEstimatorStatus {
	return &common.MessageEstimatorStatus{TimeUsec: uint64(a.sinceBoot().Microseconds()), Flags: common.ESTIMATOR_STATUS_FLAGS(a.estimateFlags())}
}

// windCovariance gives the steady, level part: an estimator does not follow gusts.
func windCovariance(a *Autopilot) *common.MessageWindCov {
	north, east, _ := narrow(a.config.Wind)
	return &common.MessageWindCov{TimeUsec: uint64(a.sinceBoot().Microseconds()), WindX: north, WindY: east, WindAlt: float32(a.altitude())}
}

func odometry(a *Autopilot) *common.MessageOdometry {
	if a.config.LittleFlash {
		return nil
	}
	m := &common.MessageOdometry{
		TimeUsec: uint64(a.sinceBoot().Microseconds()), FrameId: common.MAV_FRAME_LOCAL_NED, ChildFrameId: common.MAV_FRAME_LOCAL_NED,
		Q: toWire(a.attitude()), ResetCounter: a.resets, EstimatorType: common.MAV_ESTIMATOR_TYPE_AUTOPILOT,
	}
	m.X, m.Y, m.Z = narrow(a.estimatedPosition())
	m.Vx, m.Vy, m.Vz = narrow(a.body.Velocity())
	m.Rollspeed, m.Pitchspeed, m.Yawspeed = narrow(a.bodyRates)
	for i := range m.PoseCovariance { // NaN is MAVLink's "unknown", and real messages are full of it.
		m.PoseCovariance[i], m.VelocityCovariance[i] = float32(math.NaN()), float32(math.NaN())
	}
	return m
}
