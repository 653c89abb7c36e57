package geo

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pimppi/pimppi/pkg/rollout"
)

func box(south, west, north, east float64) rollout.Zone {
	return rollout.Zone{Polygon: []rollout.Vector{{North: south, East: west}, {North: south, East: east}, {North: north, East: east}, {North: north, East: west}}}
}

func TestUnitedZones(t *testing.T) {
	for name, test := range map[string]struct {
		zones        []rollout.Zone
		count, holes int
		at           rollout.Vector
		clearance    float64
	}{
		"overlapping":    {[]rollout.Zone{box(0, 0, 100, 100), box(50, 0, 200, 100)}, 2, 0, rollout.Vector{North: 100, East: 50}, 50},
		"side by side":   {[]rollout.Zone{box(0, 0, 100, 100), box(100, 20, 200, 80)}, 2, 0, rollout.Vector{North: 100, East: 50}, 30},
		"twice the same": {[]rollout.Zone{box(0, 0, 100, 100), box(0, 0, 100, 100)}, 2, 0, rollout.Vector{North: 50, East: 50}, 50},
		"inside another": {[]rollout.Zone{{Radius: 10}, box(-90, -90, 90, 90)}, 2, 0, rollout.Vector{}, 90},
		"at a corner":    {[]rollout.Zone{box(0, 0, 100, 100), box(100, 100, 200, 200)}, 1, 0, rollout.Vector{North: 150, East: 100}, -50},
		"round a hole": {
			[]rollout.Zone{box(0, 0, 300, 100), box(0, 200, 300, 300), box(0, 0, 100, 300), box(200, 0, 300, 300), box(140, 140, 160, 160)},
			4, 1, rollout.Vector{North: 150, East: 150}, -50,
		},
	} {
		merged, count := Unite(test.zones, 0, rollout.MaxFenceVertices)
		if got := rollout.NewFence(merged...).Clearance(test.at); count != test.count || len(merged) != 1+test.holes || math.Abs(got-test.clearance) > 1e-9 {
			t.Errorf("%s: %d zones give a clearance of %g in %+v", name, count, got, merged)
		}
	}
	if merged, count := Unite([]rollout.Zone{{Radius: 100}, box(0, 0, 200, 200)}, 1, 50); count != 1 || Vertices(merged) != 4 {
		t.Errorf("with too many vertices it gives %+v", merged)
	}
}

// Boxes on a coarse grid share edges and corners in every way.
func TestAUnionAllowsWhatItsZonesDoAndNoMore(t *testing.T) {
	random, whole := rand.New(rand.NewPCG(1, 2)), 0
	for range 150 {
		zones, post := make([]rollout.Zone, 2+random.IntN(5)), func() float64 { return 100 * float64(random.IntN(4)) }
		for i := range zones {
			south, west := post(), post()
			if zones[i] = box(south, west, south+100+post(), west+100+post()); random.IntN(6) == 0 {
				zones[i] = rollout.Zone{Centre: rollout.Vector{North: 600 * random.Float64(), East: 600 * random.Float64()}, Radius: 50 + 200*random.Float64()}
			}
		}
		merged, count := Unite(zones, 0, rollout.MaxFenceVertices)
		if count == len(zones) {
			whole++
		}
		for range 100 {
			at := rollout.Vector{North: 900*random.Float64() - 100, East: 900*random.Float64() - 100}
			within := func(zones []rollout.Zone, depth float64) bool {
				return slices.ContainsFunc(zones, func(zone rollout.Zone) bool { return zone.Clearance(at) > depth })
			}
			if allowed := rollout.NewFence(merged...).Clearance(at) > 0; allowed && !within(zones, 0) || !allowed && (within(zones[:1], 0.2) || count == len(zones) && within(zones, 0.2)) {
				t.Fatalf("at %+v, %+v became %+v", at, zones, merged)
			}
		}
	}
	if whole < 100 {
		t.Errorf("only %d sets were merged whole", whole)
	}
}
