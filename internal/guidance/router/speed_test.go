package router

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func BenchmarkFind(b *testing.B) {
	random, flat := rand.New(rand.NewPCG(1, 1)), ground(func(_, _ float64) float64 { return 0 })
	for name, query := range map[string]Query{
		"free": ask(&rollout.World{Terrain: flat, Band: projection.Range{Min: 30, Max: math.Inf(1)}}, at(-1500, 0, 100), at(1500, 500, 100)),
		"wall": ask(&rollout.World{Fence: rollout.NewFence(box(1000, -500, 1100, 500, true))}, at(0, 0, 100), at(2100, 0, 100)),
		"maze": maze(random),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if route, err := Find(b.Context(), query); err != nil || route.Blocked != nil {
					b.Fatal(err, route)
				}
			}
		})
	}
}
