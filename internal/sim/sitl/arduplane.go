package sitl

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/pkg/projection"
)

// ArduPlane's modes that are simulated.
const (
	FlyByWire Mode = 5 // with nobody on the sticks: straight and level
	RTL       Mode = 11
	Loiter    Mode = 12
	Guided    Mode = 15
)

const (
	// After this GUIDED stays on, and flies back to circle where it was entered.
	targetLifetime = 3 * time.Second
	// With the stock yaw settings, it turns at 0.73 of the coordinated rate.
	stockSlip = 0.27
	// Streams are capped at 80 % of the 50 Hz loop.
	fastestStream = 25 * time.Millisecond

	rollPitchAndThrust = 0x84
)

func arduPlaneParameters(config Config) map[string]parameter {
	values := map[string]float64{
		"FS_GCS_ENABL": 1, "FS_LONG_ACTN": 1, "FS_LONG_TIMEOUT": 3, config.watchedName(): float64(cmp.Or(config.Watched, config.SystemID)), "MAV_GCS_SYSID_HI": 0,
		"AIRSPEED_MIN": cmp.Or(config.Tuning.LeastAirspeed, 10), "AIRSPEED_CRUISE": config.Tuning.cruise(), "AIRSPEED_MAX": cmp.Or(config.Tuning.MostAirspeed, 22),
		"ROLL_LIMIT_DEG": config.Tuning.degrees(45), "PTCH_LIM_MIN_DEG": -25, "PTCH_LIM_MAX_DEG": 20,
		"THR_MIN": 0, "TRIM_THROTTLE": 45, "THR_MAX": 100, "TECS_CLMB_MAX": cmp.Or(config.Tuning.ClimbRate, 5), "WP_LOITER_RAD": cmp.Or(config.Tuning.HoldRadius, loiterRadius),
		"FENCE_TYPE": 4, "FENCE_ALT_MAX": 100, "FENCE_ALT_MIN": -10, "FENCE_RADIUS": 300,
		"FENCE_ENABLE": 1, "FENCE_ALT_MAX_TP": 1, "FENCE_ALT_MIN_TP": 1, "FENCE_OPTIONS": 0, "RTL_ALTITUDE": 100, "CAM1_TYPE": 1, "CAM_AUTO_ONLY": 0,
		"STALL_PREVENTION": 1, "FLIGHT_OPTIONS": 0, "PTCH_TRIM_DEG": 0, "KFF_THR2PTCH": 0, "MIS_OPTIONS": 0,
	}
	if config.VTOL {
		values["Q_ENABLE"], values["Q_GUIDED_MODE"] = 1, 0
	}
	if config.Stock {
		values["FS_GCS_ENABL"], values["FS_LONG_ACTN"], values["FS_LONG_TIMEOUT"], values[config.watchedName()] = 0, 0, 5, 255
	}
	parameters := map[string]parameter{}
	for name, value := range values {
		parameters[name] = parameter{value: value} // Its integers travel as floats.
	}
	return parameters
}

func (c *Config) watchedName() string {
	if c.Renamed {
		return "MAV_GCS_SYSID"
	}
	return "SYSID_MYGCS"
}

type arduPlane struct {
	*Autopilot
	target      loops.Demand
	targetUntil time.Duration

	stationAt time.Duration // when the watched system was last heard; until then the time runs from boot
	failsafe  bool
	guarding  bool // the script is

	traffic []storedReport
}

func (p *arduPlane) supervise() (loops.Demand, bool) {
	lost := p.parameters["FS_GCS_ENABL"].value == 1 && p.now-max(p.stationAt, p.booted) > p.seconds("FS_LONG_TIMEOUT")
	// It acts once, and in every mode: only GUIDED may be told to carry on.
	if lost && !p.failsafe && (p.mode != Guided || p.parameters["FS_LONG_ACTN"].value == 1) {
		p.switchMode(RTL)
	}
	p.failsafe = lost
	const scriptTimeout = 1500 * time.Millisecond
	if p.guarding = p.guarding && p.mode == Guided; p.guarding && p.now-(p.targetUntil-targetLifetime) > scriptTimeout {
		p.switchMode(RTL)
	}
	p.repeatTraffic()
	return p.target, p.now < p.targetUntil
}

func (p *arduPlane) switchMode(mode Mode) bool {
	if mode != FlyByWire && mode != RTL && mode != Loiter && mode != Guided {
		return false
	}
	if p.enter(mode) {
		p.targetUntil = 0
		p.send(p.heartbeat())
	}
	return true
}

func (p *arduPlane) requestMode(main, _ float32) []common.MAV_RESULT {
	return []common.MAV_RESULT{verdict(p.switchMode(Mode(main)), common.MAV_RESULT_FAILED)}
}

