package guidance_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/navigator"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// routed is a script whose questions are answered after a delay.
type routed struct {
	*script
	delay    time.Duration
	open     [guidance.Purposes]*guidance.Question
	since    [guidance.Purposes]time.Duration
	seen     [guidance.Purposes]uint64
	searches int
	said     map[string]bool
	output   guidance.Output
}

func newRouted(t *testing.T, delay time.Duration) *routed {
	t.Parallel()
	return &routed{script: newScript(t), delay: delay, said: map[string]bool{}}
}

// until flies until a condition holds, and fails at any tick outside the fence.
func (r *routed) until(what string, patience time.Duration, holds func() bool) {
	r.Helper()
	for end := r.now + patience; !holds(); {
		if r.now > end {
			r.Fatalf("waited %v for %s; at %.0f, saying %q", patience, what, r.aircraft.Position, r.output.Status.Reason)
		}
		r.output = r.fly(tick)
		if r.said[r.output.Status.Reason] = true; r.output.Picture.World().Fence.Clearance(r.aircraft.Position) < 0 {
			r.Fatalf("outside the fence at %.0f", r.aircraft.Position)
		}
		for purpose := range guidance.Purposes {
			r.serve(purpose)
		}
	}
}

func (r *routed) serve(purpose guidance.Purpose) {
	if question := r.output.Picture.Question(purpose, r.seen[purpose]); question != nil {
		r.open[purpose], r.since[purpose], r.seen[purpose] = question, r.now, question.Serial
	}
	switch question, waited := r.open[purpose], r.now-r.since[purpose]; {
	case question == nil:
	case waited >= r.delay:
		if r.open[purpose] = nil; purpose == guidance.Onward {
			r.searches++
		}
		r.tell(new(navigator.Navigator).Answer(r.Context(), question, site.Ground{}))
	case waited == 2*time.Second && purpose == guidance.Onward:
		r.tell(guidance.Route{To: question.Query.Targets[0].Position, Searching: true})
	}
}

func (r *routed) wait(duration time.Duration) {
	end := r.now + duration
	r.until("time to pass", duration+tick, func() bool { return r.now >= end })
}

func (r *routed) reach(place rollout.Vector, patience time.Duration) {
	r.Helper()
	r.until("the arrival", patience, func() bool { return r.aircraft.Position.Sub(place).Norm() < 80 })
}

func box(south, west, north, east float64) rollout.Zone {
	return rollout.Zone{Exclude: true, Polygon: []rollout.Vector{{North: south, East: west}, {North: north, East: west}, {North: north, East: east}, {North: south, East: east}}}
}

var (
	wall   = guidance.Fence{Fence: rollout.NewFence(box(1400, -500, 1450, 450))}
	behind = rollout.Vector{North: 1700, Down: -100}
)

func TestCirclesWhileASlowSearchRunsAndThenFollowsIt(t *testing.T) {
	for _, delay := range []time.Duration{8 * time.Second, 14 * time.Second, 41 * time.Second} {
		t.Run(delay.String(), func(t *testing.T) {
			r := newRouted(t, delay)
			r.tell(wall)
			r.tell(guidance.Goal{Position: behind})
			r.wait(delay - time.Second)
			if r.expect(r.output, guidance.Flying, true, "circling while the route is searched"); r.aircraft.Position.Sub(rollout.Vector{North: 1000}).Level().Norm() > 200 {
				t.Errorf("it waits at %.0f, far from where the route starts", r.aircraft.Position)
			}
			if r.reach(behind, 130*time.Second); r.searches > 1 {
				t.Errorf("%d searches; the first route should have been joined", r.searches)
			}
		})
	}
}

func TestSearchesAgainWhenTheWorldChangesButNotWhenItIsRepeated(t *testing.T) {
	r := newRouted(t, time.Second)
	balloon := guidance.Obstacles{Source: "map", List: []guidance.Obstacle{{Obstacle: rollout.Obstacle{Position: rollout.Vector{East: 900}, Radius: 30}}}}
	r.tell(wall)
	for range 10 {
		r.tell(balloon)
		r.tell(guidance.Goal{Position: behind})
		r.wait(time.Second)
	}
	if r.searches != 1 || r.aircraft.Position.East <= 0 {
		t.Fatalf("%d searches, and at %.0f; want one, and on the way round the nearer end", r.searches, r.aircraft.Position)
	}
	r.tell(guidance.Fence{Fence: rollout.NewFence(box(1400, -500, 1450, 5000))})
	r.reach(behind, 150*time.Second)
}

