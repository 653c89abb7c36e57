package routing

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/internal/sim"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Result is a scenario's route. With none, it leads to the nearest place that can be reached.
type Result struct {
	Name       string     `json:"name"`
	Found      bool       `json:"found"`
	Length     float64    `json:"length"`      // m
	Time       float64    `json:"time"`        // s, in the scenario's wind
	Airspeed   float64    `json:"airspeed"`    // for which the turns and the time hold, m/s
	TurnRadius float64    `json:"turn_radius"` // m
	Legs       []Leg      `json:"legs"`
	Waypoints  []Waypoint `json:"waypoints"` // from the start; empty if that cannot be left
	Track      []Point    `json:"track"`     // the same way as a curve, at points a few metres apart
	Circle     *Circle    `json:"circle"`    // on which the route ends
	Blocked    *Blocked   `json:"blocked"`
	Notes      []string   `json:"notes"`

	origin    geo.Origin
	home      rollout.Vector
	aboveHome bool
	fence     *rollout.Fence
}

// Point is a place in the local frame, m.
type Point struct {
	North float64 `json:"north"`
	East  float64 `json:"east"`
	Down  float64 `json:"down"`
}

// Leg is the way to the goal, or to one item of the mission.
type Leg struct {
	Item     *int    `json:"item"`     // nil for a goal
	Straight bool    `json:"straight"` // it was free, and is unchanged
	Length   float64 `json:"length"`   // m
	Time     float64 `json:"time"`     // s
}

// Waypoint is a corner of the route.
type Waypoint struct {
	Point
	Item *int `json:"item"` // that it leads to; nil for the start, or with a goal
}

// Circle is level and clear.
type Circle struct {
	Centre    Point   `json:"centre"`
	Radius    float64 `json:"radius"` // m
	Clockwise bool    `json:"clockwise"`
}

// Blocked says why there is no route.
type Blocked struct {
	Item   *int    `json:"item"` // nil for a goal
	By     string  `json:"by"`
	At     Point   `json:"at"`
	Short  float64 `json:"short"`   // from the route's end to the goal or the item, m
	GaveUp bool    `json:"gave_up"` // the search met its bound, so there may yet be a way
	Reason string  `json:"reason"`
}

func newResult(s *sim.Scenario, query *router.Query, items []int, route *router.Route) *Result {
	r := &Result{
		Name: s.Name, Found: route.Blocked == nil, Length: route.Length, Time: route.Time, Airspeed: query.Airspeed, TurnRadius: route.Radius,
		Legs: []Leg{}, Waypoints: []Waypoint{}, Track: []Point{}, Notes: []string{},
		origin: geo.Origin{Position: s.Params.Settings.Origin}, home: s.Home().Position, fence: s.Fence,
		// Terrain is tied to sea level, and so is a height that a mission gives above that.
		aboveHome: s.Terrain == nil && (s.Mission == nil || s.Mission.First(geo.SeaLevel) == nil),
	}
	if start := s.Start.Position; !s.Home().Known && s.Terrain != nil {
		r.home = rollout.Vector{North: start.North, East: start.East, Down: -s.Terrain.Height(start.North, start.East)}
	}
	item := func(target int) *int {
		if items == nil {
			return nil
		}
		return &items[target]
	}
	for i, leg := range route.Legs {
		if r.Legs = append(r.Legs, Leg{item(i), leg.Straight, leg.Length, leg.Time}); i == 0 {
			r.Waypoints = append(r.Waypoints, Waypoint{Point: Point(query.Start)})
		}
		for _, at := range leg.Waypoints {
			r.Waypoints = append(r.Waypoints, Waypoint{Point(at), item(i)})
		}
		for _, at := range leg.Track[min(i, 1):] {
			r.Track = append(r.Track, Point(at))
		}
		rise := query.Targets[i].Position.Down - leg.Track[len(leg.Track)-1].Down
		if math.Abs(rise) >= 1 && !s.FollowsTerrain() && (route.Blocked == nil || i < route.Blocked.Target) {
			r.note("%s is moved by %+.0f m in height, to keep the margin", nameOf(item(i)), rise)
		}
	}
	if circle := route.Circle; circle.Radius > 0 {
		r.Circle = &Circle{Point(circle.Centre), circle.Radius, circle.Clockwise}
	}
	if b := route.Blocked; b != nil {
		r.Blocked = &Blocked{item(b.Target), b.Cause.String(), Point(b.At), b.Short, b.GaveUp, b.String()}
	}
	r.remark(s)
	return r
}

