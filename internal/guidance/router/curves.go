package router

import (
	"cmp"
	"math"
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// pose is a level position, and a course in radians clockwise from north.
type pose struct {
	at     rollout.Vector
	course float64
}

// arc is a piece of a level track. Its curvature is in 1/m, positive to the right, and 0 for a straight.
type arc struct{ curvature, length float64 }

// curve is a turn, a straight and a turn, any of which may have no length.
type curve [3]arc

// sides are right and left, as the sign of a curvature.
var sides = [...]float64{1, -1}

func along(course float64) rollout.Vector {
	sin, cos := math.Sincos(course)
	return rollout.Vector{North: cos, East: sin}
}

func courseOf(way rollout.Vector) float64 { return math.Atan2(way.East, way.North) }

func (p pose) position(height float64) rollout.Vector {
	return rollout.Vector{North: p.at.North, East: p.at.East, Down: -height}
}

// centre is that of a turn whose radius is positive to the right.
func (p pose) centre(radius float64) rollout.Vector {
	return p.at.Add(along(p.course + math.Pi/2).Scale(radius))
}

func (a arc) turn() float64 { return a.curvature * a.length }

func (a arc) chord() float64 {
	if a.curvature == 0 {
		return a.length
	}
	return 2 * math.Sin(a.turn()/2) / a.curvature
}

func (p pose) after(a arc) pose {
	return pose{p.at.Add(along(p.course + a.turn()/2).Scale(a.chord())), p.course + a.turn()}
}

func lengthOf(arcs []arc) (metres float64) {
	for _, a := range arcs {
		metres += a.length
	}
	return metres
}

// turning returns the turn from one course to another, with a radius that is positive to the right.
func turning(from, to, radius float64) arc {
	const hair = 1e-7 // rad; rounding must not make a whole lap of no turn
	angle := math.Remainder((to-from)*math.Copysign(1, radius), 2*math.Pi)
	if angle < -hair {
		angle += 2 * math.Pi
	}
	return arc{1 / radius, max(angle, 0) * math.Abs(radius)}
}

// tangent joins a pose's circle to another. A last radius of 0 makes that a point, reached on any course.
func tangent(from pose, first float64, to pose, last float64) (_ curve, exists bool) {
	way := to.centre(last).Sub(from.centre(first))
	squared := way.Dot(way) - (last-first)*(last-first)
	if squared < -1e-3 { // A point on both circles must not seem to be inside both.
		return curve{}, false
	}
	straight := math.Sqrt(max(squared, 0))
	course := courseOf(way) - math.Atan2(last-first, straight)
	joined := curve{turning(from.course, course, first), {0, straight}}
	if last != 0 {
		joined[2] = turning(course, to.course, last)
	}
	return joined, true
}

// curvesToPoint returns a turn and a straight to each side that has one, the shorter first.
func curvesToPoint(from pose, to rollout.Vector, radius float64) (curves []curve) {
	for _, side := range sides {
		if joined, exists := tangent(from, side*radius, pose{at: to.Level()}, 0); exists {
			curves = append(curves, joined)
		}
	}
	return shortestFirst(curves)
}

// curveToPose returns the shortest of Dubins' curves with a straight in the middle.
func curveToPose(from, to pose, radius float64) curve {
	best := curve{{length: math.Inf(1)}}
	for _, first := range sides {
		for _, last := range sides {
			if joined, exists := tangent(from, first*radius, to, last*radius); exists && lengthOf(joined[:]) < lengthOf(best[:]) {
				best = joined
			}
		}
	}
	return best
}

func shortestFirst(curves []curve) []curve {
	slices.SortStableFunc(curves, func(a, b curve) int { return cmp.Compare(lengthOf(a[:]), lengthOf(b[:])) })
	return curves
}
