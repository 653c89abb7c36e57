package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"testing"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/cloud"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/pkg/rollout"
)

var levelGround = convex{{outward: rollout.Vector{Down: -1}}}

// flyBlind flies a scenario that knows nothing of a scene but what a lidar shows. It returns the least clearance from the scene.
func flyBlind(t *testing.T, s *Scenario, sensor *lidar) (result Result, clearance float64) {
	t.Helper()
	settings := &s.Params.Settings
	sensor.random, sensor.mapper, s.Outbound = rand.New(rand.NewPCG(settings.Guidance.Planner.Seed, 2)), cloud.NewMapper(settings.Points), true
	trace, result, err := s.Fly(t.Context(), func() {}, sensor.tap)
	if err != nil {
		t.Fatal(err)
	}
	clearance = math.Inf(1)
	for _, tick := range trace {
		for _, thing := range sensor.scene {
			clearance = min(clearance, thing.clearance(tick.State.Position))
		}
	}
	return result, clearance
}

// cloudSeeds is 1, unless the manual's figures are to be measured.
func cloudSeeds() int {
	if os.Getenv("PIMPPI_CLOUD_FIGURES") != "" {
		return 5
	}
	return 1
}

func TestWhatOnlyALidarShowsIsPassed(t *testing.T) {
	crest := rollout.Vector{North: 550, Down: -75}
	for name, thing := range map[string]solid{
		"ridge": convex{{crest, rollout.Vector{North: -0.5, East: 0.15, Down: -1}}, {crest, rollout.Vector{North: 0.5, East: -0.15, Down: -1}}},
		"mast":  rod{rollout.Vector{North: 550}, rollout.Vector{North: 550, Down: -200}, 0.25},
		"wire":  rod{rollout.Vector{North: 500, East: -2000, Down: -60}, rollout.Vector{North: 600, East: 2000, Down: -60}, 0.15},
	} {
		for seed := range cloudSeeds() {
			const flight = "duration: 65\nplant: aircraft\nstart: {down: -60}\ngoal: {north: 1000, east: 0, down: -60}"
			s := must(Parse(name, flight, set("samples=128", "rate=10", fmt.Sprint("seed=", seed))))
			sensor := &lidar{scene: []solid{levelGround, thing}, reach: 300, beams: 3000, rain: 30}
			if straight := thing.meet(s.Start.Position, rollout.Vector{North: 1}); straight > 600 {
				t.Fatalf("the %s is not in the way", name)
			}
			result, clearance := flyBlind(t, s, sensor)
			said := fmt.Sprintf("%s, seed %d: cleared by %.1f m, with %d boxes at most, %d searches, and no way out for %d ticks",
				name, seed, clearance, sensor.mostBoxes, sensor.searches, result.WayOut.Lacking)
			if t.Log(said); !result.Completed || clearance < s.Params.Settings.Guidance.Planner.Margins.AircraftRadius || sensor.searches > 10 {
				t.Errorf("%s; %+v", said, result.Verdict)
			}
		}
	}
}

// roomToTurn returns the least distance from a cliff at which an aircraft that flies at it, at its top airspeed, has an assured way out.
func roomToTurn(t *testing.T, s *Scenario) float64 {
	t.Helper()
	backend := must(backends.Open("auto", 1))
	defer backend.Close()
	config := onboard.InWind(s.Params, s.Wind)
	airspeed := config.Planner.Limits.Airspeed.Value.Max
	near, far := 0.0, 3000.0
	for far-near > 1 {
		g, middle := must(guidance.New(config, backend)), (near+far)/2
		for _, input := range []guidance.Input{
			guidance.AirData{Airspeed: airspeed, Wind: s.Wind, HasWind: true},
			guidance.Odometry{Position: s.Start.Position, Velocity: s.Wind.Add(rollout.Vector{North: airspeed})}, guidance.Goal{Position: s.Goal},
			guidance.Sensed{Tiles: []guidance.Tile{{Boxes: []guidance.Box{{South: middle, North: 1e5, West: -1e5, East: 1e5, Top: 1e5}}}}},
		} {
			if err := g.Take(0, input); err != nil {
				t.Fatal(err)
			}
		}
		if g.Tick(0).Status.NoWayOut {
			near = middle
		} else {
			far = middle
		}
	}
	return far
}

// atCliff returns a flight to the north at the top airspeed, of an aircraft in config/airframes or of the default one.
func atCliff(name string, tailwind float64, seed int) *Scenario {
	text := fmt.Sprintf("duration: 40\nplant: aircraft\nstart: {down: -100}\ngoal: {north: 9000, east: 0, down: -100}\nwind: {north: %g, east: 0, gust: %g}", tailwind, tailwind/5)
	s := must(Parse(name, text, func(values *onboard.Values) error {
		if name != "default" {
			if err := values.LoadFile("../../config/airframes/"+name+".yaml", onboard.NodeName); err != nil {
				return err
			}
		}
		return set("samples=128", "rate=10", "cruise=0", "route.search=false", fmt.Sprint("seed=", seed))(values)
	}))
	s.Start.Flown.Airspeed = s.limits().Airspeed.Value.Max
	return s
}

func flyAtCliff(t *testing.T, s *Scenario, reach float64) (WayOutUse, float64) {
	t.Helper()
	settings := &s.Params.Settings
	north := reach + 5*s.Start.Flown.Airspeed + float64(settings.Guidance.Planner.Seed)*settings.Points.Cell/5
	result, clearance := flyBlind(t, s, &lidar{scene: []solid{convex{{rollout.Vector{North: north}, rollout.Vector{North: -1}}}}, reach: reach, beams: 3000})
	return result.WayOut, clearance
}

// Each range in the manual's table is derived again here, and then flown.
func TestTheManualsSensorRangesLeaveAWayOut(t *testing.T) {
	rows := regexp.MustCompile("(?m)^\\| `?(default|foam|mapper|fast)`? .* (\\d+) m \\| (\\d+) m \\|$").FindAllStringSubmatch(string(must(os.ReadFile("../../docs/obstacles.md"))), -1)
	if len(rows) != 4 {
		t.Fatalf("the table has %d rows", len(rows))
	}
	for _, row := range rows {
		for column, tailwind := range []float64{0, 5} {
			s, reach := atCliff(row[1], tailwind, 0), must(strconv.ParseFloat(row[2+column], 64))
			points := s.Params.Settings.Points
			// A cube must come wholly into range, and its box starts up to a cell early. The second is for scans, reports and ticks.
			needed := roomToTurn(t, s) + (s.Start.Flown.Airspeed+tailwind)*(points.Persistence.Seconds()+1) + 2*points.Cell
			if reach < needed || reach > 1.1*needed {
				t.Errorf("%s needs %.0f m in %g m/s, and docs/obstacles.md says %g", row[1], needed, tailwind, reach)
			}
			for seed := range cloudSeeds() {
				use, clearance := flyAtCliff(t, atCliff(row[1], tailwind, seed), reach)
				said := fmt.Sprintf("%s in %g m/s, seed %d, needing %.0f m: cleared by %.1f m, with no way out for %d ticks", row[1], tailwind, seed, needed, clearance, use.Lacking)
				if t.Log(said); use.Lacking > 0 || clearance < s.Params.Settings.Guidance.Planner.Margins.AircraftRadius {
					t.Error(said)
				}
			}
		}
	}
	use, clearance := flyAtCliff(t, atCliff("default", 0, 0), must(strconv.ParseFloat(rows[0][2], 64))/2)
	if t.Logf("with half the range: cleared by %.1f m", clearance); use.Lacking == 0 {
		t.Error("half the range does as well, so these flights show nothing")
	}
}