func (r *Result) note(format string, arguments ...any) {
	if text := fmt.Sprintf(format, arguments...); !slices.Contains(r.Notes, text) { // A jump repeats its items.
		r.Notes = append(r.Notes, text)
	}
}

// remark notes where the route is not what the scenario asks for.
func (r *Result) remark(s *sim.Scenario) {
	if cruise := s.Params.Settings.Guidance.CruiseSpeed(); r.Airspeed < cruise {
		r.note("the turns are too tight for the cruising airspeed, %g m/s; fly this route at %g m/s", cruise, r.Airspeed)
	}
	if r.Circle == nil && len(r.Legs) > 0 {
		r.note("no circle of the turns' radius fits where the route ends, so an exported mission has no loiter")
	}
	for i, point := range givenPoints(s) {
		if -point.Down < s.HomeFloor() && s.Mission != nil {
			r.note("item %d is under the floor above home, and is flown at the floor", s.Route.Numbers[i])
		}
	}
	if slices.ContainsFunc(s.Obstacles, func(o rollout.Obstacle) bool { return o.Velocity != rollout.Vector{} }) {
		r.note("the route does not avoid obstacles that move")
	}
	if s.Mission != nil {
		for _, omission := range s.Mission.BeyondOutline() {
			r.note("the route leaves out %v", omission)
		}
	}
}

func nameOf(item *int) string {
	if item == nil {
		return "the goal"
	}
	return fmt.Sprint("item ", *item)
}

// WriteSummary writes a few lines for a person.
func (r *Result) WriteSummary(to io.Writer) error {
	var text strings.Builder
	figures := fmt.Sprintf("%.0f m, %.0f s at %g m/s, %d waypoints, turns of %.0f m", r.Length, r.Time, r.Airspeed, len(r.Waypoints), r.TurnRadius)
	if name := report.Printable(r.Name); r.Found {
		fmt.Fprintf(&text, "%s: a route of %s\n", name, figures)
	} else {
		fmt.Fprintf(&text, "%s: no route to %s: %s\n", name, nameOf(r.Blocked.Item), r.Blocked.Reason)
		if len(r.Waypoints) > 0 {
			end := r.Waypoints[len(r.Waypoints)-1]
			fmt.Fprintf(&text, "The nearest place is %.0f m short, at north %.0f, east %.0f, down %.0f: %s\n", r.Blocked.Short, end.North, end.East, end.Down, figures)
		}
	}
	const mostListed = 20
	straight, listed := 0, 0
	for _, leg := range r.Legs {
		if leg.Straight {
			straight++
		} else if listed++; leg.Item != nil && listed <= mostListed {
			fmt.Fprintf(&text, "  to item %d: routed, %.0f m, %.0f s\n", *leg.Item, leg.Length, leg.Time)
		}
	}
	switch {
	case len(r.Legs) > 0 && r.Legs[0].Item != nil:
		fmt.Fprintf(&text, "Legs: %d routed, %d free and unchanged\n", listed, straight)
	case straight > 0:
		text.WriteString("The straight way is free.\n")
	}
	for _, note := range r.Notes {
		fmt.Fprintf(&text, "Note: %s\n", report.Printable(note))
	}
	_, err := io.WriteString(to, text.String())
	return err
}
