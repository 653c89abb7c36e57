package replay

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
)

// Command is a figure for each command: m/s, rad and rad.
type Command struct {
	Airspeed float64 `json:"airspeed"`
	Roll     float64 `json:"roll"`
	Pitch    float64 `json:"pitch"`
}

// Difference is a tick whose setpoint is not the recorded one.
type Difference struct {
	Tick   int     `json:"tick"` // from 0
	Time   float64 `json:"time"` // s
	Fields []Field `json:"fields"`
}

// Field is a part of a setpoint, with all the digits that tell two numbers apart.
type Field struct {
	Name     string `json:"name"`
	Recorded string `json:"recorded"`
	Replayed string `json:"replayed"`
}

const mostFields = 8

func (r *Result) compare(flown time.Duration, recorded, replayed *guidance.Output) {
	r.Compared++
	var fields []Field
	switch {
	case recorded.HasSetpoint != replayed.HasSetpoint:
		fields = []Field{{"state", string(recorded.Status.State), string(replayed.Status.State)}}
	case recorded.HasSetpoint:
		fields = differingFields(nil, "", reflect.ValueOf(&recorded.Setpoint).Elem(), reflect.ValueOf(&replayed.Setpoint).Elem())
		was, is := recorded.Setpoint.Command, replayed.Setpoint.Command
		widen(&r.Largest.Airspeed, is.Airspeed-was.Airspeed)
		widen(&r.Largest.Roll, is.Roll-was.Roll)
		widen(&r.Largest.Pitch, is.Pitch-was.Pitch)
	}
	if len(fields) == 0 {
		return
	}
	if r.Differing++; r.First == nil {
		r.First = &Difference{r.Compared - 1, flown.Seconds(), fields[:min(len(fields), mostFields)]}
	}
}

func widen(largest *float64, difference float64) {
	if size := math.Abs(difference); size > *largest && !math.IsInf(size, 1) {
		*largest = size
	}
}

// differingFields compares bits, and walks the whole setpoint, so that no new field can be left out.
func differingFields(fields []Field, name string, was, is reflect.Value) []Field {
	switch kind := was.Kind(); {
	case kind == reflect.Struct:
		for i := range was.NumField() {
			fields = differingFields(fields, name+"."+was.Type().Field(i).Name, was.Field(i), is.Field(i))
		}
	case kind == reflect.Slice && was.Len() != is.Len():
		return differingFields(fields, name+".length", reflect.ValueOf(was.Len()), reflect.ValueOf(is.Len()))
	case kind == reflect.Slice:
		for i := range was.Len() {
			fields = differingFields(fields, fmt.Sprintf("%s[%d]", name, i), was.Index(i), is.Index(i))
		}
	case was.CanFloat() && math.Float64bits(was.Float()) == math.Float64bits(is.Float()):
	case was.CanFloat() || !was.Equal(is):
		return append(fields, Field{strings.ToLower(name[1:]), fmt.Sprint(was), fmt.Sprint(is)})
	}
	return fields
}
