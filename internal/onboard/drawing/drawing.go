// Package drawing turns what guidance knows into shapes for a viewer. It needs no ROS.
package drawing

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/wellclear"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Viewers slow down past a few hundred markers, so only the nearest obstacles are drawn.
const (
	MaxObstacles = 300
	maxLabels    = 30

	headingTime = 5 // s of a moving obstacle's way
)

// Kind has the values of visualization_msgs/Marker's type.
type Kind int32

// The kinds. The first two stand at their one point.
const (
	Sphere    Kind = 2
	Text      Kind = 9
	Line      Kind = 4
	Segments  Kind = 5
	Triangles Kind = 11
)

// Colour has the fields of std_msgs/ColorRGBA.
type Colour struct{ R, G, B, A float32 }

var (
	red    = Colour{0.9, 0.25, 0.2, 0.6}
	orange = Colour{1, 0.6, 0.1, 0.9}
	blue   = Colour{0.3, 0.6, 1, 0.9}
	white  = Colour{1, 1, 1, 1}
)

// Shape is one marker.
type Shape struct {
	Layer   string // which a viewer can switch off
	Kind    Kind
	Points  []rollout.Vector
	Size    float64 // a diameter, a line's width or a letter's height, m
	Colour  Colour
	Colours []Colour // one for each point, or none
	Text    string
}

// Scene is a copy of a tick's picture, which another goroutine may draw.
type Scene struct {
	Aircraft  rollout.Vector
	Goal      *rollout.Vector // nil with none
	Obstacles []guidance.Obstacle
	Traffic   []wellclear.Intruder
	Solids    *rollout.Shapes
	Path      []rollout.Vector
	WayHome   []rollout.Vector
	Samples   []guidance.SampleTrack
	Fence     *rollout.Fence
	Terrain   *rollout.Terrain
}

// Capture must run on guidance's goroutine. With no plan, the aircraft is taken to be where it last was.
func Capture(output guidance.Output, aircraft rollout.Vector) Scene {
	picture := output.Picture
	world := picture.World()
	scene := Scene{Aircraft: aircraft, Obstacles: picture.Obstacles(), Traffic: picture.Traffic(), Path: picture.Path(), WayHome: picture.WayHome(), Solids: world.Shapes, Fence: world.Fence, Terrain: world.Terrain}
	if len(output.Plan) > 0 {
		scene.Aircraft, scene.Samples = output.Plan[0].Position, picture.Samples()
		if len(scene.Path) == 0 {
			scene.Goal = new(picture.Goal())
		}
	}
	return scene
}

// Shapes draws all but the terrain, which is large and seldom changes.
func (s Scene) Shapes() []Shape {
	shapes := slices.Concat(s.obstacleShapes(), s.trafficShapes(), s.solidShapes(), s.fenceShapes(), s.sampleShapes())
	if len(s.Path) > 1 {
		shapes = append(shapes, Shape{Layer: "path", Kind: Line, Points: s.Path, Size: 1.5, Colour: blue})
	}
	if len(s.WayHome) > 1 {
		shapes = append(shapes, Shape{Layer: "way home", Kind: Line, Points: s.WayHome, Size: 1, Colour: white})
	}
	if s.Goal != nil {
		shapes = append(shapes, Shape{Layer: "goal", Kind: Sphere, Points: []rollout.Vector{*s.Goal}, Size: 10, Colour: blue})
	}
	return shapes
}

func (s Scene) obstacleShapes() (shapes []Shape) {
	headings := Shape{Layer: "obstacle headings", Kind: Segments, Size: 1, Colour: red}
	for i, obstacle := range s.nearestObstacles() {
		at := obstacle.Position
		shapes = append(shapes, Shape{Layer: "obstacles", Kind: Sphere, Points: []rollout.Vector{at}, Size: 2 * obstacle.Radius, Colour: red})
		if obstacle.Velocity != (rollout.Vector{}) {
			headings.Points = append(headings.Points, at, obstacle.After(headingTime).Position)
		}
		if label := []rune(strings.TrimSpace(obstacle.ID)); i < maxLabels && len(label) > 0 {
			at.Down -= obstacle.Radius + 6
			shapes = append(shapes, Shape{
				Layer: "obstacle ids", Kind: Text, Points: []rollout.Vector{at}, Size: 8, Colour: white, Text: string(label[:min(len(label), 40)]),
			})
		}
	}
	if len(headings.Points) > 0 {
		shapes = append(shapes, headings)
	}
	return shapes
}

