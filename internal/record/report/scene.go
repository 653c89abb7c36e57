package report

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	mostRoutes  = 20
	mostSpheres = 3000
	mostGrounds = 16
	groundPosts = 512 // along a side of a kept terrain
)

// scene is what the map shows besides the flight.
type scene struct {
	routes     [][]rollout.Vector // the last few; a goal is a route of one point
	found      []foundRoute
	keepHeight bool             // of the last
	fence      *rollout.Fence   // the last
	terrain    *rollout.Terrain // likewise
	grounds    thinned[*rollout.Terrain]
	spheres    []sphere
	known      map[guidance.Obstacle]int // index in spheres
	shapes     passedShapes
	end        rollout.Vector
}

// sphere is an obstacle that stands still.
type sphere struct {
	guidance.Obstacle
	from, until float64        // when it was there, s
	offset      rollout.Vector // from the aircraft, when that came nearest
}

func (s *scene) aim(points []rollout.Vector, keepHeight bool) {
	if len(points) > 0 && (len(s.routes) == 0 || !slices.Equal(points, s.routes[len(s.routes)-1])) {
		s.routes, s.keepHeight = append(s.routes[max(0, len(s.routes)-mostRoutes+1):], slices.Clone(points)), keepHeight
	}
}

func (s *scene) see(m *moment) {
	if s.end = m.state.Position; m.world.Fence != nil {
		s.fence = m.world.Fence
	}
	// A large elevation file reaches guidance as a window that moves with the aircraft.
	if terrain := m.world.Terrain; terrain != nil && terrain != s.terrain {
		s.terrain = terrain
		s.grounds.add(m.seconds, coarsen(terrain), mostGrounds)
	}
	s.shapes.see(m.world.Shapes, m.state.Position)
	if s.known == nil {
		s.known = map[guidance.Obstacle]int{}
	}
	for _, obstacle := range m.obstacles {
		offset := obstacle.Position.Sub(m.state.Position)
		if i, known := s.known[obstacle]; known {
			if s.spheres[i].until = m.seconds; offset.Dot(offset) < s.spheres[i].offset.Dot(s.spheres[i].offset) {
				s.spheres[i].offset = offset
			}
		} else if s.willKeep(obstacle) {
			s.known[obstacle], s.spheres = len(s.spheres), append(s.spheres, sphere{obstacle, m.seconds, m.seconds, offset})
		}
	}
}

func (s *scene) willKeep(obstacle guidance.Obstacle) bool {
	return obstacle.Velocity == rollout.Vector{} && len(s.spheres) < mostSpheres
}

func coarsen(terrain *rollout.Terrain) *rollout.Terrain {
	stride := min(max(terrain.Rows, terrain.Columns)/groundPosts+1, terrain.Rows-1, terrain.Columns-1)
	coarse := rollout.Terrain{
		North: terrain.North, East: terrain.East, Spacing: terrain.Spacing * float64(stride),
		Rows: (terrain.Rows-1)/stride + 1, Columns: (terrain.Columns-1)/stride + 1,
	}
	for row := range coarse.Rows {
		for column := range coarse.Columns {
			coarse.Heights = append(coarse.Heights, terrain.Heights[(row*terrain.Columns+column)*stride])
		}
	}
	return &coarse
}

// groundHeight is NaN where no terrain of the flight knew it.
func (s *scene) groundHeight(north, east float64) float64 {
	height := s.terrain.Height(north, east)
	for i := len(s.grounds.items) - 1; i >= 0 && math.IsNaN(height); i-- {
		height = s.grounds.items[i].Height(north, east)
	}
	return height
}
