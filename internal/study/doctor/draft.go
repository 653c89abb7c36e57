package doctor

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"path/filepath"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/airframe"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/world/atmosphere"
)

// BridgeName is the bridge's node outside any namespace.
const BridgeName = "/pimppi_bridge"

const (
	// The airspeeds hold this far above and below where the aircraft is, in metres.
	headroom = 300
	// The fuselage may point this far from the flight path, in radians, and the autopilot's limits are of the fuselage.
	attackAllowance = 0.1
	// Less bank than this, in radians, is of little use.
	leastBank = 0.25
)

// Draft is a parameter file for an aircraft: the user's values, and for the rest what follows from its autopilot's.
type Draft struct {
	// Node is checked, and within the autopilot's limits.
	Node *onboard.Values
	// Narrowed tells of each of the user's limits that the autopilot would not allow.
	Narrowed []string

	link      *params.Values[bridge.Config]
	autopilot *Autopilot
	given     *onboard.Values
	altitude  float64           // m
	reasons   map[string]string // for the values that are not the user's
	err       error
}

// NewDraft takes values that have not been checked, and does not change them.
func NewDraft(autopilot *Autopilot, node *onboard.Values, link *params.Values[bridge.Config]) (*Draft, error) {
	d := &Draft{Node: node.Clone(), link: link, autopilot: autopilot, given: node, altitude: autopilot.Altitude, reasons: map[string]string{}}
	if math.IsNaN(d.altitude) {
		d.altitude = node.Settings.Origin.Altitude
	}
	d.fillSheet()
	d.boundSpeeds()
	d.fillModel()
	d.boundPitch()
	if err := cmp.Or(d.err, d.Node.Check()); err != nil {
		return nil, fmt.Errorf("no file fits this autopilot's settings: %w", err)
	}
	return d, nil
}

func (d *Draft) isGiven(name string) bool {
	_, set := d.given.Origin(name)
	return set
}

// derived returns the settings as they would be now. A conflict may yet be mended, so only the last check counts.
func (d *Draft) derived() *onboard.Settings {
	trial := d.Node.Clone()
	_ = trial.Check()
	return &trial.Settings
}

// offer sets a parameter that the user has not.
func (d *Draft) offer(name string, value float64, format string, arguments ...any) {
	if !d.isGiven(name) {
		d.set(name, value, fmt.Sprintf(format, arguments...))
	}
}

func (d *Draft) set(name string, value float64, reason string) {
	d.reasons[name] = reason
	d.err = cmp.Or(d.err, d.Node.Set(name, math.Round(1000*value)/1000, textfile.Place{File: "the autopilot"}))
}

// bound keeps a limit from passing the widest that is allowed: from above with a sign of 1, or from below with -1.
func (d *Draft) bound(name string, sign, widest float64, reason string) {
	row, _ := onboard.Table.Row(name) // The names are this file's own.
	value, _ := row.Get(d.derived()).(float64)
	if sign*value <= sign*widest {
		return
	}
	if d.isGiven(name) {
		reason = fmt.Sprintf("Narrowed from your %g. %s", value, reason)
		d.Narrowed = append(d.Narrowed, fmt.Sprintf("%s is %.4g. %s", name, widest, reason))
	}
	d.set(name, widest, reason)
}

func roundDown(value, grain float64) float64 { return grain * math.Floor(value/grain+1e-6) }

// toTrue is the ratio of true to calibrated airspeed, at a height above the aircraft.
func (d *Draft) toTrue(height float64) float64 {
	return atmosphere.TrueOverCalibrated(d.altitude + height)
}

func (d *Draft) topSpeed() float64 {
	return roundDown(d.autopilot.MostAirspeed.Value*d.toTrue(-headroom), 0.1)
}

// impliedStall is the calibrated stall speed for which the autopilot's least airspeed keeps the usual margin.
func (d *Draft) impliedStall() float64 {
	stall := d.autopilot.LeastAirspeed.Value / airframe.StallMargin
	return stall * max(d.loading(), 1)
}

