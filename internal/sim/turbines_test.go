package sim

import (
	"fmt"
	"math"
	"os"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/internal/world/geo"
)

// The first crossing is of one wind farm. With PIMPPI_TURBINES set, the others go right across the district.
func TestRealTurbinesAreCrossedAt80Metres(t *testing.T) {
	turbines := testenv.Data(t, "zones/turbines_dithmarschen.geojson")
	crossings := []struct{ from, to, wind [2]float64 }{
		{[2]float64{54.005, 8.925}, [2]float64{53.995, 8.975}, [2]float64{3, 3}},
		{[2]float64{53.88, 9.12}, [2]float64{54.30, 8.90}, [2]float64{0, 0}},
		{[2]float64{54.00, 9.35}, [2]float64{54.00, 8.85}, [2]float64{-4, 7}},
		{[2]float64{54.24, 8.82}, [2]float64{54.24, 9.30}, [2]float64{6, 0}},
	}
	if os.Getenv("PIMPPI_TURBINES") == "" {
		crossings = crossings[:1]
	}
	for _, c := range crossings {
		origin := geo.Origin{Position: geo.Position{Latitude: c.from[0], Longitude: c.from[1]}}
		goal, wind := origin.Local(geo.Position{Latitude: c.to[0], Longitude: c.to[1]}), math.Hypot(c.wind[0], c.wind[1])
		s := must(Parse("turbines", fmt.Sprintf(`{duration: %.0f, plant: aircraft, origin: {latitude: %g, longitude: %g}, start: {down: -80, yaw: %g},
			goal: {north: %g, east: %g}, wind: {north: %g, east: %g, gust: %g}, fence: {floor: 60, ceiling: 100}}`,
			goal.Norm()/19+60, origin.Latitude, origin.Longitude, math.Atan2(goal.East, goal.North), goal.North, goal.East, c.wind[0], c.wind[1], wind/8),
			set("obstacles.file="+turbines, "limits.airspeed.min=18", "limits.airspeed.max=28", "limits.roll.max=0.6", "samples=256", "threads=1")))
		straight := make(Trace, minTicks)
		for i := range straight {
			straight[i].Time, straight[i].State.Position = duration(float64(i)), s.Start.Position.Add(goal.Scale(float64(i)/(minTicks-1)))
		}
		if s.Score(straight).Clean {
			t.Errorf("from %v, the straight way is free", c.from)
		}
		_, result, err := s.Fly(t.Context(), func() {})
		if err != nil || !result.Clean || !result.LimitsKept || !result.Completed {
			t.Fatalf("from %v: %+v, %v", c.from, result.Verdict, err)
		}
		t.Logf("%.1f km among %d turbines in %.0f s: %.1f m from the nearest, and %v", goal.Norm()/1000, len(s.mapped), *result.Arrival, result.Closest.Clearance, result.LimitMargin)
	}
}
