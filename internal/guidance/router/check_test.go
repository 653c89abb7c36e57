package router

import (
	"math"
	"slices"
	"testing"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// inspector judges a route from the world's own shapes and the aircraft's own limits, with none of the router's or Airspace's code.
type inspector struct {
	testing.TB
	*Query
}

// breach names the limit that a point is within a share of the margins of.
func (in inspector) breach(p rollout.Vector, share float64) string {
	world, margin := in.World, in.Policy.At(math.Inf(1), share)
	if fence := atHeight(world.Fence, -p.Down, margin.Vertical); fence != nil && (fence.WallClearance(p) < margin.Beside || fence.HeightClearance(p) < margin.Vertical) {
		return "the fence"
	}
	for _, obstacle := range world.Obstacles {
		if obstacle.Clearance(p) < margin.Beside {
			return "an obstacle"
		}
	}
	for _, aside := range []rollout.Vector{{}, {North: 1}, {North: -1}, {East: 1}, {East: -1}} {
		if !(world.HeightAboveGround(p.Add(aside.Scale(margin.Level))) >= world.Band.Min+margin.Vertical) {
			return "the ground"
		}
	}
	return ""
}

// atHeight leaves out the zones to avoid that a height passes over or under. Their floors and ceilings get the vertical margin, and not that of a wall.
func atHeight(fence *rollout.Fence, height, margin float64) *rollout.Fence {
	passed := func(zone rollout.Zone) bool {
		return zone.Exclude && zone.Heights != nil && (height <= zone.Heights.Min-margin || height >= zone.Heights.Max+margin)
	}
	if fence == nil || !slices.ContainsFunc(fence.Zones, passed) {
		return fence
	}
	return &rollout.Fence{Zones: slices.DeleteFunc(slices.Clone(fence.Zones), passed), Union: fence.Union, Heights: fence.Heights}
}

// line samples a polyline every 2 m, for clearance and gradient.
func (in inspector) line(what string, points []rollout.Vector) {
	in.Helper()
	for i, to := range points[1:] {
		way := to.Sub(points[i])
		for done := 0.0; done < way.Norm(); done += 2 {
			p, share := points[i].Add(way.Scale(done/way.Norm())), 0.9
			if p.Sub(in.Start).Norm() < 200 {
				share = 0
			}
			if limit := in.breach(p, share); limit != "" {
				in.Fatalf("%s is too near %s at %+v", what, limit, p)
			}
			if share > 0 && in.World.FollowsTerrain() && in.World.HeightAboveGround(p) > in.World.Band.Max {
				in.Fatalf("%s is over the band at %+v", what, p)
			}
		}
		if run := way.Level().Norm(); run > 0.01 {
			slowest := in.Limits.Airspeed.Value.Min
			pitch := -way.Down / run * rollout.Headway(slowest, in.World.Wind, way) / slowest
			if limits := in.Limits.Pitch.Value; pitch > limits.Max || pitch < limits.Min {
				in.Fatalf("%s needs a pitch of %.3f at %+v", what, pitch, to)
			}
		}
	}
}

// turns takes the circle through each three points, and the roll that it needs in the wind.
func (in inspector) turns(track []rollout.Vector) {
	in.Helper()
	for i := 2; i < len(track); i++ {
		a, b := track[i-1].Sub(track[i-2]).Level(), track[i].Sub(track[i-1]).Level()
		if min(a.Norm(), b.Norm()) < 1e-3 {
			continue
		}
		angle := math.Abs(math.Atan2(a.North*b.East-a.East*b.North, a.Dot(b)))
		curvature, airspeed, way := 2*angle/(a.Norm()+b.Norm()), max(in.Airspeed, in.Limits.Airspeed.Value.Min), a.Add(b)
		speed := rollout.Headway(airspeed, in.World.Wind, way)
		cosCrab := (speed - in.World.Wind.Level().Dot(way)/way.Norm()) / airspeed
		if roll := math.Atan(speed * speed * curvature / (rollout.Gravity * cosCrab)); roll > 1.01*in.Limits.Roll.Value.Max {
			in.Fatalf("the track needs a roll of %.3f at %+v", roll, track[i-1])
		}
	}
}

func (in inspector) ringFits(centre rollout.Vector, radius, share float64) bool {
	for angle := 0.0; angle < 2*math.Pi; angle += 0.1 {
		if in.breach(centre.Add(at(math.Cos(angle), math.Sin(angle), 0).Scale(radius)), share) != "" {
			return false
		}
	}
	return true
}

// waysOut wants room for a circle well within the longest way out.
func (in inspector) waysOut(track []rollout.Vector) {
	in.Helper()
	slowest, wind, narrow := in.Limits.Airspeed.Value.Min, in.World.Wind.Norm(), 0.0
	radius := in.Model.TurnRadius(slowest+wind, in.Limits.Roll.Value.Max)
	for i := 1; i < len(track); i++ {
		way := track[i].Sub(track[i-1]).Level()
		right := at(-way.East, way.North, 0).Scale(radius / way.Norm())
		if narrow += way.Norm() / (slowest - wind); narrow > 20 && (in.ringFits(track[i].Add(right), radius, 0.9) || in.ringFits(track[i].Sub(right), radius, 0.9)) {
			narrow = 0
		} else if narrow > 0.7*wayout.LongestTrack.Seconds() {
			in.Fatalf("no circle has fitted for %.0f s at %+v", narrow, track[i])
		}
	}
}

// rounded cuts each corner with a parabola from where a turn of a radius would start, or from the middle of a short leg.
func rounded(points []rollout.Vector, radius float64) []rollout.Vector {
	flown := []rollout.Vector{points[0]}
	for i := 1; i < len(points)-1; i++ {
		back, on := points[i-1].Sub(points[i]), points[i+1].Sub(points[i])
		a, b := back.Level().Norm(), on.Level().Norm()
		reach := min(radius*min(math.Tan(math.Acos(max(min(-back.Level().Dot(on)/(a*b), 1), -1))/2), 2), a/2, b/2)
		if !(reach > 0.01) {
			flown = append(flown, points[i])
			continue
		}
		var cut [9]rollout.Vector
		var run [len(cut)]float64
		for k := range cut {
			share := float64(k) / 8
			if cut[k] = points[i].Add(back.Scale(reach / a * (1 - share) * (1 - share))).Add(on.Scale(reach / b * share * share)); k > 0 {
				run[k] = run[k-1] + cut[k].Sub(cut[k-1]).Level().Norm()
			}
		}
		for k, p := range cut { // The height changes evenly along it.
			p.Down = cut[0].Down + (cut[8].Down-cut[0].Down)*run[k]/run[8]
			flown = append(flown, p)
		}
	}
	return append(flown, points[len(points)-1])
}

// inspect finds a query's route, and checks all that holds with or without a way to the target.
func inspect(tb testing.TB, query Query) *Route {
	tb.Helper()
	route, err := Find(tb.Context(), query)
	if err != nil {
		tb.Fatal(err)
	}
	if len(route.Legs) == 0 {
		return route
	}
	in := inspector{tb, &query}
	track, waypoints := []rollout.Vector{query.Start}, []rollout.Vector{query.Start}
	for i, leg := range route.Legs {
		if gap := leg.Track[0].Sub(track[len(track)-1]).Norm(); gap > 1e-3 {
			tb.Fatalf("leg %d starts %g m from the last one's end", i, gap)
		}
		track, waypoints = append(track, leg.Track[1:]...), append(waypoints, leg.Waypoints...)
		miss := track[len(track)-1].Sub(query.Targets[i].Position)
		if query.World.FollowsTerrain() {
			miss.Down = 0
		}
		if (route.Blocked == nil || i < route.Blocked.Target) && miss.Norm() > 1e-3 {
			tb.Fatalf("leg %d misses its target by %+v", i, miss)
		}
	}
	behind := query.Start.Sub(at(math.Cos(query.Course), math.Sin(query.Course), 0))
	in.turns(append([]rollout.Vector{behind}, track...))
	in.line("the track", track)
	in.line("the waypoints' line", waypoints)
	in.line("the rounded line", rounded(waypoints, route.Radius))
	in.waysOut(track)
	circle := route.Circle
	if off := circle.Centre.Sub(track[len(track)-1]).Norm() - circle.Radius; circle.Radius == 0 || math.Abs(off) > 1e-3 || !in.ringFits(circle.Centre, circle.Radius, 0.9) {
		tb.Fatalf("the route does not end on a clear circle: %+v; blocked: %v", circle, route.Blocked)
	}
	return route
}

// arrives is inspect for a query that has a way.
func arrives(tb testing.TB, query Query) *Route {
	tb.Helper()
	route := inspect(tb, query)
	if route.Blocked != nil {
		tb.Fatalf("no route: %v", route.Blocked)
	}
	return route
}