// loading is how much faster the aircraft must fly than at the mass for which PX4's airspeeds were set.
func (d *Draft) loading() float64 {
	mass, hasMass := d.autopilot.find(massNames)
	if base, hasBase := d.autopilot.find(baseMassNames); hasMass && hasBase {
		return math.Sqrt(mass.Value / base.Value)
	}
	return 1
}

func (d *Draft) fillSheet() {
	a := d.autopilot
	if mass, has := a.find(massNames); has {
		d.offer("airframe.mass", mass.Value, "From %s.", mass.Name)
	}
	// A stall speed that was left at the firmware's default is too low for most aircraft.
	if stall, has := a.find(stallNames); has && stall.Value*d.loading() >= d.impliedStall() {
		d.offer("airframe.stall_speed", stall.Value*d.loading(), "From %s, %.3g m/s.", stall.Name, stall.Value)
	} else {
		d.offer("airframe.stall_speed", roundDown(d.impliedStall(), 0.1), "A guess from %s, %.3g m/s, which should be a fifth above the stall. Put the true figure here.",
			a.LeastAirspeed.Name, a.LeastAirspeed.Value)
	}
	d.offer("airframe.max_speed", d.topSpeed(), "From %s, %.3g m/s, as a true airspeed.", a.MostAirspeed.Name, a.MostAirspeed.Value)
	const unproven = "From %s, which is often left at the firmware's default. Check it against the aircraft."
	if climb, has := a.find(climbNames); has {
		d.offer("airframe.climb_rate", climb.Value, unproven, climb.Name)
	}
	if sink, has := a.find(sinkNames); has {
		d.offer("airframe.sink_rate", sink.Value, unproven, sink.Name)
	}
}

// boundSpeeds keeps the autopilot's least airspeed in a turn too, where PX4 raises it, and ArduPlane would cut the bank.
func (d *Draft) boundSpeeds() {
	a := d.autopilot
	d.bound("limits.airspeed.max", 1, d.topSpeed(), fmt.Sprintf("%s is %.3g m/s, calibrated.", a.MostAirspeed.Name, a.MostAirspeed.Value))
	fastest := d.derived().Guidance.Planner.Limits.Airspeed.Value.Max
	cruise := min(roundDown(a.Cruise*d.toTrue(0), 0.1), fastest)
	if d.given.Settings.Guidance.Cruise > 0 {
		cruise = min(d.given.Settings.Guidance.Cruise, fastest)
	}

	wing, altitude := airframe.Sheet{StallSpeed: d.impliedStall()}, d.altitude+headroom
	worst := airframe.Sheet{StallSpeed: max(wing.StallSpeed, d.Node.Settings.Airframe.StallSpeed)}
	const rounding = 0.1 // m/s
	bank := max(roundDown(worst.SteepestBank(cruise-rounding, altitude), 0.01), leastBank)
	if d.isGiven("limits.roll.max") {
		bank = max(roundDown(wing.SteepestBank(fastest-rounding, altitude), 0.01), leastBank)
	}
	reason := fmt.Sprintf("A steeper turn needs more airspeed than there is; %s allows %.3g rad.", a.MostRoll.Name, a.MostRoll.Value)
	if allowed := roundDown(a.MostRoll.Value, 0.001); allowed <= bank {
		bank, reason = allowed, fmt.Sprintf("All that %s allows.", a.MostRoll.Name)
	}
	d.offer("limits.roll.max", d.derived().Bank(), "%s allows %.3g rad. More bank turns tighter, and needs a higher limits.airspeed.min.", a.MostRoll.Name, a.MostRoll.Value)
	d.bound("limits.roll.max", 1, bank, reason)
	d.bound("limits.roll.min", -1, -bank, reason)

	bank = d.derived().Bank()
	reason = fmt.Sprintf("%s, %.3g m/s, as a true airspeed in the steepest turn at %.0f m above the sea.", a.LeastAirspeed.Name, a.LeastAirspeed.Value, altitude)
	if own := worst.LeastAirspeed(bank, altitude); own > wing.LeastAirspeed(bank, altitude) {
		d.offer("limits.airspeed.min", own, "A fifth above the stall in the steepest turn at %.0f m above the sea.", altitude)
	} else {
		d.offer("limits.airspeed.min", own, "%s", reason)
	}
	d.bound("limits.airspeed.min", -1, wing.LeastAirspeed(bank, altitude), reason)
	if !d.isGiven("limits.airspeed.min") && !d.isGiven("follow_air") {
		d.reasons["follow_air"] = "So limits.airspeed.min still rises in thinner air and in gusts."
		d.err = cmp.Or(d.err, d.Node.Set("follow_air", true, textfile.Place{File: "the autopilot"}))
	}
	d.offer("cruise", d.derived().Guidance.Planner.Limits.Airspeed.Value.Clamp(cruise), "The autopilot's cruising speed, %.3g m/s, as a true airspeed within the limits.", a.Cruise)
	if a.HoldRadius >= 1 {
		d.offer("hold_radius", math.Ceil(a.HoldRadius*math.Pow(d.toTrue(0), a.HoldGrowth)), "The autopilot's own circle. In flight the bridge reports it.")
	}
}

