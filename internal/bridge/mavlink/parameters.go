package bridge

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/pkg/projection"
)

const (
	degree = math.Pi / 180
	// An autopilot need not announce a parameter that was changed over another link, so each is read in turn for ever.
	pollPeriod = 200 * time.Millisecond
	// Neither autopilot answers for a name that it does not have.
	hurriedRounds = 3
)

// settings are what the autopilot's parameters say.
type settings struct {
	leastAirspeed, mostAirspeed parameter // calibrated, m/s
	mostRoll                    parameter // rad
	leastPitch, mostPitch       parameter // attitude, rad
	throttle                    projection.Range

	cruise     float64 // calibrated, m/s
	trimThrust float64
	climbRate  float64 // at full throttle, m/s
	holdRadius float64 // at sea level, m
	ownICAO    uint32  // 0 if none

	fenceRadius  float64          // round home, m; 0 if none
	fenceHeights projection.Range // above home, m; infinite if none

	failsafe error    // why it would not help if the bridge died
	unread   []string // the needed parameters that have not come
}

// parameter is in SI. Its value is NaN until it has been read.
type parameter struct {
	name  string
	value float64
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
func (l *lookup) find(aliases ...alias) parameter {
	for _, a := range aliases {
		if value, known := l.values[a.name]; known {
			l.wanted = append(l.wanted, a.name)
			return parameter{a.name, value * a.scale}
		}
	}
	for _, a := range aliases {
		l.wanted = append(l.wanted, a.name)
	}
	return parameter{aliases[0].name, math.NaN()}
}

// need is find for a parameter without which the bridge does not engage.
func (l *lookup) need(aliases ...alias) parameter {
	found := l.find(aliases...)
	if math.IsNaN(found.value) {
		l.unread = append(l.unread, found.name)
	}
	return found
}

// optional is for a parameter that not every version has.
func (l *lookup) optional(name string, otherwise float64) float64 {
	if found := l.find(alias{name, 1}); !math.IsNaN(found.value) {
		return found.value
	}
	return otherwise
}

// demand is a parameter with the values that give a useful failsafe.
type demand struct {
	parameter
	met  bool
	cure string
}

func judgeFailsafe(demands ...demand) error {
	var cures []string
	for _, d := range demands {
		if !d.met {
			cures = append(cures, fmt.Sprintf("%s is %g; set it to %s", d.name, d.value, d.cure))
		}
	}
	if len(cures) == 0 {
		return nil
	}
	return fmt.Errorf("if the bridge died, the autopilot's failsafe would not help: %s", strings.Join(cures, ". "))
}

// parameters reads the autopilot's. Nothing here writes one.
type parameters struct {
	firmware *firmware
	system   byte
	values   map[string]float64
	wanted   []string
	settings settings

	next     int // in wanted
	hurry    int // how many more to read at one a tick
	polledAt moment
}

func newParameters(kind *firmware, system byte) parameters {
	p := parameters{firmware: kind, system: system, values: map[string]float64{}}
	p.interpret()
	p.hurry = hurriedRounds * len(p.wanted)
	return p
}

func (p *parameters) interpret() {
	values := lookup{values: p.values}
	p.settings = p.firmware.interpret(&values, p.system)
	p.wanted, p.settings.unread = values.wanted, values.unread
}

// refresh reads them all again, within the second before an engagement.
func (p *parameters) refresh() { p.hurry = max(p.hurry, len(p.wanted)) }

func (p *parameters) take(report *common.MessageParamValue) bool {
	if !slices.Contains(p.wanted, report.ParamId) {
		return true
	}
	value := float64(report.ParamValue)
	if p.firmware.bytewise && report.ParamType == common.MAV_PARAM_TYPE_INT32 {
		value = float64(int32(math.Float32bits(report.ParamValue)))
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return false
	}
	if old, known := p.values[report.ParamId]; !known || old != value {
		p.values[report.ParamId] = value
		p.interpret()
	}
	return true
}

func (b *Bridge) readParameters(now time.Duration) {
	p := &b.parameters
	if p.hurry == 0 && len(p.settings.unread) == 0 && p.polledAt.within(pollPeriod-TickPeriod, now) {
		return
	}
	p.next, p.hurry, p.polledAt = (p.next+1)%len(p.wanted), max(p.hurry-1, 0), mark(now)
	b.send(&common.MessageParamRequestRead{TargetSystem: b.system, TargetComponent: autopilotComponent, ParamId: p.wanted[p.next], ParamIndex: -1})
}
