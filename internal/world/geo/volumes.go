package geo

import (
	"fmt"
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Volumes are the obstacles or the geozones of a file, on Earth. They never change.
type Volumes struct {
	place textfile.Place
	list  []volume
}

// volume is an upright space to stay out of.
type volume struct {
	id     string
	points []Position // as in rollout.Shape, or else a line of walls
	line   bool
	radius float64 // m
	floor  height
	tops   []height // the highest counts
}

// Len returns how many there are. Each part of a feature counts.
func (v *Volumes) Len() int { return len(v.list) }

// Without leaves out those that have an identifier. It is an error if none has.
func (v *Volumes) Without(id string) (*Volumes, error) {
	rest := &Volumes{v.place, slices.DeleteFunc(slices.Clone(v.list), func(one volume) bool { return one.id == id })}
	if len(rest.list) < len(v.list) {
		return rest, nil
	}
	ids := make([]string, len(v.list))
	for i := range v.list {
		ids[i] = v.list[i].id
	}
	cure := ""
	if nearest, found := textfile.Nearest(id, ids); found {
		cure = fmt.Sprintf("; did you mean %s?", textfile.Quote(nearest))
	}
	return nil, v.place.Errorf("has no restricted geozone %s%s", textfile.Quote(id), cure)
}

// Cut is the part of some Volumes that reaches into an area of the local frame. It has no heights until it is stood on the ground.
type Cut struct {
	Shapes []rollout.Shape
	Count  int // of the volumes; a line has a shape for each span

	origin  Origin
	area    Area
	volumes []*volume // of each shape
}

// Cut lays out what reaches into an area. It is an error if the whole file is for another place.
func (v *Volumes) Cut(origin Origin, area Area) (*Cut, error) {
	cut, nearest := &Cut{origin: origin, area: area}, Position{}
	least := math.Inf(1)
	for i := range v.list {
		one, before := &v.list[i], len(cut.Shapes)
		distance := origin.Distance(one.points[0])
		if distance < least {
			least, nearest = distance, one.points[0]
		}
		if distance > 4*MaxRange { // The far side of the Earth would fold back onto the frame.
			continue
		}
		points := make([]rollout.Vector, len(one.points))
		for j, point := range one.points {
			points[j] = origin.Local(point).Level()
		}
		if !one.line {
			cut.add(one, points)
		}
		for j := 1; one.line && j < len(points); j++ {
			cut.add(one, points[j-1:j+1])
		}
		cut.Count += min(len(cut.Shapes)-before, 1)
	}
	if _, err := origin.place(nearest); err != nil && len(cut.Shapes) == 0 && len(v.list) > 0 {
		return nil, v.place.Errorf("nothing in it is near: %w", err)
	}
	return cut, nil
}

func (c *Cut) add(one *volume, points []rollout.Vector) {
	if !c.area.meets(Around(one.radius, points...)) {
		return
	}
	if len(points) > plainCorners {
		if points = trim(points, c.area); len(points) < 3 {
			return
		}
	}
	c.Shapes, c.volumes = append(c.Shapes, rollout.Shape{ID: one.id, Points: points, Radius: one.radius}), append(c.volumes, one)
}

func (a Area) meets(b Area) bool {
	return a.South <= b.North && b.South <= a.North && a.West <= b.East && b.West <= a.East
}

func (v *volume) onGround() bool {
	return v.floor.datum == Ground || slices.ContainsFunc(v.tops, func(top height) bool { return top.datum == Ground })
}

// Ground returns the area whose ground the heights depend on, if any do.
func (c *Cut) Ground() (area Area, needed bool) {
	const margin = 100 // m, for the posts round a point
	area = Around(0)
	for i, shape := range c.Shapes {
		if c.volumes[i].onGround() {
			area, needed = area.Join(Around(margin+shape.Radius, shape.Points...)), true
		}
	}
	return Area{max(area.South, c.area.South), max(area.West, c.area.West), min(area.North, c.area.North), min(area.East, c.area.East)}, needed
}

// Stand gives the shapes their heights. A top counts from the highest ground under the shape, and a floor from the lowest.
// Where the terrain knows none of that, all of its ground counts. With none at all, the ground is level, at a height above the origin.
func (c *Cut) Stand(terrain *rollout.Terrain, level float64) {
	anywhere := noHeights()
	if terrain != nil {
		for _, post := range terrain.Heights {
			anywhere = including(anywhere, post)
		}
	}
	if anywhere.Min > anywhere.Max {
		anywhere, terrain = projection.Range{Min: level, Max: level}, nil
	}
	for i, one := range c.volumes {
		shape, ground := &c.Shapes[i], anywhere
		if terrain != nil && one.onGround() {
			if under := groundUnder(shape, terrain); under.Min <= under.Max {
				ground = under
			}
		}
		shape.Heights = projection.Range{Min: c.heightOf(one.floor, ground.Min), Max: math.Inf(-1)}
		for _, top := range one.tops {
			shape.Heights.Max = max(shape.Heights.Max, c.heightOf(top, ground.Max))
		}
		// Limits with two datums may cross on this ground, and an obstacle still needs some thickness.
		shape.Heights.Min = min(shape.Heights.Min, shape.Heights.Max-1)
	}
}

func (c *Cut) heightOf(h height, ground float64) float64 {
	if h.datum == Ground {
		return ground + h.metres
	}
	return h.metres - c.origin.Altitude
}

func noHeights() projection.Range { return projection.Range{Min: math.Inf(1), Max: math.Inf(-1)} }

// including passes over unknown ground.
func including(heights projection.Range, post float32) projection.Range {
	if height := float64(post); !math.IsNaN(height) {
		return projection.Range{Min: min(heights.Min, height), Max: max(heights.Max, height)}
	}
	return heights
}

// groundUnder returns the heights of all the posts that shape the ground under a shape.
func groundUnder(shape *rollout.Shape, terrain *rollout.Terrain) projection.Range {
	heights, reach := noHeights(), terrain.Spacing*math.Sqrt2
	area := Around(shape.Radius+reach, shape.Points...)
	posts := func(low, high float64, count int) (first, last int) {
		return max(int(math.Ceil(low/terrain.Spacing)), 0), min(int(math.Floor(high/terrain.Spacing)), count-1)
	}
	south, north := posts(area.South-terrain.North, area.North-terrain.North, terrain.Rows)
	west, east := posts(area.West-terrain.East, area.East-terrain.East, terrain.Columns)
	for row := south; row <= north; row++ {
		for column := west; column <= east; {
			at := rollout.Vector{North: terrain.North + float64(row)*terrain.Spacing, East: terrain.East + float64(column)*terrain.Spacing}
			// The posts that are nearer than the outline lie on the same side of it.
			beyond := shape.LevelClearance(at) - reach
			next := min(column+1+int(math.Abs(beyond)/terrain.Spacing), east+1)
			for ; beyond <= 0 && column < next; column++ {
				heights = including(heights, terrain.Heights[row*terrain.Columns+column])
			}
			column = next
		}
	}
	return heights
}
