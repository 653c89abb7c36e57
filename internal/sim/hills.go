package sim

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// The paper's terrain is 4000 by 4000 by 100 m.
const (
	hillsWidth   = 4000.0 // m
	hillsRelief  = 100.0  // m
	hillsSpacing = 5.0    // m
	widestHill   = 400.0  // m, the lattice of the first octave
	hillOctaves  = 3
)

// generateHills returns gradient noise, centred on the origin, whose lowest point is at height 0.
func generateHills(random *rand.Rand) *rollout.Terrain {
	const posts = int(hillsWidth/hillsSpacing) + 1
	heights := make([]float32, posts*posts)
	for octave := range hillOctaves {
		lattice := math.Ldexp(widestHill, -octave)
		noise := newGradientNoise(random, int(hillsWidth/lattice)+3)
		// Noise is zero on its lattice. Shifted apart, the octaves share no such points.
		rowShift, columnShift := random.Float64(), random.Float64()
		for i := range heights {
			row, column := float64(i/posts)*hillsSpacing/lattice, float64(i%posts)*hillsSpacing/lattice
			heights[i] += float32(lattice * noise.at(row+rowShift, column+columnShift))
		}
	}
	lowest, highest := slices.Min(heights), slices.Max(heights)
	for i, height := range heights {
		heights[i] = (height - lowest) / (highest - lowest) * hillsRelief
	}
	return &rollout.Terrain{North: -hillsWidth / 2, East: -hillsWidth / 2, Spacing: hillsSpacing, Rows: posts, Columns: posts, Heights: heights}
}

// gradientNoise has a unit slope in a random direction at each point of a square lattice.
type gradientNoise struct {
	size   int
	slopes [][2]float64
}

func newGradientNoise(random *rand.Rand, size int) gradientNoise {
	noise := gradientNoise{size, make([][2]float64, size*size)}
	for i := range noise.slopes {
		noise.slopes[i][0], noise.slopes[i][1] = math.Sincos(2 * math.Pi * random.Float64())
	}
	return noise
}

func (n gradientNoise) at(row, column float64) (height float64) {
	for i := int(row); i <= int(row)+1; i++ {
		for j := int(column); j <= int(column)+1; j++ {
			slope, up, across := n.slopes[i*n.size+j], row-float64(i), column-float64(j)
			height += fade(up) * fade(across) * (slope[0]*up + slope[1]*across)
		}
	}
	return height
}

// fade falls from 1 at a lattice point to 0 at the next, with no slope or curvature at either.
func fade(offset float64) float64 {
	x := 1 - math.Abs(offset)
	return x * x * x * (10 + x*(6*x-15))
}
