package guidance

import (
	"fmt"
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/router"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// searchRest keeps a world that never stops changing from taking all of a processor.
	searchRest = 3 * time.Second
	// blockedRest passes before a place that had no route is tried again in the same world.
	blockedRest = 2 * time.Minute
	// mostAttempts is how many routes may lead no nearer to a waypoint before it is given up.
	mostAttempts = 4
	strayHeight  = 40  // m above or under a route
	windChange   = 2.5 // m/s
)

// navigation decides when to ask for a route, and takes the answers.
type navigation struct {
	serial uint64
	asked  [Purposes]asked
	leg    *waypoint // that the onward question is about
	route  *route    // which has that leg
	late   bool      // its answer is

	edition int // counts the changes of the world that a route depends on, from 1
	wind    rollout.Vector
	stills  uint64 // the digest of the still obstacles

	// Where the aircraft will be after SearchLead.
	soon   rollout.Vector
	course float64

	approach route // to a goal: its one waypoint is goal
	goal     waypoint
	list     [1]*waypoint
}

// passage is what the router has said of the way to one waypoint.
type passage struct {
	via          []rollout.Vector // what is left of its track; empty for the straight way
	shaped       bool             // via is a turn that the mission has laid out, and needs no search unless it fails
	edition      int              // of the world that was searched; 0 for none
	to           rollout.Vector   // where the waypoint then was
	pace         float64          // s for each metre
	notice       string           // that there is no route
	blocked      string           // why not
	holds, tight bool             // as in Route
	centre       rollout.Vector
	// provisional marks an answer that came in standby, and so starts where the aircraft no longer is.
	provisional bool
	doubtful    bool          // no search could be made
	joinBy      time.Duration // until when the aircraft may be off it
	attempts    int           // routes that have led no nearer than best
	best        float64       // m
}

func (g *Guidance) routing() bool { return g.config.Routing && g.safety.situation.Plan != nil }

// foresee keeps what the next question will need of a tick's result, and notices a world that has changed.
func (g *Guidance) foresee(result *mppi.Result, steering bool) {
	n := &g.navigation
	state := result.Track[0]
	if steering {
		state = result.Track[min(int(SearchLead/g.config.Planner.Step), len(result.Track)-1)]
	}
	velocity := state.AirVelocity().Add(g.world.Wind)
	if n.soon, n.course = state.Position, math.Atan2(velocity.East, velocity.North); !steering {
		n.soon = n.soon.Add(velocity.Level().Scale(SearchLead.Seconds()))
	}
	if stills := g.spheres.digest(); stills != n.stills || g.world.Wind.Sub(n.wind).Norm() > windChange {
		n.edition, n.stills, n.wind = n.edition+1, stills, g.world.Wind
	}
	g.reviewWays()
}

// approach returns the route to a goal. One that has moved a little keeps its track until there is a new one.
func (g *Guidance) approach(goal, aircraft rollout.Vector) *route {
	n, leash := &g.navigation, g.leash()
	if len(n.approach.ahead) == 0 || distanceTo(&g.world, n.goal.position, goal) > leash {
		if n.goal = (waypoint{}); n.leg == &n.goal {
			n.asked[Onward].open, n.late = false, false
		}
		n.list[0] = &n.goal
		n.approach = route{ahead: n.list[:], from: aircraft, begun: true}
	}
	if n.goal.position = goal; n.goal.edition > 0 && distanceTo(&g.world, n.goal.to, goal) > leash/2 {
		n.goal.edition = -1
	}
	return &n.approach
}

// navigate asks for the route that is most needed, if any. Stuck says that the aircraft has long come no nearer.
func (g *Guidance) navigate(now time.Duration, r *route, aircraft rollout.Vector, steering, stuck bool) {
	n := &g.navigation
	leg, next := r.legs()
	last := &n.asked[Onward]
	if last.open && (n.route != r || n.leg != leg && n.leg != next) {
		last.open, n.late = false, false
	}
	if steering && leg.provisional {
		leg.passage, r.from, r.along = passage{}, aircraft, 0
	}
	if !g.routing() || last.open && (n.leg == leg || leg.edition != 0 && !stuck) {
		return
	}
	for _, planned := range [...]*waypoint{leg, next} {
		if planned != nil && planned.shaped {
			planned.edition = n.edition
		}
	}
	if r != &n.approach && leg.edition != n.edition && len(leg.via) == 0 && leg.position.Sub(r.from).Level().Norm() < g.leash() {
		leg.edition = n.edition // The points of a dense path are no places to route between.
	}
	since, rest := (now - last.at).Abs(), searchRest<<min(leg.attempts, 5)
	if leg.blocked != "" && len(leg.via) == 0 && last.insist {
		rest = blockedRest
	}
	switch {
	case leg.edition == 0:
		g.askLeg(now, r, leg)
	case since < searchRest:
	case leg.edition != n.edition, leg.doubtful:
		g.askLeg(now, r, leg).insist = len(leg.via) > 0 || leg.attempts > 0
	case !steering:
		if aircraft.Sub(last.start).Norm() > 2*g.leash() {
			g.askLeg(now, r, leg)
		}
	case since >= rest && (stuck || now > leg.joinBy && g.strayed(r, aircraft)):
		g.askLeg(now, r, leg).insist = true
		leg.attempts++
	case next != nil && next.edition != n.edition && next.position.Sub(leg.position).Level().Norm() >= g.leash():
		from, end := r.lastStretch(leg)
		question := g.askLeg(now, r, next)
		question.start, question.course, question.planned = end, math.Atan2(end.East-from.East, end.North-from.North), true
	}
}

