package wayout

import (
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// shares are those of the margins with which a way out is sought. Only the first carries the guarantee; the others are better than none.
var shares = [...]float64{1, 0.5, 0.1}

const (
	// A second look cuts the track into other pieces, and must not fail what has not changed.
	recheckShare = 0.7
	// A search starts no manoeuvre after this many steps, and goes on at the next tick. A count, unlike a clock, replays exactly.
	// It is in no hurry once it has failed, or when it only looks for a better circle.
	urgentSteps, idleSteps = 1500, 300
)

// Situation is all that the gatekeeper knows at a tick.
type Situation struct {
	State    rollout.State
	Velocity rollout.Vector // over the ground, as measured
	Plan     *Plan          // what the planner proposes; nil if that is no spline, which gets no way out
	Period   time.Duration  // until the next tick
	World    *rollout.World
	Aim      rollout.Vector // the goal, or the next waypoint
	Reach    float64        // how far from the aircraft a track may go before the world's obstacles are incomplete, m; 0 for no bound
	Limits   Limits
	Model    rollout.Model
	Policy   clearance.Policy
	// HoldRadius is that of the autopilot's own circle, in metres.
	HoldRadius float64
}

// Verdict is the gatekeeper's decision.
type Verdict struct {
	// Overruled says to fly the way out, since the plan leaves none that is as good. Obstacle is the limit in the plan's way.
	Overruled bool
	// Assured says that the way out keeps the whole margins. If not, Obstacle is what bars one, or None for the wind.
	Assured  bool
	Obstacle clearance.Limit
	Stray    Stray // from the way out, while overruled
}

// Cause says why a way out is not assured.
func (v *Verdict) Cause() string {
	if v.Obstacle == clearance.None {
		return "the wind is too strong to hold a circle"
	}
	return v.Obstacle.String() + " is too near"
}

// Gatekeeper holds a way out, and lets a plan pass only if it leaves a new one. The zero value holds none.
type Gatekeeper struct {
	airspace clearance.Airspace
	trial    trial
	last     int  // the manoeuvre that worked last, which is tried first
	next     int  // the one at which a search goes on
	failing  bool // the last search found nothing
	obstacle clearance.Limit

	way   WayOut
	track []Point // all of way's, as it was verified
	grade int     // its index in shares

	Steerer
	escape escape
}

// WayOut returns the one that is held, whose track is empty if there is none. It is valid until the next call.
func (g *Gatekeeper) WayOut() *WayOut { return &g.way }

// Forget drops the way out. Call it when someone else has been flying.
func (g *Gatekeeper) Forget() { g.way = WayOut{} }

// Doubt keeps the way out only as better than none. Call it when the aircraft may no longer be able to fly it.
func (g *Gatekeeper) Doubt() { g.grade = len(shares) - 1 }

// Decide looks for a way out that starts with the plan. If worthwhile is not nil, an assured way out is given up only for
// one whose circle that accepts, and is flown in any case.
func (g *Gatekeeper) Decide(s *Situation, worthwhile func(*Circle) bool) Verdict {
	g.airspace.Set(s.World)
	if s.Plan == nil {
		g.Forget()
		return Verdict{}
	}
	t := &g.trial
	t.Situation, t.airspace = s, &g.airspace
	for i := range t.plan {
		steps := int(longestPlan/step) + 2
		t.plan[i] = slices.Grow(t.plan[i][:0], steps)[:steps]
		s.Plan[i].Sample(Step, t.plan[i])
	}
	var verdict Verdict
	if worthwhile != nil {
		if verdict.Stray = g.recheck(s); g.assured() {
			if !g.search(0, worthwhile) {
				g.seekHeight(s)
			}
			return Verdict{Overruled: true, Assured: true, Obstacle: g.obstacle, Stray: verdict.Stray}
		}
	}
	found := g.search(0, nil)
	if !found {
		verdict.Stray = g.recheck(s)
		for grade := 1; !found && grade < len(shares) && (grade <= g.grade || len(g.way.Track) == 0); grade++ {
			found = g.search(grade, nil)
		}
	}
	g.failing = !found || g.grade > 0
	verdict.Overruled, verdict.Assured, verdict.Obstacle = !found && len(g.way.Track) > 0, g.assured(), g.obstacle
	return verdict
}

func (g *Gatekeeper) assured() bool { return len(g.way.Track) > 0 && g.grade == 0 }

// search commits to the first manoeuvre that keeps a grade of margins.
func (g *Gatekeeper) search(grade int, worthwhile func(*Circle) bool) bool {
	t := &g.trial
	if t.prepare(shares[grade]); !g.canHold(t.way.Gust, nil) {
		g.obstacle = clearance.None
		return false
	}
	budget, named := urgentSteps, grade > 0 || worthwhile != nil // The first limit met by a full search is the one to report.
	if t.worthwhile = worthwhile; g.failing || worthwhile != nil {
		budget = idleSteps
	} else if len(g.way.Track) == 0 {
		budget = math.MaxInt // Only a whole search can say that there is none.
	}
	if worthwhile == nil {
		t.worthwhile = func(*Circle) bool { return true }
	}
	// One new manoeuvre is tried however long the last one took.
	for tried, count := g.last, 0; count <= len(manoeuvres) && (t.steps < budget || count < 2); count++ {
		limit := t.fly(manoeuvres[tried], false)
		if !named && limit != clearance.None && limit != unsettled {
			g.obstacle, named = limit, true
		}
		// A climb that is not needed would only have to be undone.
		if limit == clearance.TerrainFloor || limit == clearance.FenceFloor || limit == clearance.Obstacle {
			limit = t.fly(manoeuvres[tried], true)
		}
		if limit == clearance.None && t.worthwhile(&t.way.Circle) {
			g.track = append(g.track[:0], t.way.Track...)
			g.way, g.way.Track, g.grade, g.last, g.next = t.way, g.track, grade, tried, 0
			if manoeuvres[tried].thread && len(g.track) < int(longestPlan/step) {
				g.last = 0 // The passage is ending, and a simpler one will do.
			}
			return true
		}
		tried, g.next = g.next, (g.next+1)%len(manoeuvres)
	}
	return false
}

// canHold reports whether the aircraft can make headway into the wind and, if a circle is given, turn on it with the wind behind.
// That does not matter where there is nothing to drift into.
func (g *Gatekeeper) canHold(gust float64, circle *Circle) bool {
	t := &g.trial
	airspeeds, wind := t.Limits.Airspeed.Value, t.World.Wind.Level().Norm()
	return !g.airspace.HasSides() || t.makesHeadway(gust) &&
		(circle == nil || t.Model.TurnRadius(airspeeds.Min+wind, t.Limits.steepestRoll(circle.side())) <= circle.Radius)
}

// seekHeight moves the circle on which the aircraft waits a little towards the height of the aim, if that is clear.
func (g *Gatekeeper) seekHeight(s *Situation) {
	const stride, near = 15, 3 // m
	moved := g.way
	if !moved.Circling() || s.World.FollowsTerrain() || math.Abs(moved.Track[0].Position.Down-moved.Circle.Centre.Down) > stride/2 {
		return
	}
	gap := projection.Symmetric(stride).Clamp(s.Aim.Down - moved.Circle.Centre.Down)
	if moved.Circle.Centre.Down += gap; math.Abs(gap) > near && moved.verifyCircle(&g.airspace, s.Policy.At(math.Inf(1), 1), &s.Limits) == clearance.None {
		g.way = moved
	}
}

// recheck brings the held way out up to the aircraft, and lowers its grade, or drops it, if the world has changed or the aircraft has left it.
func (g *Gatekeeper) recheck(s *Situation) (stray Stray) {
	way := &g.way
	if len(way.Track) == 0 {
		return stray
	}
	way.Model, way.Wind = s.Model, s.World.Wind
	way.Advance(s.State.Position, &s.Limits)
	stray = way.Stray(s.State.Position, &s.Limits)
	if whole := s.Policy.At(math.Inf(1), 1); math.Abs(stray.Right) > max(whole.Level, 2) || math.Abs(stray.Above) > max(whole.Vertical, 1) {
		g.Doubt()
	}
	for ; g.grade < len(shares) && g.canHold(way.Gust, &way.Circle); g.grade++ {
		limit := g.verify(s, recheckShare*shares[g.grade])
		if limit == clearance.None {
			return stray
		}
		g.obstacle = limit
	}
	g.Forget()
	return stray
}

func (g *Gatekeeper) verify(s *Situation, share float64) clearance.Limit {
	track := g.way.Track
	for k := 1; k < len(track); k++ {
		seconds := float64(len(g.track)-len(track)+k-1) * step
		if limit := g.airspace.Leg(track[k-1].Position, track[k].Position, s.Policy.At(seconds, share)); limit != clearance.None {
			return limit
		}
	}
	return g.way.verifyCircle(&g.airspace, s.Policy.At(math.Inf(1), share), &s.Limits)
}