// nearestObstacles keeps a short sorted list, into which few of many thousands get.
func (s Scene) nearestObstacles() (nearest []guidance.Obstacle) {
	var clearances []float64
	for _, obstacle := range s.Obstacles {
		clearance := obstacle.Clearance(s.Aircraft)
		if len(nearest) == MaxObstacles && clearance >= clearances[MaxObstacles-1] {
			continue
		}
		at, _ := slices.BinarySearch(clearances, clearance)
		kept := min(len(nearest)+1, MaxObstacles)
		clearances, nearest = slices.Insert(clearances, at, clearance)[:kept], slices.Insert(nearest, at, obstacle)[:kept]
	}
	return nearest
}

// fenceShapes draws each zone as a cage from floor to ceiling. An open end is drawn a little beyond the aircraft.
func (s Scene) fenceShapes() (shapes []Shape) {
	const openReach = 300 // m
	if s.Fence == nil {
		return nil
	}
	floor, ceiling, zones := s.Fence.Heights.Min, s.Fence.Heights.Max, s.Fence.Zones
	if len(zones) == 0 { // Only heights: a ring round the aircraft at each.
		ring := outline(rollout.Zone{Centre: s.Aircraft, Radius: openReach})
		for _, height := range []float64{floor, ceiling} {
			if !math.IsInf(height, 0) {
				shapes = append(shapes, Shape{Layer: "fence", Kind: Segments, Points: cage(ring, height, height), Size: 1.5, Colour: orange})
			}
		}
		return shapes
	}
	inside, outside := Shape{Layer: "fence", Kind: Segments, Size: 1.5, Colour: orange}, Shape{Layer: "fence", Kind: Segments, Size: 1.5, Colour: red}
	for _, zone := range zones {
		shape := &inside
		if zone.Exclude {
			shape = &outside
		}
		heights := s.Fence.Heights
		if own := zone.Heights; own != nil {
			heights.Min, heights.Max = heights.Clamp(own.Min), heights.Clamp(own.Max)
		}
		heights = s.closed(heights)
		shape.Points = append(shape.Points, cage(outline(zone), heights.Min, heights.Max)...)
	}
	return slices.DeleteFunc([]Shape{inside, outside}, func(shape Shape) bool { return len(shape.Points) == 0 })
}

func outline(zone rollout.Zone) []rollout.Vector {
	const sides = 36
	corners := zone.Polygon
	for i := 0; len(zone.Polygon) == 0 && i < sides; i++ {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / sides)
		corners = append(corners, zone.Centre.Add(rollout.Vector{North: cos, East: sin}.Scale(zone.Radius)))
	}
	return corners
}

func cage(corners []rollout.Vector, floor, ceiling float64) (ends []rollout.Vector) {
	at := func(corner rollout.Vector, height float64) rollout.Vector {
		return rollout.Vector{North: corner.North, East: corner.East, Down: -height}
	}
	for i, from := range corners {
		to := corners[(i+1)%len(corners)]
		if ends = append(ends, at(from, floor), at(to, floor)); ceiling > floor {
			ends = append(ends, at(from, ceiling), at(to, ceiling), at(from, floor), at(from, ceiling))
		}
	}
	return ends
}

// sampleShapes colours by rank, since one collision costs more than all else together. The lowest cost is yellow, and the highest purple.
func (s Scene) sampleShapes() (shapes []Shape) {
	const mostPoints = 50
	ranked := slices.SortedFunc(slices.Values(s.Samples), func(a, b guidance.SampleTrack) int { return cmp.Compare(a.Cost, b.Cost) })
	for rank, sample := range ranked {
		colour := blend(Colour{1, 0.9, 0.15, 0.9}, Colour{0.45, 0.15, 0.65, 0.5}, float64(rank)/float64(max(len(ranked)-1, 1)))
		shape := Shape{Layer: "samples", Kind: Line, Size: 0.5, Colour: colour}
		for k := 0; k < len(sample.Track); k += max(len(sample.Track)/mostPoints, 1) {
			shape.Points = append(shape.Points, sample.Track[k].Position)
		}
		shapes = append(shapes, shape)
	}
	return shapes
}

func blend(from, to Colour, share float64) Colour {
	mix := func(a, b float32) float32 { return a + (b-a)*float32(share) }
	return Colour{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), mix(from.A, to.A)}
}