func TestARouteStartsAgainAfterATakeover(t *testing.T) {
	r := newRouted(t, time.Second)
	r.tell(wall)
	r.tell(guidance.Goal{Position: behind})
	r.wait(10 * time.Second)
	r.aircraft.Position, r.aircraft.Yaw, r.aircraft.Flown.Roll = rollout.Vector{North: 1100, East: -300, Down: -150}, -math.Pi/2, 0
	for _, engaged := range []bool{false, false, false, true} {
		r.tell(guidance.AutopilotState{Connected: true, Armed: true, Engaged: engaged})
		r.wait(time.Second)
	}
	r.until("the arrival", 80*time.Second, func() bool {
		r.tell(guidance.AutopilotState{Connected: true, Armed: true, Engaged: true})
		return r.aircraft.Position.Sub(behind).Norm() < 80
	})
}

func TestNoRouteIsSaidAtOnceAndTheNearestPlaceIsReached(t *testing.T) {
	r := newRouted(t, time.Second)
	// The goal lies in a yard, whose far wall is the thinnest.
	r.tell(guidance.Fence{Fence: rollout.NewFence(box(1300, -450, 1900, 450), box(1300, -450, 2250, -150), box(1300, 150, 2250, 450), box(2230, -450, 2250, 450))})
	goal := rollout.Vector{North: 2100, Down: -100}
	r.tell(guidance.Goal{Position: goal})
	r.wait(2 * time.Second)
	r.expect(r.output, guidance.Flying, true, "no route to the goal: ")
	r.until("the far side", 160*time.Second, func() bool { return r.aircraft.Position.Sub(goal).Norm() < 220 })
	if r.wait(60 * time.Second); r.searches > 3 || !strings.Contains(r.output.Status.Reason, "no route") {
		t.Errorf("after %d searches it says %q", r.searches, r.output.Status.Reason)
	}
}

func TestTheWayHomeIsKeptReadyAndEndsAtWhatIsSoonestReached(t *testing.T) {
	r := newRouted(t, time.Second)
	if err := r.Take(r.now, guidance.Return{}); err == nil {
		t.Error("a return was taken with no position")
	}
	home, open := rollout.Vector{North: 1600}, rollout.Vector{North: 300, Down: -80}
	r.tell(guidance.Home{Position: home, Known: true})
	r.tell(wall)
	r.tell(guidance.Rally{ReturnHeight: 60})
	r.wait(2 * time.Second)
	way := r.output.Status.WayHome
	if !way.Ready || way.To != (rollout.Vector{North: 1600, Down: -60}) || way.Length < 1100 || way.Length > 1400 || math.Abs(way.Length/way.Time-16) > 1 ||
		!strings.HasPrefix(way.Warning, "the autopilot's own return to home would cross the fence, ") {
		t.Fatalf("the way home is %#v", way)
	}
	// The first is nearer than the second as the crow flies, but is behind the wall.
	r.tell(guidance.Rally{Points: []rollout.Vector{{North: 1580, East: 50, Down: -100}, open}, ReturnHeight: 60})
	r.wait(5 * time.Second)
	r.tell(guidance.Return{})
	if r.reach(open, 70*time.Second); !r.output.Status.WayHome.Returning || r.output.Status.WayHome.Rally != 2 || r.output.Status.WayHome.Length > 100 {
		t.Errorf("at the rally point, the way home is %+v", r.output.Status.WayHome)
	}
	r.tell(guidance.Goal{Position: behind})
	if r.wait(tick); r.output.Status.WayHome.Returning {
		t.Error("a new goal did not end the return")
	}
}

func TestUnsoundAnswersAreRefused(t *testing.T) {
	s, nan := newScript(t), rollout.Vector{East: math.NaN()}
	for _, input := range []guidance.Input{
		guidance.Route{Track: []rollout.Vector{{}, nan}}, guidance.Route{Time: math.NaN()}, guidance.WayHome{Route: guidance.Route{To: nan}},
		guidance.Rally{Points: []rollout.Vector{nan}}, guidance.Rally{ReturnHeight: math.NaN()}, guidance.Rally{Points: make([]rollout.Vector, guidance.MaxRallyPoints+1)},
	} {
		if s.Take(s.now, input) == nil {
			t.Errorf("took %+.60v", input)
		}
	}
}
