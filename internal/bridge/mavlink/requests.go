package mavlink

import (
	"math"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
)

const (
	// An autopilot need not announce a parameter that was changed over another link, so each is read in turn for ever.
	pollPeriod = 100 * time.Millisecond
	// An autopilot does not answer for a name that it does not have.
	hurriedRounds = 3
)

// parameters reads the autopilot's. Nothing here writes one.
type parameters struct {
	values   map[string]float64
	wanted   []string
	next     int // in wanted
	hurry    int // how many more to read at one a tick
	polledAt moment
}

// hasten reads them all again, some times over.
func (p *parameters) hasten(rounds int) { p.hurry = max(p.hurry, rounds*len(p.wanted)) }

func (b *Bridge) interpretParameters(now time.Duration) {
	b.Settings, b.parameters.wanted = b.kind.Interpret(b.parameters.values)
	b.watchdog.settings = b.Settings.Failsafe
	b.Settings.Failsafe = b.judgeWatchdog(now)
	b.judgeHover()
}

func (b *Bridge) receiveParameter(now time.Duration, report *common.MessageParamValue) bool {
	p := &b.parameters
	if !slices.Contains(p.wanted, report.ParamId) {
		return true
	}
	value := float64(report.ParamValue)
	if b.kind.Bytewise && report.ParamType == common.MAV_PARAM_TYPE_INT32 {
		value = float64(int32(math.Float32bits(report.ParamValue)))
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return false
	}
	if old, known := p.values[report.ParamId]; !known || old != value {
		p.values[report.ParamId] = value
		b.interpretParameters(now)
	}
	return true
}

func (b *Bridge) readParameters(now time.Duration) {
	p := &b.parameters
	if p.hurry == 0 && len(b.Settings.Unread) == 0 && p.polledAt.Within(pollPeriod-tickPeriod, now) {
		return
	}
	p.next, p.hurry, p.polledAt = (p.next+1)%len(p.wanted), max(p.hurry-1, 0), mark(now)
	b.send(&common.MessageParamRequestRead{TargetSystem: b.system, TargetComponent: autopilotComponent, ParamId: p.wanted[p.next], ParamIndex: -1})
}
