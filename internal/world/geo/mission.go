package geo

import (
	"cmp"
	"fmt"
	"slices"
)

// A mission that goes on for ever is outlined for about endlessWaypoints, and none is followed for more than longestWalk steps.
const endlessWaypoints, longestWalk = 1000, 100 * MaxItems

// Waypoint is a place that the mission leads to.
type Waypoint struct {
	Item
	Above Datum
	step  int
}

// Omission is an item that is not flown, or is left to the autopilot.
type Omission struct {
	Item int    `json:"item"` // its number
	What string `json:"what"`
}

func (o Omission) String() string { return fmt.Sprintf("item %d (%s)", o.Item, o.What) }

// Mission is a program that has been read and checked.
type Mission struct {
	Firmware string
	Steps    []Step // one for each item
	// Waypoints outline the flight from the first item, with the jumps unrolled, and a loiter as its centre.
	Waypoints []Waypoint
	Omitted   []Omission // in the order of the items
	Endless   bool       // the jumps lead on past the last of Waypoints
}

// NewMission reads a program. A mission may turn out to have no waypoint.
func NewMission(program Program) (*Mission, error) {
	items := program.Items
	if len(items) > MaxItems {
		return nil, items[MaxItems].Place.Errorf("the mission has %d items; the limit is %d", len(items), MaxItems)
	}
	m := &Mission{Firmware: program.Firmware, Steps: make([]Step, len(items))}
	omitted, faults := make([]string, len(items)), make([]error, len(items))
	for i := range items {
		if m.Steps[i], omitted[i], faults[i] = program.read(i); faults[i] != nil {
			m.Steps[i] = Step{Item: items[i], Action: FlyTo, Fault: "it cannot be read"}
		}
	}
	m.markLandings(omitted, faults)
	visited, last, err := m.walk(omitted, faults)
	if err != nil {
		return nil, err
	}
	resumable := false
	for i, step := range m.Steps {
		takeOff := step.Item.Command == commandTakeOff || step.Item.Command == commandVTOLTakeOff
		resumable = resumable || takeOff && last >= 0 && i > last && m.Steps[last].Action == Land
		what := omitted[i]
		switch {
		case visited[i] || step.Action == Land:
		case resumable:
			what = cmp.Or(what, step.Item.Label()+" after the landing")
		default:
			what = step.Item.Label() + ", which the mission never comes to"
		}
		if m.Steps[i].Omitted = what; what != "" {
			m.Omitted = append(m.Omitted, Omission{step.Item.Number, what})
		}
	}
	return m, nil
}

// markLandings leaves all from the start of a landing to its end to the autopilot. The aircraft waits over the first place of it.
func (m *Mission) markLandings(omitted []string, faults []error) {
	start := -1
	for i := range m.Steps {
		switch step := &m.Steps[i]; step.Item.Command {
		case commandLandStart:
			start = i
		case commandLand, commandVTOLLand, commandTakeOff, commandVTOLTakeOff, commandReturn:
			start = -1
		default:
			if start < 0 || step.Action == Jump {
				continue
			}
			if first := &m.Steps[start]; first.Here && step.Action.Navigates() && !step.Here && faults[i] == nil {
				first.Here, first.Target = false, i
			}
			*step = Step{Item: step.Item, Action: Land, Here: true, KeepHeight: true}
			omitted[i], faults[i] = step.Item.Label()+" of a landing", nil
		}
	}
}

// walk outlines the mission, and returns the last step that navigates. Only a fault that it comes to is an error.
func (m *Mission) walk(omitted []string, faults []error) (visited []bool, last int, err error) {
	visited, last = make([]bool, len(m.Steps)), -1
	var cursor Cursor
	limit, lastJump := MaxItems, 0
	for range longestWalk {
		i := cursor.Advance(m.Steps)
		if i < 0 {
			if cursor.Stuck() {
				omitted[lastJump] = "jump round no waypoint"
			}
			return visited, last, nil
		}
		step := &m.Steps[i]
		switch {
		case faults[i] != nil:
			return nil, 0, faults[i]
		case step.Action == Jump:
			if lastJump = i; step.Amount < 0 && visited[i] {
				limit = endlessWaypoints
			}
		case !step.Action.Navigates():
		case step.Here || step.Action == Return || step.Action == Land:
			last = i
		case len(m.Waypoints) >= limit:
			m.Endless = true
		default:
			last, m.Waypoints = i, append(m.Waypoints, m.waypoint(i))
		}
		visited[i] = true
	}
	m.Endless = true
	return visited, last, nil
}

func (m *Mission) waypoint(index int) Waypoint {
	step := &m.Steps[index]
	waypoint := Waypoint{step.Item, step.Above, index}
	if waypoint.Position = step.place(); step.KeepHeight && len(m.Waypoints) > 0 {
		before := &m.Waypoints[len(m.Waypoints)-1]
		waypoint.Above, waypoint.Position.Altitude = before.Above, before.Position.Altitude
	}
	return waypoint
}

// BeyondOutline lists all that the waypoints alone do not say: what is not flown, and what is more than a place to pass.
func (m *Mission) BeyondOutline() (beyond []Omission) {
	for i := range m.Steps {
		switch step := &m.Steps[i]; {
		case step.Omitted != "":
			beyond = append(beyond, Omission{step.Item.Number, step.Omitted})
		case step.Action != Pass && step.Action != Jump && step.Action != FlyTo && (step.Action != LoiterForEver || step.Here):
			beyond = append(beyond, Omission{step.Item.Number, step.Item.Label()})
		}
	}
	return beyond
}

// First returns the first waypoint whose altitude is measured from a datum, or nil.
func (m *Mission) First(above Datum) *Waypoint {
	if i := slices.IndexFunc(m.Waypoints, func(w Waypoint) bool { return w.Above == above }); i >= 0 {
		return &m.Waypoints[i]
	}
	return nil
}

// Uses reports whether any step's height is measured from a datum.
func (m *Mission) Uses(above Datum) bool {
	return slices.ContainsFunc(m.Steps, func(s Step) bool { return s.hasHeight() && s.Above == above })
}

func (s *Step) hasHeight() bool {
	return (s.Action == FlyTo || s.Action.Loiters()) && !s.KeepHeight && s.Fault == ""
}

// Lowest returns the lowest waypoint among those whose altitude is measured from a datum, or nil.
func (m *Mission) Lowest(above Datum) (lowest *Waypoint) {
	for i := range m.Waypoints {
		if w := &m.Waypoints[i]; w.Above == above && m.Steps[w.step].hasHeight() && (lowest == nil || w.Position.Altitude < lowest.Position.Altitude) {
			lowest = w
		}
	}
	return lowest
}