func (g *Guidance) askLeg(now time.Duration, r *route, leg *waypoint) *asked {
	targets := []router.Target{{}}
	for _, next := range r.ahead {
		target := &targets[len(targets)-1]
		switch {
		case next.bend:
			target.Bends = append(target.Bends, next.position)
		case next.index < leg.index:
			target.Bends = nil
		default:
			target.Position = next.position
			targets = append(targets, router.Target{})
		}
		if len(targets) > 2 {
			break
		}
	}
	n := &g.navigation
	n.route, n.leg, n.late = r, leg, false
	question := g.ask(Onward, now, targets[:len(targets)-1])
	question.leg, question.wary = r != &n.approach, leg.attempts >= mostAttempts-1
	return question
}

func (g *Guidance) strayed(r *route, aircraft rollout.Vector) bool {
	if len(r.ahead[0].via) == 0 {
		return false
	}
	offset := aircraft.Sub(r.point())
	return offset.Level().Norm() > 1.25*g.leash() || math.Abs(offset.Down) > strayHeight && !g.world.FollowsTerrain()
}

// waiting reports a search that is late, with no track to follow meanwhile.
func (g *Guidance) waiting(r *route, aircraft rollout.Vector) bool {
	n := &g.navigation
	leg, _ := r.legs()
	return n.late && n.route == r && n.leg == leg && !n.asked[Onward].planned &&
		(leg.edition == 0 || n.asked[Onward].insist && len(leg.via) == 0 && leg.blocked == "" || g.strayed(r, aircraft))
}

func (answer Route) apply(g *Guidance, now time.Duration) error {
	if err := answer.check(); err != nil {
		return fmt.Errorf("route: %w", err)
	}
	n := &g.navigation
	question, leg, r := &n.asked[Onward], n.leg, n.route
	if !question.open || answer.To.Sub(question.targets[0].Position).Norm() > 1 {
		return nil // The question has been overtaken.
	}
	if answer.Searching {
		n.late = true
		return nil
	}
	late := n.late
	question.open, question.at, n.late = false, now, false
	current, next := r.legs()
	if leg != current && leg != next {
		return nil
	}
	if leg.edition, leg.to = question.edition, answer.To; answer.Unknown {
		leg.doubtful = true
		return nil
	}
	leg.doubtful, leg.provisional, leg.blocked, leg.notice = false, !g.steering, "", ""
	if leg.pace = answer.Time / max(answer.Length, 1); answer.Blocked != "" && answer.Short > g.config.Planner.TightestTurn(0) {
		leg.blocked, leg.notice = answer.Blocked, g.noRoute(r, leg, &answer)
	}
	leg.holds, leg.centre, leg.tight = answer.Holds && leg.blocked != "", answer.Centre, answer.Tight
	if remaining := answer.Length + answer.Short; !question.insist || remaining < leg.best-g.leash() {
		leg.best, leg.attempts = remaining, 0
	}
	if len(answer.Track) > 1 || len(leg.via) > 0 {
		if r.divert(leg, answer.Track, g.odometry.value.Position); leg == current && leg.attempts < mostAttempts {
			g.progress.reset()
			g.safety.deadEnd = deadEnd{}
		}
	}
	if leg.joinBy = now; late { // The aircraft is on a circle, and may be heading any way.
		leg.joinBy += g.patience() / 2
	}
	return nil
}

func (g *Guidance) noRoute(r *route, leg *waypoint, answer *Route) string {
	place := "to the goal"
	if r != &g.navigation.approach {
		place = fmt.Sprintf("to waypoint %d", leg.number)
	} else if g.homing.returning {
		place = Homing{Rally: g.homing.chosen}.place()
	}
	return fmt.Sprintf("no route %s: %s, so making for the nearest place, %.0f m short", place, answer.Blocked, answer.Short)
}
