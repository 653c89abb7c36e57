package bench

import (
	"math"
	"math/rand/v2"
	"strconv"
	"sync"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// The standard scene is like the paper's, with wind.
const (
	standardObstacles = 100
	fieldReach        = 800.0 // m from the middle to each side
	fieldHeight       = 100.0 // m from the middle to the top and the bottom
	elbowRoom         = 150.0 // m between any sphere's centre and the start or the goal

	hillsReach   = 2000.0 // m
	hillsSpacing = 10.0   // m
	fenceCorners = 12
)

var (
	goal  = rollout.Vector{North: 400, East: 250, Down: -20}
	wind  = rollout.Vector{North: -3, East: 4}
	start = rollout.State{Yaw: -math.Pi / 2, Flown: rollout.Command{Airspeed: 16}}
	band  = projection.Range{Min: 30, Max: 60}
)

// Ground is what a scene has besides spheres.
type Ground string

// The grounds. The large one is the same hills, in a grid with 100 times the posts.
const (
	NoGround      Ground = ""
	Hills         Ground = "terrain"
	LargeHills    Ground = "terrain x100"
	HillsAndFence Ground = "terrain and fence"
	// MixedShapes has cylinders, prisms and wires in place of three in four of the spheres.
	MixedShapes Ground = "mixed shapes"
)

const largeHillsScale = 10

// spheres returns a field at the standard density. A larger field holds every smaller one.
func spheres(count int) []rollout.Obstacle {
	random := rand.New(rand.NewPCG(1, 1))
	share := func() float64 { return 2*random.Float64() - 1 }
	field := make([]rollout.Obstacle, 0, count)
	for len(field) < count {
		// Each further sphere lies on a square that is larger by one sphere's share of the area.
		north, east := share(), share()
		scale := fieldReach * math.Sqrt(float64(len(field)+1)/standardObstacles) / max(math.Abs(north), math.Abs(east))
		if len(field) < standardObstacles {
			scale = fieldReach
		}
		centre := rollout.Vector{North: north * scale, East: east * scale, Down: fieldHeight * share()}
		if radius := 25 + 5*share(); min(centre.Norm(), centre.Sub(goal).Norm()) >= elbowRoom {
			field = append(field, rollout.Obstacle{Position: centre, Radius: radius})
		}
	}
	return field
}

// shapeFor returns a mast, an L-shaped building or 200 m of wire, by turns. The first two reach from below up to the sphere's top.
func shapeFor(sphere rollout.Obstacle, number int) rollout.Shape {
	sin, cos := math.Sincos(float64(number))
	at := func(along, across float64) rollout.Vector {
		return sphere.Position.Add(rollout.Vector{North: along*cos - across*sin, East: along*sin + across*cos}.Scale(sphere.Radius))
	}
	heights := projection.Range{Min: math.Inf(-1), Max: sphere.Radius - sphere.Position.Down}
	switch number % 4 {
	case 1:
		return rollout.Shape{Points: []rollout.Vector{sphere.Position}, Radius: sphere.Radius, Heights: heights}
	case 2:
		return rollout.Shape{Points: []rollout.Vector{at(-1, -1), at(1, -1), at(1, 0), at(0, 0), at(0, 1), at(-1, 1)}, Heights: heights}
	}
	return rollout.Spans("", 1, at(-100/sphere.Radius, 0), at(100/sphere.Radius, 0))[0]
}

// hills returns waves of 60 m from trough to crest, which put the start in the middle of the band.
func hills(reach float64) *rollout.Terrain {
	posts := int(2*reach/hillsSpacing) + 1
	waves := make([]float32, posts)
	for i := range waves {
		at := float64(i)*hillsSpacing - reach
		waves[i] = float32(12*math.Sin(at/170) + 3*math.Sin(at/60))
	}
	heights := make([]float32, 0, posts*posts)
	for _, northward := range waves {
		for _, eastward := range waves {
			heights = append(heights, northward+eastward-float32(band.Min+band.Max)/2)
		}
	}
	return &rollout.Terrain{North: -reach, East: -reach, Spacing: hillsSpacing, Rows: posts, Columns: posts, Heights: heights}
}

var standardHills = sync.OnceValue(func() *rollout.Terrain { return hills(hillsReach) })

// fence returns a concave polygon, a circle to keep out of, a floor and a ceiling. Some samples cross its walls at every tick.
func fence() *rollout.Fence {
	middle, corners := goal.Level().Scale(0.5), make([]rollout.Vector, fenceCorners)
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / fenceCorners)
		corners[i] = middle.Add(rollout.Vector{North: cos, East: sin}.Scale(600 - 100*float64(i%2)))
	}
	walls := rollout.NewFence(rollout.Zone{Polygon: corners}, rollout.Zone{Centre: rollout.Vector{North: 100, East: 300}, Radius: 60, Exclude: true})
	walls.Heights = projection.Range{Min: -100, Max: 120}
	return walls
}

// sceneInputs tell guidance all that does not change in flight.
func sceneInputs(obstacles int, ground Ground) []guidance.Input {
	field := guidance.Obstacles{Source: "map"}
	var shapes []rollout.Shape
	for i, sphere := range spheres(obstacles) {
		if ground == MixedShapes && i%4 > 0 {
			shapes = append(shapes, shapeFor(sphere, i))
			continue
		}
		field.List = append(field.List, guidance.Obstacle{ID: strconv.Itoa(i), Obstacle: sphere})
	}
	inputs := []guidance.Input{field, guidance.Goal{Position: goal}}
	switch ground {
	case MixedShapes:
		return append(inputs, guidance.Shapes{Source: "map", List: shapes})
	case Hills:
		return append(inputs, guidance.Terrain{Grid: standardHills(), Band: band})
	case LargeHills:
		return append(inputs, guidance.Terrain{Grid: hills(largeHillsScale * hillsReach), Band: band})
	case HillsAndFence:
		return append(inputs, guidance.Terrain{Grid: standardHills(), Band: band}, guidance.Fence{Fence: fence()})
	}
	return inputs
}
