package firmware

import (
	"fmt"
	"math"
	"strings"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
)

// Interpret makes sense of the parameters that have come, and names all that the bridge must read.
func (f *Firmware) Interpret(values map[string]float64, system byte) (s engagement.Settings, wanted []string) {
	found := lookup{values: values}
	s = f.interpret(&found, system)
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
	return fmt.Errorf("if the bridge died, the autopilot's failsafe would not help: %s", strings.Join(cures, ". "))
}
