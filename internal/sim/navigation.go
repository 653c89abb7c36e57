package sim

import (
	"errors"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// lingering is how long a flight that ends at its goal goes on, to show that it can stay there.
const lingering = 40 * time.Second

// RouteUse is what the router did for a flight.
type RouteUse struct {
	Searches int `json:"searches"`
	Followed int `json:"followed"` // routes that took the place of the straight way
	// Length and Estimate are those of the first way that was found to a goal: m, and s from the start. They are nil with none.
	Length   *float64 `json:"length"`
	Estimate *float64 `json:"estimate"`
	// Overrun is the time flown to the goal over Estimate. It adds the last stretch, which Arrival leaves out.
	Overrun *float64 `json:"overrun"`
}

// ReturnResult is how the return went. Times are in seconds from the start.
type ReturnResult struct {
	Called   float64        `json:"called"`
	To       rollout.Vector `json:"to"`
	Rally    int            `json:"rally"`  // the number of the rally point, from 1; 0 for home
	Length   float64        `json:"length"` // m, as the status gave it when called
	Estimate float64        `json:"estimate"`
	Arrival  *float64       `json:"arrival"`
	// Blocked is what barred the way when it was called. Length and Estimate are then those of the nearest place.
	Blocked string `json:"blocked"`
}

// voyage watches the routes and the return of one flight.
type voyage struct {
	guidance.Driver
	scenario *Scenario
	routes   RouteUse
	back     *ReturnResult
	arrived  *time.Duration // at the goal, or after a return at its end
}

func (v *voyage) tap(driver guidance.Driver) guidance.Driver {
	v.Driver = driver
	return v
}

func (v *voyage) Take(now time.Duration, input guidance.Input) error {
	if route, is := input.(guidance.Route); is {
		if v.routes.Searches++; len(route.Track) > 0 {
			v.routes.Followed++
		}
		if v.routes.Estimate == nil && route.Blocked == "" && v.scenario.Mission == nil && v.back == nil {
			v.routes.Length, v.routes.Estimate = &route.Length, new(now.Seconds()+route.Time)
		}
	}
	return v.Driver.Take(now, input)
}

// order gives guidance the rally points at the start, and the return when it is due.
func (v *voyage) order(runtime *onboard.Runtime, now time.Duration) (err error) {
	s := v.scenario
	if now == 0 && (len(s.Rally.Points) > 0 || s.Rally.ReturnHeight != 0) {
		err = runtime.Take(now, s.Rally)
	}
	if s.ReturnAt != nil && now >= max(*s.ReturnAt, 1) && v.back == nil {
		v.back, v.arrived = &ReturnResult{Called: now.Seconds()}, nil
		err = errors.Join(err, runtime.Take(now, guidance.Return{}))
	}
	return err
}

func (v *voyage) see(now time.Duration, aircraft rollout.Vector, status *guidance.Status) {
	s, goal := v.scenario, v.scenario.Goal
	if home := &status.WayHome; v.back != nil {
		if home.Ready && (v.back.Estimate == 0 || v.back.Rally != home.Rally) {
			v.back.Length, v.back.Estimate, v.back.Blocked = home.Length, now.Seconds()+home.Time, home.Blocked
		}
		goal, v.back.To, v.back.Rally = home.To, home.To, home.Rally
	}
	if v.arrived == nil && judge.Distance(aircraft, goal, s.FollowsTerrain()) <= judge.GoalRadius(&s.Params.Settings.Guidance) {
		v.arrived = &now
	}
}

// over reports whether a flight that ends with its task has done it. Finished is whether any mission is.
func (v *voyage) over(now time.Duration, finished bool) bool {
	switch s := v.scenario; {
	case s.ReturnAt != nil && v.back == nil:
		return false
	case s.Mission != nil && v.back == nil:
		return finished
	}
	return v.arrived != nil && now >= *v.arrived+lingering
}

// conclude makes the return, if there was one, the flight's task.
func (v *voyage) conclude(result *Result) {
	config := &v.scenario.Params.Settings.Guidance
	if v.routes.Estimate != nil && result.Arrival != nil && v.back == nil {
		v.routes.Overrun = new((*result.Arrival + judge.GoalRadius(config)/config.CruiseSpeed()) / *v.routes.Estimate)
	}
	if v.routes.Followed > 0 || v.scenario.UntilEnd && v.routes.Overrun != nil {
		result.Routes = &v.routes
	}
	if result.Return = v.back; v.back == nil {
		return
	}
	if v.arrived != nil {
		v.back.Arrival = new(v.arrived.Seconds())
	}
	result.Complete(judge.ReturnShortfall(v.arrived != nil))
}

func readReturn(file fields, scenario *Scenario) {
	if file.has("return_at") {
		scenario.ReturnAt = new(duration(file.number("return_at", quantity{0, MaxDuration, "s"}, 0)))
	}
	scenario.Rally.ReturnHeight = file.number("rtl_height", quantity{1, 10_000, "m"}, 0)
	for _, item := range file.list("rally", "rally points", guidance.MaxRallyPoints) {
		point := newFields("rally point", item, file.err, "north", "east", "down")
		point.require("north", "east", "down")
		scenario.Rally.Points = append(scenario.Rally.Points, point.vector(distance))
	}
}
