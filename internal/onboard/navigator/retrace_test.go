package navigator

import (
	"testing"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func at(north, east float64) rollout.Vector {
	return rollout.Vector{North: north, East: east, Down: -100}
}

// rooms asks for the way from one room to another, through a corridor with two bends and of some half-width.
func rooms(half float64, zones ...rollout.Zone) *guidance.Question {
	fence := rollout.NewFence(append(zones, rollout.Zone{Polygon: []rollout.Vector{
		at(-250, -250), at(250, -250), at(250, -half), at(600+half, -half), at(600+half, 400-half), at(950, 400-half), at(950, 150), at(1450, 150),
		at(1450, 650), at(950, 650), at(950, 400+half), at(600-half, 400+half), at(600-half, half), at(250, half), at(250, 250), at(-250, 250),
	}})...)
	config := guidance.DefaultConfig()
	question := &guidance.Question{Bold: true, Sight: 400, Query: config.RouteQuery(&rollout.World{Fence: fence}, 0)}
	question.Query.Start, question.Query.Expansions = at(1200, 400), 4000
	question.Query.Targets = append(question.Query.Targets, router.Target{Position: at(0, 0)})
	return question
}

func TestWithNoRoomForARouteTheWayHomeIsTheWayThatWasFlown(t *testing.T) {
	trail := []rollout.Vector{at(0, -200), at(300, 0), at(600, 0), at(600, 400), at(1200, 400)}
	ask := func(question *guidance.Question, trail []rollout.Vector) guidance.Route {
		question.Trail = trail
		return new(Navigator).Answer(t.Context(), question, site.Ground{}).(guidance.Route)
	}
	if route := ask(rooms(20), nil); route.Blocked == "" || !route.Holds || route.Centre.North < 950 {
		t.Errorf("with no trail: blocked %q, holding %v at %.0f", route.Blocked, route.Holds, route.Centre)
	}
	if route := ask(rooms(20), trail); route.Blocked != "" || route.Length != 1600 || route.Track[len(route.Track)-1] != at(0, 0) {
		t.Errorf("with a trail: blocked %q, %.0f m by %.0f", route.Blocked, route.Length, route.Track)
	}
	if route := ask(rooms(20, rollout.Zone{Centre: at(1100, 400), Radius: 10, Exclude: true}), trail); route.Blocked == "" {
		t.Errorf("a trail through a new zone was retraced: %.0f", route.Track)
	}
}
