package cloud

import (
	"math"
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// Directions are counted in bins of equal solid angle, about 6 degrees wide.
	azimuths, elevations = 64, 20
	// narrowestView is the least solid angle, in steradians, that a sensor is taken to scan. A cloud of a lone mast shows less.
	narrowestView = 0.4
	// guardShells is how many to each side of a shell have a say in its clutter. A wall fills fewer than half of them.
	guardShells = 4
	// unevenness allows for clutter that is denser in one direction than in the mean.
	unevenness = 2
	// quietest is the fewest stray returns in a shell that are ever assumed.
	quietest = 0.05
	// smoothing is the weight of each cloud in the running means.
	smoothing = 0.1
)

// clutter estimates how often rain, dust and noise hit a cube. It does so for each shell round the aircraft, one cell thick,
// since they thin out with range. They fill a volume, where an obstacle is only a surface or a line.
type clutter struct {
	cell       float64 // m
	nearest    int     // the first shell within range
	shells     []shell
	directions [azimuths * elevations]bool // with unexplained returns in this cloud
}

type shell struct {
	hit          float64 // cubes, in this cloud
	share, usual float64 // of the cubes in view that were hit, in the last cloud and in the mean
	chance       float64
}

func newClutter(s *Settings) clutter {
	return clutter{cell: s.Cell, nearest: int(s.Range[0] / s.Cell), shells: make([]shell, int(s.Range[1]/s.Cell)+2)}
}

// count takes one cube, by the offset of a return from the aircraft, and returns its shell.
func (c *clutter) count(offset rollout.Vector) int {
	distance := max(offset.Norm(), 1e-9)
	azimuth := int((math.Atan2(offset.East, offset.North)/(2*math.Pi) + 0.5) * azimuths)
	elevation := int((offset.Down/distance + 1) / 2 * elevations)
	c.directions[min(azimuth, azimuths-1)*elevations+min(elevation, elevations-1)] = true
	index := int(distance / c.cell)
	c.shells[index].hit++
	return index
}

// estimate ends a cloud.
func (c *clutter) estimate() {
	view := 0.0
	for _, seen := range c.directions {
		if seen {
			view += 4 * math.Pi / (azimuths * elevations)
		}
	}
	clear(c.directions[:])
	for i := range c.shells {
		s, radius := &c.shells[i], float64(i)+0.5
		s.share, s.hit = max(s.hit, quietest)/(max(view, narrowestView)*radius*radius), 0
		s.usual += smoothing * (s.share - s.usual)
	}
	for i := range c.shells {
		// The mean resolves a thin drizzle, and the last cloud a sudden shower.
		around := c.shells[min(max(i-guardShells, c.nearest), i):min(i+guardShells+1, len(c.shells))]
		share := max(median(around, func(s *shell) float64 { return s.share }), median(around, func(s *shell) float64 { return s.usual }))
		c.shells[i].chance = min(unevenness*share, 1)
	}
}

// chance returns that of a stray return in one cube of a shell, in one cloud.
func (c *clutter) chance(shell int) float64 { return c.shells[shell].chance }

func median(shells []shell, of func(*shell) float64) float64 {
	values := make([]float64, 0, 2*guardShells+1)
	for i := range shells {
		values = append(values, of(&shells[i]))
	}
	slices.Sort(values)
	return values[len(values)/2]
}
