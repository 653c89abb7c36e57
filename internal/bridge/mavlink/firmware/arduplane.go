package firmware

import (
	"errors"
	"math"
	"slices"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/ardupilotmega"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/projection"
)

var arduPlane = Firmware{
	name: "ArduPlane", control: 15, hold: 12,
	modes: map[uint32]string{
		0: "MANUAL", 1: "CIRCLE", 2: "STABILIZE", 3: "TRAINING", 4: "ACRO", 5: "FBWA", 6: "FBWB", 7: "CRUISE", 8: "AUTOTUNE",
		10: "AUTO", 11: "RTL", 12: "LOITER", 13: "TAKEOFF", 14: "AVOID_ADSB", 15: "GUIDED", 16: "INITIALISING",
		17: "QSTABILIZE", 18: "QHOVER", 19: "QLOITER", 20: "QLAND", 21: "QRTL",
	},
	split: func(custom uint32) []uint32 { return []uint32{custom} },
	// With the attitude bit set, each rate bit that is clear selects its angle. Yaw would be rudder, not heading.
	TargetMask:       common.ATTITUDE_TARGET_TYPEMASK_ATTITUDE_IGNORE | common.ATTITUDE_TARGET_TYPEMASK_BODY_YAW_RATE_IGNORE,
	WatchesHeartbeat: true, EarthRadius: geo.ArduPilotRadius,
	FirstMissionItem:  1, // Item 0 is home.
	EstimatesAirspeed: true, Throttled: "the port's SERIALn_BAUD",
	Streams: slices.Concat(Halves, []Stream{
		{Message: &ardupilotmega.MessageWind{}, Hertz: 2},
		{Message: &ardupilotmega.MessageEkfStatusReport{}, Hertz: 4},
		{Message: &common.MessageHeartbeat{}, Hertz: 10},
	}, commonStreams),
	interpret: interpretArduPlane, Decode: decodeArduPlane, SetCurrent: setArduPlaneCurrent, Address: func(*common.MessageCommandLong) {},
}

// interpretArduPlane knows the names from before 4.5, and those of 4.7.
func interpretArduPlane(values *lookup) engagement.Settings {
	const centi = 0.01
	share := func(name string) float64 { return values.need(alias{name, centi}).Value }
	angle := func(name, old string) engagement.Parameter {
		return values.need(alias{name, degree}, alias{old, centi * degree})
	}
	enabled, action, timeout := values.plain("FS_GCS_ENABL"), values.plain("FS_LONG_ACTN"), values.plain("FS_LONG_TIMEOUT")
	watched := values.need(alias{"SYSID_MYGCS", 1}, alias{"MAV_GCS_SYSID", 1})
	s := engagement.Settings{
		LeastAirspeed: values.need(alias{"AIRSPEED_MIN", 1}, alias{"ARSPD_FBW_MIN", 1}),
		MostAirspeed:  values.need(alias{"AIRSPEED_MAX", 1}, alias{"ARSPD_FBW_MAX", 1}),
		MostRoll:      angle("ROLL_LIMIT_DEG", "LIM_ROLL_CD"),
		LeastPitch:    angle("PTCH_LIM_MIN_DEG", "LIM_PITCH_MIN"), MostPitch: angle("PTCH_LIM_MAX_DEG", "LIM_PITCH_MAX"),
		Throttle:   projection.Range{Min: share("THR_MIN"), Max: share("THR_MAX")},
		Cruise:     values.need(alias{"AIRSPEED_CRUISE", 1}, alias{"TRIM_ARSPD_CM", centi}).Value,
		TrimThrust: share("TRIM_THROTTLE"), ClimbRate: values.plain("TECS_CLMB_MAX").Value,
		HoldRadius: math.Abs(values.plain("WP_LOITER_RAD").Value), HoldGrowth: 2,
		OwnICAO: uint32(max(values.optional("ADSB_ICAO_ID", 0), 0)), Fence: arduPlaneFence(values),
		Return: engagement.ReturnSettings{
			Height: values.need(alias{"RTL_ALTITUDE", 1}, alias{"ALT_HOLD_RTL", centi}).Value, ToRally: true, OrHome: values.optional("RALLY_INCL_HOME", 0) != 0,
		},
		Watched: watched, LastWatched: max(watched.Value, values.optional("MAV_GCS_SYSID_HI", 0)),
		Lifts: values.optional("Q_ENABLE", 0) != 0, PitchPerThrust: values.optional("KFF_THR2PTCH", 0) * degree,
		Failsafe: judgeFailsafe(
			demand{enabled, enabled.Value == 1 || enabled.Value == 2, "1"},
			demand{action, action.Value == 1, "1 (RTL)"},
			demand{timeout, timeout.Value >= 2 && timeout.Value <= 5, "from 2 to 5 s"},
		),
	}
	if s.Lifts && values.optional("Q_GUIDED_MODE", 0) != 0 {
		s.Unflyable = errors.New("it would hover in GUIDED; set Q_GUIDED_MODE to 0")
	}
	// The watched system's new name shows 4.7, in which this option came.
	const keepsJumpCounts = 1 << 3
	s.RenewsJumps = int(values.optional("MIS_OPTIONS", 0))&keepsJumpCounts == 0 && watched.Name == "MAV_GCS_SYSID"
	const showsTrim = 1 << 8
	if int(values.optional("FLIGHT_OPTIONS", 0))&showsTrim != 0 {
		s.PitchOffset = angle("PTCH_TRIM_DEG", "TRIM_PITCH_CD").Value
	}
	// Later versions have a stall speed of its own, which may be left at 0.
	if stall := values.find(alias{"AIRSPEED_STALL", 1}); values.optional("STALL_PREVENTION", 0) != 0 {
		if s.StallSpeed = s.LeastAirspeed; stall.Value > 0 {
			s.StallSpeed = stall
		}
	}
	if kind, onlyInAuto := values.optional("CAM1_TYPE", 1), values.optional("CAM_AUTO_ONLY", 0); kind == 0 {
		s.Camera = errors.New("no photograph is taken: CAM1_TYPE is 0")
	} else if onlyInAuto != 0 {
		s.Camera = errors.New("no photograph is taken: set CAM_AUTO_ONLY to 0")
	}
	return s
}

