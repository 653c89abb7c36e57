package onboard

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

const mapperSheet = "airframe: {mass: 12, span: 3.2, stall_speed: 15, max_speed: 28, climb_rate: 3, sink_rate: 4}\n"

func TestAnySheetGivesATrueEnvelope(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(name string, low, high float64) float64 { return rapid.Float64Range(low, high).Draw(t, name) }
		stall, altitude, bank := draw("stall", 5, 40), draw("altitude", -400, 4000), draw("bank", 0.2, 0.9)
		fastest, climb, sink := stall*draw("range", 2.1, 4), draw("climb", 0.5, 8), draw("sink", 0.5, 8)
		values := Table.New()
		for name, value := range map[string]float64{
			"airframe.mass": draw("mass", 0.2, 2000), "airframe.span": draw("span", 0.5, 20), "airframe.stall_speed": stall, "airframe.max_speed": fastest,
			"airframe.climb_rate": climb, "airframe.sink_rate": sink, "limits.roll.max": bank, "origin.altitude": altitude,
		} {
			if err := values.Set(name, value, textfile.Place{}); err != nil {
				t.Fatal(err)
			}
		}
		if err := values.Check(); err != nil {
			t.Fatal(err)
		}
		once, limits := values.Settings, values.Settings.Guidance.Planner.Limits
		// An exponential atmosphere, which is within 3 % of the standard one up to 4 km.
		overStall := limits.Airspeed.Value.Min / stall
		spareLift := math.Exp(-altitude/10_000) * overStall * overStall * math.Cos(bank)
		switch {
		case spareLift < 1.42 || spareLift > 1.6:
			t.Fatalf("the wing can carry %.2f times its load", spareLift)
		case fastest*math.Sin(limits.Pitch.Value.Max) > climb+1e-6 || -fastest*math.Sin(limits.Pitch.Value.Min) > sink+1e-6:
			t.Fatalf("a pitch of %v breaks a rate", limits.Pitch.Value)
		case values.Check() != nil || values.Settings != once:
			t.Fatal("deriving again changes the settings")
		}
		for _, warning := range once.Warnings() {
			if once.halfCircle(limits.Airspeed.Value.Min) < 100 { // the longest horizon of 100 steps
				t.Fatal(warning.Text)
			}
		}
	})
}

func TestTheMapperCirclesWiderThanItsTightestTurn(t *testing.T) {
	// 22² / (9.81 tan 0.6) is 72.1 m.
	if values, err := load(t, mapperSheet+"cruise: 22\nlimits.roll.max: 0.6"); err != nil || values.Settings.Guidance.LoiterRadius != 109 {
		t.Errorf("loiter_radius is %g; %v", values.Settings.Guidance.LoiterRadius, err)
	}
}

func TestWhatTheUserSetsWinsOverTheSheet(t *testing.T) {
	derived, err := load(t, mapperSheet+"limits.roll.max: 0.2")
	if err != nil {
		t.Fatal(err)
	}
	released, count := Table.Defaults(), 0
	for _, row := range Table.Rows() {
		value, isNumber := row.Get(&derived.Settings).(float64)
		if _, set := derived.Origin(row.Name); set || !isNumber || value == row.Get(&released) {
			continue
		}
		count++
		values, err := load(t, fmt.Sprintf("%s: %g\n%slimits.roll.max: 0.2", row.Name, value+0.125*value, mapperSheet))
		if got, _ := values.Get(row.Name); err != nil || math.Abs(got.(float64)-1.125*value) > 1e-9 {
			t.Errorf("%s is %v, want %g; %v", row.Name, got, 1.125*value, err)
		}
	}
	if count < 20 {
		t.Errorf("only %d parameters follow from the sheet", count)
	}
}

func TestSettingsThatCannotWorkTogetherNameTheCure(t *testing.T) {
	for _, c := range []struct{ text, refusal, warning string }{
		{text: ""},
		{text: mapperSheet + "cruise: 19"},
		{text: "airframe.climb_rate: 3"},
		{text: "limits.roll.max: 1.0", warning: "safe only if the aircraft stalls under 7.2 m/s; set airframe.stall_speed"},
		{text: "limits: {roll.max: 1.0, airspeed.min: 12}\nairframe.stall_speed: 9", refusal: "p.yaml:2: the aircraft would stall in a turn: " +
			"at 1 rad of bank and an altitude of 300 m it stalls at 12.4 m/s, and limits.airspeed.min is 12; raise limits.airspeed.min to 15, or lower limits.roll.max to 0.58"},
		{text: mapperSheet + "limits: {roll.min: -1.0, airspeed.min: 20}", refusal: "would stall in a turn"},
		{text: mapperSheet + "limits: {roll.max: 0.6, airspeed.min: 19}\norigin.altitude: 3000", refusal: "an altitude of 3300 m it stalls at 19.5"},
		{text: mapperSheet + "limits: {roll.max: 0.6, airspeed.min: 18}", warning: "a gust may stall the aircraft in a turn"},
		{text: mapperSheet + "limits.roll.max: 1.2", refusal: "raise airframe.max_speed or limits.airspeed.max, or lower limits.roll.max to 1.12"},
		{text: "airframe.stall_speed: 22", refusal: "the top airspeed is 20; raise airframe.max_speed"},
		{text: "airframe: {stall_speed: 54, max_speed: 28}", refusal: "both are in m/s"},
		{text: "airframe.climb_rate: 60", refusal: "both are in m/s"},
		{text: "limits.airspeed: {min: 25, max: 40}", warning: "turning back takes 31.4 s, so the planner sees dead ends too late; raise steps to 157"},
		{text: mapperSheet + "cruise: 19\nlimits.roll.max: 0.6", warning: "so the aircraft cruises at 20.2"},
		{text: mapperSheet + "limits.pitch.max: 0.136", warning: "allows 3.8 m/s at the top airspeed, and airframe.climb_rate is 3"},
		{text: mapperSheet + "limits.airspeed.max: 30", warning: "is above airframe.max_speed"},
	} {
		values, err := load(t, c.text+"\nseed: 1")
		if err != nil || c.refusal != "" {
			if err == nil || c.refusal == "" || !strings.Contains(err.Error(), c.refusal) {
				t.Errorf("%q gives %v, want %q", c.text, err, c.refusal)
			}
			continue
		}
		if notes := values.Settings.Warnings(); len(notes) != min(len(c.warning), 1) || c.warning != "" && !strings.Contains(notes[0].Text, c.warning) {
			t.Errorf("%q warns of %v, want %q", c.text, notes, c.warning)
		}
	}
}

func TestTheExampleAirframesLoadWithoutAWarning(t *testing.T) {
	for _, name := range []string{"foam", "mapper", "fast"} {
		values := Table.New()
		if err := values.LoadFile(filepath.Join(testenv.Root(t), "config", "airframes", name+".yaml"), NodeName); err != nil {
			t.Fatal(err)
		}
		if err := values.Check(); err != nil || len(values.Settings.Warnings()) > 0 {
			t.Errorf("%s: %v, %v", name, err, values.Settings.Warnings())
		}
	}
}