// fillModel gives first guesses. An autopilot's time constant is what it aims for, and a large aircraft may be slower.
func (d *Draft) fillModel() {
	const guess = `A guess from %s; "pimppi fit" measures it.`
	const pathLag = 0.1 // s that a small wing takes to bend the path after the nose
	a, model := d.autopilot, d.derived().Guidance.Planner.Model
	if aim, has := a.find(rollTimeNames); has && aim.Value > model.Lag.Roll {
		d.offer("model.lag.roll", aim.Value, guess, aim.Name)
	}
	if aim, has := a.find(pitchTimeNames); has && aim.Value+pathLag > model.Lag.Pitch {
		d.offer("model.lag.pitch", aim.Value+pathLag, guess, aim.Name)
	}
	if glide, has := a.find(glideNames); has && !d.isGiven("airframe.sink_rate") && a.Cruise > 0 && -glide.Value/a.Cruise > model.Climb.Min {
		d.offer("model.climb.min", -glide.Value/a.Cruise, guess, glide.Name)
	}
}

func (d *Draft) boundPitch() {
	const reason = "%s allows an attitude of %.3g rad, and the rest is kept for the angle of attack."
	path := func(attitude float64) float64 { return roundDown(max(attitude-attackAllowance, attitude/2), 0.001) }
	most, least := d.autopilot.MostPitch, d.autopilot.LeastPitch
	d.bound("limits.pitch.max", 1, path(most.Value), fmt.Sprintf(reason, most.Name, most.Value))
	d.bound("limits.pitch.min", -1, -path(-least.Value), fmt.Sprintf(reason, least.Name, least.Value))
}

// Write writes the one file for both programs.
func (d *Draft) Write(to io.Writer) error {
	heading := fmt.Sprintf("Written by pimppi doctor for an aircraft with %s, at %.0f m above the sea. Units are SI, and angles are radians. "+
		"What is not here follows from airframe.*, or has its default. Run the doctor again after a change to the autopilot's settings, "+
		"or at a much higher or lower field. That replaces this file, so keep your own values in one for --params.", d.autopilot.Firmware, d.altitude)
	link := section(BridgeName, d.link, map[string]string{"endpoint": "Where the doctor found the autopilot."})
	if weak := d.autopilot.Failsafe; weak != nil && !d.link.Settings.Allow.WeakFailsafe {
		link.Lines = append(link.Lines, params.Line{Comment: fmt.Sprintf("Engaging is refused until this is mended on the autopilot: %v.", weak)})
	}
	return params.WriteFile(to, heading, section(onboard.NodeName, d.Node, d.reasons), link)
}

// section lists the values that are set, each under its reason or the place that it came from.
func section[S any](node string, values *params.Values[S], reasons map[string]string) params.Section {
	lines := []params.Line{}
	for _, row := range values.Table().Rows() {
		place, set := values.Origin(row.Name)
		if !set {
			continue
		}
		line := params.Line{Name: row.Name, Value: row.Get(&values.Settings), Comment: cmp.Or(reasons[row.Name], "From "+place.String()+".")}
		// The new file may be in another folder.
		if path, isText := line.Value.(string); isText && row.Path && path != "" {
			if whole, err := filepath.Abs(path); err == nil {
				line.Value = whole
			}
		}
		lines = append(lines, line)
	}
	return params.Section{Node: node, Lines: lines}
}
