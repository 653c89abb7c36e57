package sim

import (
	"math"
	"slices"
	"time"

	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// RouteTask sends aircraft of three speeds to goals that only a route reaches, in wind and gusts, with a wrong model.
// Each scene is built round a way, with no help from the router.
const RouteTask Task = "routes"

var mazes = layout{
	kinds: []sceneKind{
		{"maze", layMaze}, {"fenced cup", layFencedCup}, {name: "mountains"}, {"maze", layMaze}, {"cup of spheres", layCupOfSpheres}, {name: "mountains"}, {"horseshoe ridge", layHorseshoe},
	},
	mountains: layCrossing, flights: 500, wind: 1.0 / 3, toGoal: 40 * time.Minute,
}

// frame places points ahead of the origin and to the right, on a bearing.
type frame float64

func (f frame) at(along, across float64) rollout.Vector {
	return level(along, float64(f)).Add(level(across, float64(f)+math.Pi/2))
}

func (f frame) box(back, left, front, right float64, exclude bool) rollout.Zone {
	return rollout.Zone{Polygon: []rollout.Vector{f.at(back, left), f.at(front, left), f.at(front, right), f.at(back, right)}, Exclude: exclude}
}

// layMaze is a grid of rooms with exactly one way between any two. Many of its doors are too narrow to circle in.
func layMaze(s *Scenario, d dice, room float64) {
	rows, columns, f := 2+d.IntN(2), 2+d.IntN(3), frame(d.between(-math.Pi, math.Pi))
	half := d.between(5, 40) // of a wall's thickness
	size := 2 * (room + half)
	type cell struct{ row, column int }
	doors, depth := map[[2]cell]bool{}, map[cell]int{{}: 0}
	var farthest cell
	var carve func(from cell)
	carve = func(from cell) {
		for _, side := range d.Perm(4) {
			to := cell{from.row + [...]int{1, -1, 0, 0}[side], from.column + [...]int{0, 0, 1, -1}[side]}
			if _, seen := depth[to]; !seen && to.row >= 0 && to.row < rows && to.column >= 0 && to.column < columns {
				doors[[2]cell{from, to}], doors[[2]cell{to, from}], depth[to] = true, true, depth[from]+1
				if depth[to] > depth[farthest] && depth[to] <= 6 {
					farthest = to
				}
				carve(to)
			}
		}
	}
	carve(cell{})
	s.Zones = []rollout.Zone{f.box(-size/2, -size/2, size*(float64(rows)-0.5), size*(float64(columns)-0.5), false)}
	for i := range rows * columns {
		here := cell{i / columns, i % columns}
		along, across := size*float64(here.row), size*float64(here.column)
		for _, next := range [...]cell{{here.row + 1, here.column}, {here.row, here.column + 1}} {
			if next.row == rows || next.column == columns {
				continue
			}
			parts := [][2]float64{{-size/2 - half, size/2 + half}}
			if doors[[2]cell{here, next}] {
				width, middle := room*d.between(0.6, 1.3), room*d.between(-0.25, 0.25)
				parts = [][2]float64{{parts[0][0], middle - width/2}, {middle + width/2, parts[0][1]}}
			}
			for _, part := range parts {
				if next.row > here.row {
					s.Zones = append(s.Zones, f.box(along+size/2-half, across+part[0], along+size/2+half, across+part[1], true))
				} else {
					s.Zones = append(s.Zones, f.box(along+part[0], across+size/2-half, along+part[1], across+size/2+half, true))
				}
			}
		}
	}
	s.Start.Position.Down, s.Start.Yaw = -100, d.between(-math.Pi, math.Pi)
	s.Goal = f.at(size*float64(farthest.row), size*float64(farthest.column))
	s.Goal.Down = -d.between(60, 200)
}

// cup is a U that opens away from the goal. The aircraft starts inside it, or before its mouth.
type cup struct {
	frame
	mouth, bottom, left, right float64 // its inner faces, m
}

func layCup(s *Scenario, d dice, room, thickness float64) cup {
	c := cup{bottom: room * d.between(1, 3), left: -room * d.between(1, 1.8), right: room * d.between(1, 1.8)}
	if c.mouth = -room * d.between(0, 1.5); d.IntN(3) == 0 {
		c.mouth, c.bottom = room+thickness, c.bottom+room+thickness
	}
	c.frame = frame(s.enter(d, 100, c.bottom+thickness+room*d.between(1, 2)))
	return c
}

func layFencedCup(s *Scenario, d dice, room float64) {
	wall := d.between(10, 150)
	c := layCup(s, d, room, wall)
	s.Zones = []rollout.Zone{{Exclude: true, Polygon: []rollout.Vector{
		c.at(c.mouth, c.left), c.at(c.bottom, c.left), c.at(c.bottom, c.right), c.at(c.mouth, c.right),
		c.at(c.mouth, c.right+wall), c.at(c.bottom+wall, c.right+wall), c.at(c.bottom+wall, c.left-wall), c.at(c.mouth, c.left-wall),
	}}}
}

// layCupOfSpheres has a floor and a ceiling that leave no way under or over.
func layCupOfSpheres(s *Scenario, d dice, room float64) {
	radius := d.between(40, 70)
	c := layCup(s, d, room, 2*radius)
	corners := []rollout.Vector{c.at(c.mouth, c.left-radius), c.at(c.bottom+radius, c.left-radius), c.at(c.bottom+radius, c.right+radius), c.at(c.mouth, c.right+radius)}
	for i, to := range corners[1:] {
		count := math.Ceil(to.Sub(corners[i]).Norm() / radius)
		for k := range int(count) + i/2 {
			centre := clearance.Leg{From: corners[i], To: to}.At(float64(k) / count)
			centre.Down = s.Start.Position.Down
			s.Obstacles = append(s.Obstacles, rollout.Obstacle{Position: centre, Radius: radius})
		}
	}
	s.Params.Default("fence.floor", 100-radius)
	s.Params.Default("fence.ceiling", 100+radius)
}

// layHorseshoe is a ridge on a plain. Half have a ceiling that it rises through; over the others the aircraft may climb.
func layHorseshoe(s *Scenario, d dice, room float64) {
	foot, top := d.between(200, 400), d.between(250, 500)
	c := layCup(s, d, room, 2*foot)
	crest := []rollout.Vector{{North: c.mouth + foot, East: c.left - foot}, {North: c.bottom + foot, East: c.left - foot}, {North: c.bottom + foot, East: c.right + foot}, {North: c.mouth + foot, East: c.right + foot}}
	reach := math.Hypot(s.Goal.Level().Norm(), max(-c.left, c.right)+2*foot) + 2*room
	s.Params.Settings.Terrain.Grid = generateGround(reach, float64(c.frame), func(along, across float64) (height float64) {
		for i, to := range crest[1:] {
			height = max(height, top*(1-rollout.Vector{North: along, East: across}.DistanceToSegment(crest[i], to)/foot))
		}
		return height
	})
	if d.IntN(2) == 0 {
		s.Params.Default("fence.ceiling", d.between(150, top))
	}
}

// layCrossing joins two low places with high ground between them. Half have a ceiling, just over the lowest pass that is wide enough to circle in.
func layCrossing(s *Scenario, d dice, room float64, mountains *rollout.Terrain) (fits bool) {
	var airspace clearance.Airspace
	airspace.Set(&rollout.World{Terrain: mountains})
	spacing := room / 2
	rows, columns := int(mountains.Spacing*float64(mountains.Rows-1)/spacing), int(mountains.Spacing*float64(mountains.Columns-1)/spacing)
	place := func(i int) rollout.Vector {
		return rollout.Vector{North: mountains.North + spacing*float64(i/columns), East: mountains.East + spacing*float64(i%columns), Down: geo.MaxAltitude}
	}
	tops := make([]float64, rows*columns) // of the ground within room of each place
	for i := range tops {
		tops[i], _ = airspace.Lowest(clearance.Ring{Centre: place(i), Radius: room, Filled: true}, clearance.Margin{})
	}
	from, to, highest := 0, 0, math.Inf(-1)
	for tries, found := 0, 0; tries < 5000 && found < 20 && len(tops) > 0; tries++ {
		a, b := d.IntN(len(tops)), d.IntN(len(tops))
		if apart := place(a).Sub(place(b)).Norm(); apart < 2000 || apart > 5000 || math.IsInf(tops[a]+tops[b], 1) || math.Abs(tops[a]-tops[b]) > 500 {
			continue
		}
		middle := place(a).Add(place(b)).Scale(0.5)
		if found++; mountains.Height(middle.North, middle.East)-max(tops[a], tops[b]) > highest {
			from, to, highest = a, b, mountains.Height(middle.North, middle.East)-max(tops[a], tops[b])
		}
	}
	pass := lowestPass(tops, columns, from, to)
	if math.IsInf(highest, -1) || math.IsInf(pass, 1) {
		return false
	}
	s.Params.Settings.Terrain.Grid, s.Start.Position, s.Start.Yaw, s.Goal = mountains, place(from), d.between(-math.Pi, math.Pi), place(to)
	s.Start.Position.Down, s.Goal.Down = -tops[from]-d.between(50, 80), -tops[to]-d.between(50, 80)
	if d.IntN(2) == 0 {
		s.Params.Default("fence.ceiling", pass+d.between(100, 150))
	}
	return true
}

// lowestPass returns the least height at which two places of a grid are joined. Its edges are never crossed, since the ground beyond is unknown.
func lowestPass(tops []float64, columns, from, to int) float64 {
	heights := slices.Sorted(slices.Values(tops))
	first, _ := slices.BinarySearchFunc(heights, 0, func(height float64, _ int) int {
		reached, open := make([]bool, len(tops)), []int{from}
		for len(open) > 0 {
			i := open[len(open)-1]
			if open = open[:len(open)-1]; i >= 0 && i < len(tops) && !reached[i] && tops[i] <= height {
				reached[i], open = true, append(open, i-1, i+1, i-columns, i+columns)
			}
		}
		if reached[to] {
			return 1
		}
		return -1
	})
	if first == len(heights) {
		return math.Inf(1)
	}
	return heights[first]
}