// receiveTarget flies only the mask that leaves the rudder to the autopilot and takes the throttle from it.
func (p *arduPlane) receiveTarget(target *common.MessageSetAttitudeTarget) {
	roll, pitch, _ := eulerAngles(target.Q)
	if target.TypeMask != rollPitchAndThrust || math.IsNaN(roll+pitch+float64(target.Thrust)) {
		p.counts.BadTargets++
		return
	}
	if p.mode != Guided {
		return
	}
	between := func(least, most string, scale float64) projection.Range {
		return projection.Range{Min: p.parameters[least].value, Max: p.parameters[most].value}.Scale(scale)
	}
	const degree = math.Pi / 180
	mostRoll := p.parameters["ROLL_LIMIT_DEG"].value * degree
	if p.parameters["STALL_PREVENTION"].value != 0 {
		load := math.Pow(p.body.Measured().Flown.Airspeed/p.parameters["AIRSPEED_MIN"].value, 2) * relativeDensity(p.altitude())
		mostRoll = min(mostRoll, max(math.Acos(1/max(load, 1)), 25*degree))
	}
	p.guarding, p.targetUntil, p.target = p.config.Script, p.now+targetLifetime, loops.Demand{
		Roll:   projection.Symmetric(mostRoll).Clamp(roll),
		Pitch:  between("PTCH_LIM_MIN_DEG", "PTCH_LIM_MAX_DEG", degree).Clamp(pitch) + p.parameters["KFF_THR2PTCH"].value*degree*float64(target.Thrust),
		Thrust: between("THR_MIN", "THR_MAX", 0.01).Clamp(float64(target.Thrust)),
	}
}

// receiveHeartbeat is fed by any component of a watched system.
func (p *arduPlane) receiveHeartbeat(system byte) {
	if first := p.parameters[p.config.watchedName()].value; float64(system) >= first && float64(system) <= max(first, p.parameters["MAV_GCS_SYSID_HI"].value) {
		p.stationAt = p.now
	}
}

type storedReport struct {
	common.MessageAdsbVehicle
	until time.Duration
}

func (p *arduPlane) receiveTraffic(report common.MessageAdsbVehicle) {
	const memory = 5 * time.Second
	p.traffic = slices.DeleteFunc(p.traffic, func(old storedReport) bool { return old.IcaoAddress == report.IcaoAddress })
	p.traffic = append(p.traffic, storedReport{report, p.now + memory})
}

// repeatTraffic sends each stored report once a second, with the age that it had on arrival.
func (p *arduPlane) repeatTraffic() {
	if p.now%time.Second == 0 {
		p.traffic = slices.DeleteFunc(p.traffic, func(old storedReport) bool { return p.now > old.until })
		for _, stored := range p.traffic {
			p.send(&stored.MessageAdsbVehicle)
		}
	}
}

func (p *arduPlane) scriptReport(*Autopilot) *common.MessageNamedValueFloat {
	switch {
	case p.guarding:
		return &common.MessageNamedValueFloat{Name: "PIMPPI_WD", Value: 1}
	case p.config.Script:
		return &common.MessageNamedValueFloat{Name: "PIMPPI_WD"}
	}
	return nil
}

func (p *arduPlane) describe(heartbeat *common.MessageHeartbeat) {
	if heartbeat.Autopilot = common.MAV_AUTOPILOT_ARDUPILOTMEGA; p.failsafe {
		heartbeat.SystemStatus = common.MAV_STATE_CRITICAL
	}
}

func (p *arduPlane) fenceAction() (Mode, bool) {
	const zones = 4
	return RTL, p.parameters["FENCE_ENABLE"].value == 1 && int(p.parameters["FENCE_TYPE"].value)&zones != 0
}

// health says whether the fence is on. PX4's does not.
func (p *arduPlane) health(a *Autopilot) *common.MessageSysStatus {
	m := a.health()
	if p.parameters["FENCE_ENABLE"].value == 1 && (len(p.lists.stored[common.MAV_MISSION_TYPE_FENCE]) > 0 || p.parameters["FENCE_TYPE"].value != 4) {
		m.OnboardControlSensorsEnabled |= common.MAV_SYS_STATUS_GEOFENCE
	}
	return m
}

func (p *arduPlane) streams() []stream {
	type a = *Autopilot
	return []stream{
		every(1, a.heartbeat), every(1, a.landedState), every(1, p.health), every(1, p.scriptReport), every(1, a.channels), every(1, a.missionCurrent), every(1, ekfStatus), every(1, windDirection),
		every(1, a.hud), every(1, a.eulerAttitude), every(1, a.localPosition), every(1, a.globalPosition), every(0.01, a.home),
	}
}

func (p *arduPlane) shortestInterval(uint32) time.Duration { return fastestStream }

func (p *arduPlane) airspeedWithoutSensor(estimate float64) float64 { return estimate }

func (p *arduPlane) earthRadius() float64 { return 6378100 }

// holdRadius grows with altitude, so that the bank stays what it is at sea level.
func (p *arduPlane) holdRadius() float64 {
	return p.parameters["WP_LOITER_RAD"].value / relativeDensity(p.altitude())
}

func ekfStatus(a *Autopilot) *ardupilotmega.MessageEkfStatusReport {
	return &ardupilotmega.MessageEkfStatusReport{Flags: ardupilotmega.EKF_STATUS_FLAGS(a.estimateFlags())}
}

// windDirection gives where the wind comes from.
func windDirection(a *Autopilot) *ardupilotmega.MessageWind {
	wind := a.config.Wind
	return &ardupilotmega.MessageWind{Direction: float32(math.Atan2(-wind.East, -wind.North) * 180 / math.Pi), Speed: float32(wind.Level().Norm())}
}
