package bridge

import (
	"fmt"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/projection"
)

var arduPlane = firmware{
	name:     "ArduPlane",
	control:  mode{custom: 15, main: 15},
	hold:     mode{custom: 12, main: 12},
	modeName: arduPlaneModeName,
	// With the attitude bit set, each rate bit that is clear selects its angle. Yaw would be rudder, not heading.
	targetMask:       common.ATTITUDE_TARGET_TYPEMASK_ATTITUDE_IGNORE | common.ATTITUDE_TARGET_TYPEMASK_BODY_YAW_RATE_IGNORE,
	watchesHeartbeat: true, holdGrowth: 2, earthRadius: geo.ArduPilotRadius,
	firstMissionItem: 1, // Item 0 is home.
	streams: append([]stream{
		// Not the quaternion: this one has PTCH_TRIM_DEG taken off, as our targets have it added.
		{message: &common.MessageAttitude{}, hertz: 25},
		{message: &common.MessageLocalPositionNed{}, hertz: 25},
		{message: &ardupilotmega.MessageWind{}, hertz: 2},
		{message: &ardupilotmega.MessageEkfStatusReport{}, hertz: 4},
		{message: &common.MessageHeartbeat{}, hertz: 10},
	}, commonStreams...),
	interpret: interpretArduPlane, decode: decodeArduPlane,
}

var arduPlaneModes = map[uint32]string{
	0: "MANUAL", 1: "CIRCLE", 2: "STABILIZE", 3: "TRAINING", 4: "ACRO", 5: "FBWA", 6: "FBWB", 7: "CRUISE", 8: "AUTOTUNE",
	10: "AUTO", 11: "RTL", 12: "LOITER", 13: "TAKEOFF", 14: "AVOID_ADSB", 15: "GUIDED", 16: "INITIALISING",
}

func arduPlaneModeName(custom uint32) string {
	if name, known := arduPlaneModes[custom]; known {
		return name
	}
	return fmt.Sprintf("MODE_%d", custom)
}

// interpretArduPlane knows the names from before 4.5, and those of 4.7.
func interpretArduPlane(values *lookup, system byte) settings {
	const centi = 0.01
	plain := func(name string) parameter { return values.need(alias{name, 1}) }
	share := func(name string) float64 { return values.need(alias{name, centi}).value }
	angle := func(name, old string) parameter { return values.need(alias{name, degree}, alias{old, centi * degree}) }
	enabled, action, timeout := plain("FS_GCS_ENABL"), plain("FS_LONG_ACTN"), plain("FS_LONG_TIMEOUT")
	watched := values.need(alias{"SYSID_MYGCS", 1}, alias{"MAV_GCS_SYSID", 1})
	s := settings{
		leastAirspeed: values.need(alias{"AIRSPEED_MIN", 1}, alias{"ARSPD_FBW_MIN", 1}),
		mostAirspeed:  values.need(alias{"AIRSPEED_MAX", 1}, alias{"ARSPD_FBW_MAX", 1}),
		mostRoll:      angle("ROLL_LIMIT_DEG", "LIM_ROLL_CD"),
		leastPitch:    angle("PTCH_LIM_MIN_DEG", "LIM_PITCH_MIN"), mostPitch: angle("PTCH_LIM_MAX_DEG", "LIM_PITCH_MAX"),
		throttle:   projection.Range{Min: share("THR_MIN"), Max: share("THR_MAX")},
		cruise:     values.need(alias{"AIRSPEED_CRUISE", 1}, alias{"TRIM_ARSPD_CM", centi}).value,
		trimThrust: share("TRIM_THROTTLE"), climbRate: plain("TECS_CLMB_MAX").value,
		holdRadius:   math.Abs(plain("WP_LOITER_RAD").value),
		ownICAO:      uint32(max(values.optional("ADSB_ICAO_ID", 0), 0)),
		fenceHeights: projection.Symmetric(math.Inf(1)),
		failsafe: judgeFailsafe(
			demand{enabled, enabled.value == 1 || enabled.value == 2, "1"},
			demand{action, action.value == 1, "1 (RTL)"},
			demand{watched, watched.value == float64(system), fmt.Sprintf("%d, so that it watches the bridge", system)},
			demand{timeout, timeout.value >= 2 && timeout.value <= 5, "from 2 to 5 s"},
		),
	}
	const hasCeiling, hasCircle, hasFloor = 1, 2, 8
	kinds := int(values.optional("FENCE_TYPE", 0))
	ceiling, floor, radius := values.optional("FENCE_ALT_MAX", math.Inf(1)), values.optional("FENCE_ALT_MIN", math.Inf(-1)), values.optional("FENCE_RADIUS", 0)
	if kinds&hasCeiling != 0 {
		s.fenceHeights.Max = ceiling
	}
	if kinds&hasFloor != 0 {
		s.fenceHeights.Min = floor
	}
	if kinds&hasCircle != 0 {
		s.fenceRadius = radius
	}
	return s
}

func decodeArduPlane(received message.Message) any {
	switch m := received.(type) {
	case *common.MessageAttitude:
		attitude, isRotation := unitQuaternion(wireQuaternion(float64(m.Roll), float64(m.Pitch), float64(m.Yaw)))
		if !isRotation || !vector(m.Rollspeed, m.Pitchspeed, m.Yawspeed).Finite() {
			return unusable{}
		}
		return attitudeReport{
			SinceBoot: time.Duration(m.TimeBootMs) * time.Millisecond, Attitude: attitude,
			BodyRates: BodyRates{float64(m.Rollspeed), float64(m.Pitchspeed), float64(m.Yawspeed)},
		}
	case *common.MessageLocalPositionNed:
		motion := Odometry{SinceBoot: time.Duration(m.TimeBootMs) * time.Millisecond, Position: vector(m.X, m.Y, m.Z), Velocity: vector(m.Vx, m.Vy, m.Vz)}
		if !motion.sound() {
			return unusable{}
		}
		return positionReport(motion)
	case *ardupilotmega.MessageWind: // It gives the direction that the wind comes from.
		sin, cos := math.Sincos(float64(m.Direction) * degree)
		return windReport(-m.Speed*float32(cos), -m.Speed*float32(sin))
	case *ardupilotmega.MessageEkfStatusReport: // The flags that count have the same bits as the common message's.
		return estimateReport(m.Flags)
	}
	return nil
}
