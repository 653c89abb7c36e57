package judge

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// fly goes north at 100 m/s through heights, a second apart. Someone else flies the first few.
func fly(world rollout.World, standby int, heights ...float64) Verdict {
	var j Judge
	for i, height := range heights {
		now := world
		now.Obstacles = nil
		for _, obstacle := range world.Obstacles {
			now.Obstacles = append(now.Obstacles, obstacle.After(float64(i)))
		}
		j.See(Moment{Seconds: float64(i), Position: rollout.Vector{North: 100 * float64(i), Down: -height}, World: &now, AircraftRadius: 2, Standby: i < standby})
	}
	return j.Verdict()
}

func TestEachHardLimit(t *testing.T) {
	plain := func(south float64, rows int) rollout.World {
		terrain := &rollout.Terrain{North: south, East: -500, Spacing: 50, Rows: rows, Columns: 21, Heights: make([]float32, rows*21)}
		return rollout.World{Terrain: terrain, Band: projection.Range{Min: 30, Max: 60}}
	}
	holed := plain(-500, 21)
	holed.Terrain.Heights[13*21+10] = float32(math.NaN()) // from 100 to 200 m north
	between := func(floor, ceiling float64) rollout.World {
		return rollout.World{Fence: &rollout.Fence{Heights: projection.Range{Min: floor, Max: ceiling}}}
	}
	sphere := func(east, speed float64) rollout.World {
		return rollout.World{Obstacles: []rollout.Obstacle{{Position: rollout.Vector{North: 150 - 1.5*speed, East: east, Down: -50}, Velocity: rollout.Vector{North: speed}, Radius: 10}}}
	}
	level := []float64{50, 50, 50}
	for name, test := range map[string]struct {
		world            rollout.World
		standby          int
		heights          []float64
		failure, verdict string
	}{
		"an empty sky":         {rollout.World{}, 0, level, "", "<nil>"},
		"above the band":       {plain(-500, 21), 0, []float64{50, 90, 34}, "", "4.0 m from the terrain floor at 2.0 s"},
		"under the floor":      {plain(-500, 21), 0, []float64{50, 28, 16, 50}, "", "was 14.0 m under the terrain floor at 2.0 s"},
		"a low start":          {plain(-500, 21), 0, []float64{20, 50}, "", "started 10.0 m under the terrain floor at 0.0 s"},
		"a low start, sinking": {plain(-500, 21), 0, []float64{20, 5}, "", "started 10.0 m under the terrain floor at 0.0 s, and was 25.0 m under the terrain floor at 1.0 s"},
		"a take-off by hand":   {plain(-500, 21), 2, []float64{0, 20, 40, 50}, "", "10.0 m from the terrain floor at 2.0 s"},
		"engaged too low":      {plain(-500, 21), 1, []float64{0, 20, 40}, "", "started 10.0 m under the terrain floor at 1.0 s"},
		"never engaged":        {plain(-500, 21), 3, []float64{9, -1, 9}, "hit the ground at 1.0 s", "<nil>"},
		"near the map's edge":  {plain(-495, 15), 0, level, "", "5.0 m from unknown ground at 2.0 s"},
		"off the map":          {plain(-500, 12), 0, level, "flew over unknown ground at 1.0 s", "was 150.0 m out over unknown ground at 2.0 s"},
		"over a hole":          {holed, 0, []float64{50, 50, 50, 50}, "flew over unknown ground at 1.0 s", "was 49.9 m out over unknown ground at 1.5 s"},
		"a floor":              {between(40, 90), 0, []float64{50, 30, 50}, "crossed the fence at 0.5 s", "was 10.0 m under the floor at 1.0 s"},
		"a ceiling":            {between(0, 45), 0, level, "started outside the fence", "started 5.0 m above the ceiling at 0.0 s"},
		"a wall": {
			rollout.World{Fence: rollout.NewFence(rollout.Zone{Radius: 150})}, 0, level, "crossed the fence at 1.5 s", "was 50.0 m outside the fence at 2.0 s",
		},
		"a wing's touch":   {sphere(11, 0), 0, level, "", "was 1.0 m too near an obstacle at 1.5 s"},
		"a still obstacle": {sphere(15, 0), 0, level, "", "3.0 m from an obstacle at 1.5 s"},
		"a moving one":     {sphere(5, -20), 0, level, "hit obstacle 1 at 1.5 s", "<nil>"},
	} {
		v := fly(test.world, test.standby, test.heights...)
		got := v.Breach
		if v.LimitsKept {
			got = fmt.Sprint(v.LimitMargin)
		}
		if got != test.verdict || v.Failure != test.failure || v.Clean != (v.Failure == "") || v.LimitsKept != (v.Breach == "") {
			t.Errorf("%s: %q, and %+v", name, got, v)
		}
	}
}

