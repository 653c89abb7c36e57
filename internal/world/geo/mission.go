package geo

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

// endlessWaypoints is about how far a jump that repeats for ever is unrolled.
const endlessWaypoints = 1000

// Waypoint is an item to fly to.
type Waypoint struct {
	Item
	Above Datum
}

// Omission is an item, or a part of one, that the planner leaves to the autopilot.
type Omission struct {
	Item int    `json:"item"` // its number
	What string `json:"what"`
}

func (o Omission) String() string { return fmt.Sprintf("item %d (%s)", o.Item, o.What) }

// Mission is what the planner flies of a list of items.
type Mission struct {
	Waypoints []Waypoint // in the order of flight, with the jumps unrolled
	Omitted   []Omission // by number
	Endless   bool       // a jump repeats for ever, and Waypoints holds only so many rounds
}

// NewMission runs through the items as an autopilot would. Leave out the home that ArduPilot keeps as item 0.
// A mission may turn out to have no waypoint.
func NewMission(items []Item) (*Mission, error) {
	if len(items) > MaxItems {
		return nil, items[MaxItems].Place.Errorf("the mission has %d items; the limit is %d", len(items), MaxItems)
	}
	run := missionRun{items: items, omitted: map[int]string{}, jumps: map[int]jump{}, visited: make([]bool, len(items))}
	const maxSteps = 100 * MaxItems
	for next, steps := 0, 0; next < len(items); steps++ {
		item := &items[next]
		var err error
		if next, err = run.step(next); err != nil {
			return nil, err
		}
		if len(run.Waypoints) > MaxItems || steps > maxSteps {
			return nil, item.errorf("the jumps make more than %d waypoints or %d steps, which are the limits; lower their repeat counts", MaxItems, maxSteps)
		}
	}
	for i, visited := range run.visited {
		if !visited {
			run.omitted[i] = items[i].name() + ", which the mission never comes to"
		}
	}
	for _, i := range slices.Sorted(maps.Keys(run.omitted)) {
		run.Omitted = append(run.Omitted, Omission{items[i].Number, run.omitted[i]})
	}
	return &run.Mission, nil
}

type jump struct{ target, taken, waypointsThen int }

// missionRun keeps its records by index in items.
type missionRun struct {
	Mission
	items   []Item
	visited []bool
	omitted map[int]string
	jumps   map[int]jump
	landing bool // between the start of a landing and the next take-off
}

// step carries out one item, and returns the index of the next.
func (r *missionRun) step(index int) (next int, err error) {
	item, end := &r.items[index], len(r.items)
	r.visited[index] = true
	switch item.Command {
	case commandWaypoint, commandSpline, commandLoiterTurns, commandLoiterTime, commandLoiterToHeight:
		return index + 1, r.flyTo(index)
	case commandLoiterForEver:
		return end, r.flyTo(index)
	case commandJump, commandJumpToTag:
		return r.jump(index)
	case commandTag:
		return index + 1, nil
	case commandLandStart, commandLand, commandVTOLLand:
		r.landing = true
	case commandTakeOff, commandVTOLTakeOff:
		r.landing = false
	}
	if r.omitted[index] = item.name(); item.Command == commandReturn {
		return end, nil
	}
	return index + 1, nil
}

func (r *missionRun) flyTo(index int) error {
	item := &r.items[index]
	above, known := datums[item.Frame]
	switch {
	case r.landing:
		r.omitted[index] = item.name() + " of a landing"
		return nil
	case item.Position.Unset() || math.IsNaN(item.Position.Latitude) && math.IsNaN(item.Position.Longitude):
		r.omitted[index] = item.name() + " with no position"
		return nil
	case !known:
		return item.errorf("the frame is %d; it must be 0 (above sea level), 3 (above home) or 10 (above terrain)", item.Frame)
	case item.Command == commandLoiterTurns, item.Command == commandLoiterTime, item.Command == commandLoiterToHeight:
		r.omitted[index] = item.name() + ", flown as a plain waypoint"
	}
	if err := item.Position.Validate(); err != nil {
		return item.errorf("%w", err)
	}
	r.Waypoints = append(r.Waypoints, Waypoint{*item, above})
	return nil
}

// jump counts its repeats once for the whole mission, so an inner loop is not run again by an outer one.
func (r *missionRun) jump(index int) (next int, err error) {
	item := &r.items[index]
	state, seen := r.jumps[index]
	if !seen {
		state.target = slices.IndexFunc(r.items, func(other Item) bool {
			if item.Command == commandJumpToTag {
				return other.Command == commandTag && other.Params[0] == item.Params[0]
			}
			return float64(other.Number) == item.Params[0]
		})
	}
	repeats := item.Params[1]
	switch {
	case state.target < 0:
		return 0, item.errorf("it jumps to %g, which is not in the mission", item.Params[0])
	case repeats != math.Trunc(repeats) || repeats < -1:
		return 0, item.errorf("the jump repeats %g times; that must be a whole number, or -1 for ever", repeats)
	case repeats == -1 && state.target <= index && seen && state.waypointsThen == len(r.Waypoints):
		r.omitted[index] = "jump for ever, round no waypoint"
		return len(r.items), nil
	case repeats == -1 && state.target <= index && len(r.Waypoints) >= endlessWaypoints:
		r.Endless, r.omitted[index] = true, fmt.Sprintf("jump for ever, past its first %d repeats", state.taken)
		return len(r.items), nil
	case repeats >= 0 && float64(state.taken) >= repeats:
		r.jumps[index] = state
		return index + 1, nil
	}
	r.jumps[index] = jump{state.target, state.taken + 1, len(r.Waypoints)}
	return state.target, nil
}

// First returns the first waypoint whose altitude is measured from a datum, or nil.
func (m *Mission) First(above Datum) *Waypoint {
	if i := slices.IndexFunc(m.Waypoints, func(w Waypoint) bool { return w.Above == above }); i >= 0 {
		return &m.Waypoints[i]
	}
	return nil
}

// Lowest returns the lowest waypoint among those whose altitude is measured from a datum, or nil.
func (m *Mission) Lowest(above Datum) (lowest *Waypoint) {
	for i := range m.Waypoints {
		if w := &m.Waypoints[i]; w.Above == above && (lowest == nil || w.Position.Altitude < lowest.Position.Altitude) {
			lowest = w
		}
	}
	return lowest
}