func arduPlaneFence(values *lookup) engagement.FenceSettings {
	const hasCeiling, hasCircle, hasZones, hasFloor, united = 1, 2, 4, 8, 2
	kinds := int(values.optional("FENCE_TYPE", 0))
	height := func(kind int, name string, none engagement.FenceHeight) engagement.FenceHeight {
		// From 4.7. Before that, each is above home.
		datums := map[float64]engagement.Datum{0: engagement.AboveSea, 2: engagement.AboveOrigin, 3: engagement.AboveTerrain}
		found := engagement.FenceHeight{Name: name, Metres: values.optional(name, none.Metres), Above: datums[values.optional(name+"_TP", 1)]}
		if kinds&kind == 0 {
			return none
		}
		return found
	}
	fence := engagement.FenceSettings{
		IgnoresZones: kinds&hasZones == 0, United: int(values.optional("FENCE_OPTIONS", 0))&united != 0,
		Floor: height(hasFloor, "FENCE_ALT_MIN", noFloor), Ceiling: height(hasCeiling, "FENCE_ALT_MAX", noCeiling),
	}
	if radius := values.optional("FENCE_RADIUS", 0); kinds&hasCircle != 0 {
		fence.Radius = radius
	}
	return fence
}

func setArduPlaneCurrent(system byte, item uint16) message.Message {
	return &common.MessageCommandLong{
		TargetSystem: system, TargetComponent: autopilotComponent, Command: common.MAV_CMD_DO_SET_MISSION_CURRENT, Param1: float32(item),
	}
}

func decodeArduPlane(received message.Message) any {
	switch m := received.(type) {
	case *ardupilotmega.MessageWind: // It gives the direction that the wind comes from.
		sin, cos := math.Sincos(float64(m.Direction) * degree)
		return windReport(-m.Speed*float32(cos), -m.Speed*float32(sin))
	case *ardupilotmega.MessageEkfStatusReport: // The flags that count have the same bits as the common message's.
		return estimateReport(common.ESTIMATOR_STATUS_FLAGS(m.Flags))
	}
	return decodeHalf(received)
}