func TestAGapIsNotFlownThrough(t *testing.T) {
	var j Judge
	world := &rollout.World{Obstacles: []rollout.Obstacle{{Position: rollout.Vector{North: 50}, Radius: 10}}}
	j.See(Moment{World: world})
	j.See(Moment{Seconds: 9, Position: rollout.Vector{North: 80}, World: world, Gap: true})
	if v := j.Verdict(); !v.Clean || v.LimitMargin.Metres != 20 || v.LimitsJudged != 0 {
		t.Errorf("%+v", v)
	}
}

func reasons(e *Events) (list []string) {
	for _, event := range e.List {
		list = append(list, event.Reason)
	}
	return list
}

func TestAnEventTellsItsWorst(t *testing.T) {
	for format, figures := range map[string][3]float64{ // the first, the worst and the last
		"no safe plan: the best clears an obstacle by %.1f m":                     {1.7, -565, -3},
		"no safe plan: the best is %.1f m under the floor, 30 m above the ground": {0.2, 14, 9},
		"no safe plan: the best is %.1f m outside the fence":                      {9, 100, 20},
		"using %g of 1024 samples, to keep the rate":                              {512, 64, 128},
		"a wind of %g m/s is too strong to make headway at 20 m/s":                {20, 24, 21},
	} {
		var e Events
		for i, value := range figures {
			e.Reasons(float64(i), "no goal; "+fmt.Sprintf(format, value), false)
		}
		if !slices.Equal(reasons(&e), []string{"no goal", fmt.Sprintf(format, figures[1])}) || e.List[1].Time != 0 || e.List[1].Until != 2 {
			t.Errorf("%+v", e.List)
		}
	}
}

func TestEventsThatStayApart(t *testing.T) {
	var e Events
	e.Extend(0, "waypoint 1 is 5 m low", false)
	e.Extend(1, "waypoint 2 is 9 m low", false)
	e.Extend(1+eventGap+1, "waypoint 2 is 3 m low", false)
	if len(e.List) != 3 {
		t.Errorf("%+v", e.List)
	}
	for i := range 2 * MostEvents {
		e.Add(float64(i), "", false)
	}
	if len(e.List) != MostEvents || e.Omitted != MostEvents+3 || e.List[1].Time != 1 || e.List[MostEvents-1].Time != 2*MostEvents-1 {
		t.Errorf("%d kept, and %d left out", len(e.List), e.Omitted)
	}
}

func TestSkipsMayBeTakenBack(t *testing.T) {
	var e Events
	one, two := guidance.Skip{Waypoint: 1, Reason: "a"}, guidance.Skip{Waypoint: 2, Reason: "b"}
	for _, skipped := range [][]guidance.Skip{{one}, {one}, {two}, nil, {one, one}} {
		e.Skips(0, skipped)
	}
	if got := reasons(&e); !slices.Equal(got, []string{one.String(), two.String(), one.String(), one.String()}) {
		t.Error(got)
	}
}

func TestSensedGroundIsNoObstacleToThePilotsLanding(t *testing.T) {
	shapes, _ := rollout.NewShapes([]rollout.Shape{{ID: guidance.SensedID, Points: []rollout.Vector{{}}, Radius: 900, Heights: projection.Range{Min: math.Inf(-1), Max: 2}}})
	for standby, clean := range map[int]bool{3: true, 0: false} {
		if verdict := fly(rollout.World{Shapes: shapes}, standby, 30, 10, 0); verdict.Clean != clean {
			t.Errorf("with %d moments in standby: %+v", standby, verdict)
		}
	}
}
