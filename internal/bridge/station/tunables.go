package station

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/wire"
)

// serveTunables lets anyone read them. A refused change is answered with the old value, as the protocol asks.
func (d *Desk) serveTunables(now time.Duration, frame wire.Frame, from *caller, ours func(system, component byte) bool) {
	switch m := frame.Message.(type) {
	case *common.MessageParamRequestList:
		if ours(m.TargetSystem, cmp.Or(m.TargetComponent, Component)) {
			d.tune(now, m.TargetSystem, Order{}, "")
		}
	case *common.MessageParamRequestRead:
		if id := m.ParamId; ours(m.TargetSystem, m.TargetComponent) && int(m.ParamIndex) < len(Tunables) {
			if m.ParamIndex >= 0 {
				id = Tunables[m.ParamIndex].ID
			}
			d.tune(now, m.TargetSystem, Order{}, id)
		}
	case *common.MessageParamSet:
		if !ours(m.TargetSystem, m.TargetComponent) {
			return
		}
		order, i := Order{}, slices.IndexFunc(Tunables[:], func(t Tunable) bool { return t.ID == m.ParamId })
		switch {
		case i < 0:
			d.SaySeldom(now, common.MAV_SEVERITY_WARNING, fmt.Sprintf("there is no parameter %+q", m.ParamId))
			return
		case from == nil:
			d.SaySeldom(now, common.MAV_SEVERITY_WARNING, fmt.Sprintf("%s refused: system %d is not station.system_id", m.ParamId, frame.System))
		case m.ParamType != common.MAV_PARAM_TYPE_REAL32:
			d.Say(common.MAV_SEVERITY_WARNING, m.ParamId+" refused: send it as REAL32")
		case !from.overtaken:
			// By way of its digits, so that 17.3 does not become 17.299999.
			order.Set = Tunables[i].Name
			order.Value, _ = strconv.ParseFloat(fmt.Sprint(m.ParamValue), 64)
		}
		d.tune(now, m.TargetSystem, order, m.ParamId)
	}
}

// tune reports one tunable once the node has answered, or with no id all of them.
func (d *Desk) tune(now time.Duration, system byte, order Order, id string) {
	if len(d.jobs) >= maxJobs/2 {
		return
	}
	answered := d.order(now, order)
	d.jobs = append(d.jobs, job{done: func(now time.Duration) (bool, error) {
		answer, done := answered(now)
		if done && order.Set != "" && answer.Err != nil {
			d.Say(common.MAV_SEVERITY_WARNING, fmt.Sprintf("%s refused: %v", id, answer.Err))
		}
		for i, tunable := range Tunables {
			if value, known := answer.Values[tunable.Name]; known && (id == "" || id == tunable.ID) {
				d.send(system, &common.MessageParamValue{
					ParamId: tunable.ID, ParamValue: float32(value), ParamType: common.MAV_PARAM_TYPE_REAL32, ParamCount: uint16(len(Tunables)), ParamIndex: uint16(i),
				})
			}
		}
		return done, nil
	}})
}
