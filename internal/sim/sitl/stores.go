package sitl

import (
	"fmt"
	"hash/crc32"
	"math"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"
)

// This file has what an autopilot stores: its parameters, its mission, its fence and its rally points.

type parameter struct {
	value    float64
	bytewise bool // an integer that travels as its own bits
}

func (a *Autopilot) seconds(name string) time.Duration {
	return time.Duration(a.parameters[name].value * float64(time.Second))
}

// SetParameter is a change over some other link, of which nobody is told. It reports whether there is such a parameter.
func (a *Autopilot) SetParameter(name string, value float64) bool {
	stored, known := a.parameters[name]
	if known {
		a.parameters[name] = parameter{value, stored.bytewise}
	}
	return known
}

// reportParameter says nothing of a name that it does not know, as the real ones do.
func (a *Autopilot) reportParameter(name string) {
	stored, known := a.parameters[name]
	if !known {
		return
	}
	report := &common.MessageParamValue{
		ParamId: name, ParamValue: float32(stored.value), ParamType: common.MAV_PARAM_TYPE_REAL32, ParamCount: uint16(len(a.parameters)),
	}
	if stored.bytewise {
		report.ParamValue, report.ParamType = math.Float32frombits(uint32(int32(stored.value))), common.MAV_PARAM_TYPE_INT32
	}
	a.send(report)
}

func (a *Autopilot) writeParameter(write *common.MessageParamSet) {
	a.counts.ParameterWrites++
	value := float64(write.ParamValue)
	if a.parameters[write.ParamId].bytewise {
		value = float64(int32(math.Float32bits(write.ParamValue)))
	}
	if !math.IsNaN(value) && !math.IsInf(value, 0) {
		a.SetParameter(write.ParamId, value)
	}
	a.reportParameter(write.ParamId)
}

// lists are stored and served. The simulated autopilot does not fly the mission, but knows its current item.
type lists struct {
	stored    [3][]common.MessageMissionItemInt // the mission, the fence and the rally points
	checksums [3]uint32
	incoming  []common.MessageMissionItemInt
	expected  int
	uploadAt  time.Duration // of its last item
	current   uint16
}

// Store replaces a list. On ArduPlane, item 0 of a mission stands for home.
func (a *Autopilot) Store(list common.MAV_MISSION_TYPE, items []common.MessageMissionItemInt) {
	l := &a.lists
	if l.stored[list], l.checksums[list] = items, 0; len(items) > 0 {
		l.checksums[list] = crc32.ChecksumIEEE(fmt.Append(nil, items))
	}
	switch list {
	case common.MAV_MISSION_TYPE_MISSION:
		l.current = 0
	case common.MAV_MISSION_TYPE_FENCE:
		a.placeFence()
	}
}

// SetCurrent moves the mission to an item, and reports whether there is one of that number.
func (a *Autopilot) SetCurrent(item uint16) bool {
	if int(item) >= len(a.lists.stored[common.MAV_MISSION_TYPE_MISSION]) {
		return false
	}
	a.lists.current = item
	a.send(a.missionCurrent())
	return true
}

// missionCurrent has the lists' checksums only on PX4. ArduPlane tells nobody of a change.
func (a *Autopilot) missionCurrent() *common.MessageMissionCurrent {
	l := &a.lists
	m := &common.MessageMissionCurrent{Seq: l.current, Total: uint16(len(l.stored[common.MAV_MISSION_TYPE_MISSION]))}
	if a.config.Firmware == PX4 {
		m.MissionId, m.FenceId, m.RallyPointsId = l.checksums[0], l.checksums[1], l.checksums[2]
	}
	return m
}

func (a *Autopilot) serveLists(system, component byte, received message.Message) {
	l := &a.lists
	serves := func(target byte, list common.MAV_MISSION_TYPE) bool {
		return target == a.config.SystemID && int(list) < len(l.stored)
	}
	continueUpload := func(list common.MAV_MISSION_TYPE) {
		if l.uploadAt = a.now; len(l.incoming) < l.expected {
			a.send(&common.MessageMissionRequestInt{TargetSystem: system, TargetComponent: component, MissionType: list, Seq: uint16(len(l.incoming))})
			return
		}
		a.Store(list, l.incoming)
		a.send(&common.MessageMissionAck{TargetSystem: system, TargetComponent: component, MissionType: list})
	}
	switch m := received.(type) {
	case *common.MessageMissionSetCurrent:
		if a.config.Firmware == PX4 && a.addressed(m.TargetSystem, m.TargetComponent) {
			a.SetCurrent(m.Seq)
		}
	case *common.MessageMissionRequestList:
		if uploading := len(l.incoming) < l.expected && a.now-l.uploadAt < time.Second; uploading && a.config.Firmware == ArduPlane {
			a.send(&common.MessageMissionAck{TargetSystem: system, TargetComponent: component, MissionType: m.MissionType, Type: common.MAV_MISSION_DENIED})
		} else if serves(m.TargetSystem, m.MissionType) {
			a.send(&common.MessageMissionCount{
				TargetSystem: system, TargetComponent: component, MissionType: m.MissionType, Count: uint16(len(l.stored[m.MissionType])),
			})
		}
	case *common.MessageMissionRequestInt:
		if serves(m.TargetSystem, m.MissionType) && int(m.Seq) < len(l.stored[m.MissionType]) {
			item := l.stored[m.MissionType][m.Seq]
			item.TargetSystem, item.TargetComponent, item.MissionType, item.Seq = system, component, m.MissionType, m.Seq
			a.send(&item)
		}
	case *common.MessageMissionCount:
		if serves(m.TargetSystem, m.MissionType) {
			l.incoming, l.expected = nil, int(m.Count)
			continueUpload(m.MissionType)
		}
	case *common.MessageMissionItemInt:
		if serves(m.TargetSystem, m.MissionType) && int(m.Seq) == len(l.incoming) && len(l.incoming) < l.expected {
			l.incoming = append(l.incoming, *m)
			continueUpload(m.MissionType)
		}
	}
}
