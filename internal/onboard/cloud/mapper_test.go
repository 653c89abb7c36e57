package cloud

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const scan = 100 * time.Millisecond

// rig flies east at 100 m, and holds the boxes as guidance would.
type rig struct {
	testing.TB
	*Mapper
	*rand.Rand
	now      time.Time
	aircraft topics.Vector
	speed    float64
	tiles    map[[2]int][]guidance.Box
	cut      float64
	changes  int // tiles
}

func newRig(tb testing.TB, seed uint64, edit func(*Settings)) *rig {
	tb.Helper()
	settings := DefaultSettings()
	if edit != nil {
		edit(&settings)
	}
	return &rig{
		TB: tb, Mapper: NewMapper(settings), Rand: rand.New(rand.NewPCG(seed, 1)), now: time.Unix(1e9, 0),
		aircraft: topics.Vector{Z: 100}, speed: 18, tiles: map[[2]int][]guidance.Box{},
	}
}

func atOnce(s *Settings) { s.Persistence = 0 }

func (r *rig) between(low, high float64) float64 { return low + (high-low)*r.Float64() }

func (r *rig) follow() {
	r.Follow(topics.NewOdometry(r.now, topics.ToNED(r.aircraft), rollout.Vector{East: r.speed}, topics.Quaternion{W: 1}), r.now)
}

func (r *rig) read(header topics.Header, points ...topics.Vector) error {
	input, err := r.Read(topics.NewPointCloud2(header, points), r.now)
	if change, changed := input.(guidance.Sensed); changed {
		r.cut, r.changes = change.Cut, r.changes+len(change.Tiles)
		for _, tile := range change.Tiles {
			r.tiles[[2]int{tile.Row, tile.Column}] = tile.Boxes
		}
	}
	return err
}

// fly sends a cloud in the world's frame at each scan.
func (r *rig) fly(duration time.Duration, cloud func(seconds float64) []topics.Vector) {
	r.Helper()
	for flown := time.Duration(0); flown < duration; flown += scan {
		r.now, r.aircraft.X = r.now.Add(scan), r.aircraft.X+r.speed*scan.Seconds()
		r.follow()
		if err := r.read(topics.NewHeader(r.now), cloud(flown.Seconds())...); err != nil {
			r.Fatal(err)
		}
	}
}

func (r *rig) boxes() (count int) {
	for _, boxes := range r.tiles {
		count += len(boxes)
	}
	return count
}

// top is -Inf where nothing stands.
func (r *rig) top(at topics.Vector) float64 {
	top := math.Inf(-1)
	for _, boxes := range r.tiles {
		for _, box := range boxes {
			if at.X >= box.West && at.X <= box.East && at.Y >= box.South && at.Y <= box.North {
				top = max(top, box.Top)
			}
		}
	}
	return top
}

// cloudOf has no stamp, so it counts from each arrival.
func cloudOf(points []topics.Vector) *topics.PointCloud2 {
	return topics.NewPointCloud2(topics.Header{FrameID: topics.WorldFrame}, points)
}

func many(count int, one func() topics.Vector) (points []topics.Vector) {
	for range count {
		points = append(points, one())
	}
	return points
}

// rain fills a view of 90 by 40 degrees, evenly in range.
func (r *rig) rain(drops int, farthest float64) []topics.Vector {
	return many(drops, func() topics.Vector {
		azimuth, elevation := r.between(-0.8, 0.8), r.between(-0.35, 0.35)
		way := topics.Vector{X: math.Cos(azimuth) * math.Cos(elevation), Y: math.Sin(azimuth) * math.Cos(elevation), Z: math.Sin(elevation)}
		return r3.Add(r.aircraft, r3.Scale(r.between(1, farthest), way))
	})
}

// land returns points of the ground within 300 m.
func (r *rig) land(count int, height func(x, y float64) float64) []topics.Vector {
	return many(count, func() topics.Vector {
		x, y := r.aircraft.X+r.between(-300, 300), r.between(-300, 300)
		return topics.Vector{X: x, Y: y, Z: height(x, y) + 0.1*r.NormFloat64()}
	})
}

func flat(_, _ float64) float64 { return 0 }

func TestStrayReturnsMakeNoObstacle(t *testing.T) {
	for name, strays := range map[string]func(r *rig, seconds float64) []topics.Vector{
		"a downpour":  func(r *rig, _ float64) []topics.Vector { return r.rain(2000, 50) },
		"thick noise": func(r *rig, _ float64) []topics.Vector { return r.rain(1000, 300) },
		"thin noise":  func(r *rig, _ float64) []topics.Vector { return r.rain(20, 300) },
		"showers":     func(r *rig, seconds float64) []topics.Vector { return r.rain(1+int(seconds)/5%2*500, 120) },
		"the wing": func(r *rig, _ float64) []topics.Vector {
			return many(300, func() topics.Vector { return r3.Add(r.aircraft, topics.Vector{Y: r.between(-2, 2)}) })
		},
		"a bird": func(r *rig, seconds float64) []topics.Vector {
			return many(10, func() topics.Vector {
				return topics.Vector{X: 300 + 6*seconds + r.Float64()/2, Y: 6*seconds - 50, Z: 100}
			})
		},
	} {
		r := newRig(t, 1, nil)
		if r.fly(30*time.Second, func(seconds float64) []topics.Vector { return strays(r, seconds) }); r.boxes() > 0 {
			t.Errorf("%s gives %d boxes", name, r.boxes())
		}
	}
}

// Each gives one return in a cloud for every 100 m of its length, from 400 m away down to 250.
func TestAMastAndAWireAreSeenByFewReturns(t *testing.T) {
	for seed := range uint64(10) {
		r := newRig(t, seed, nil)
		r.fly(8*time.Second, func(float64) []topics.Vector {
			wire := many(3, func() topics.Vector { return topics.Vector{X: 400, Y: r.between(-150, 150), Z: 90} })
			return append(append(wire, topics.Vector{X: 390, Y: 200, Z: r.between(20, 120)}), r.rain(500, 60)...)
		})
		var gap, widest float64
		for y := -150.0; y < 150; y++ {
			if gap++; r.top(topics.Vector{X: 401, Y: y}) >= 90 {
				gap = 0
			}
			widest = max(widest, gap)
		}
		// The margin is 16 m to each side.
		if top := r.top(topics.Vector{X: 390, Y: 201}); top < 120-16 || top > 122 || widest >= 32 {
			t.Errorf("seed %d: the mast is %g m high, and the wire has a gap of %g m", seed, top, widest)
		}
	}
}

func TestAWallIsSeenThroughNoise(t *testing.T) {
	r := newRig(t, 1, nil)
	r.fly(2500*time.Millisecond, func(float64) []topics.Vector {
		return append(r.rain(1000, 300), many(5000, func() topics.Vector {
			return topics.Vector{X: 200 + 0.2*r.NormFloat64(), Y: r.between(-150, 150), Z: r.between(40, 160)}
		})...)
	})
	for y := -140.0; y < 140; y += 4 {
		if top := r.top(topics.Vector{X: 200, Y: y}); top < 155 {
			t.Fatalf("at %g m it is %g m high", y, top)
		}
	}
	if top := r.top(topics.Vector{X: 180}); top > 0 {
		t.Errorf("in front of it there is something %g m high", top)
	}
}

func TestFlatGroundTakesOneBoxATileAndThenChangesNothing(t *testing.T) {
	r := newRig(t, 1, nil)
	r.speed = 0
	ground := func(float64) []topics.Vector { return r.land(20_000, flat) }
	r.fly(4*time.Second, ground)
	settled := r.changes
	if r.fly(2*time.Second, ground); r.boxes() != 36 || r.changes != settled || r.top(topics.Vector{X: 5}) != 2 {
		t.Errorf("%d boxes, %g m high, and %d more changes", r.boxes(), r.top(topics.Vector{X: 5}), r.changes-settled)
	}
}

func TestBoxesHoldEveryReturnAndLittleMore(t *testing.T) {
	r := newRig(t, 1, atOnce)
	hills := func(x, y float64) float64 { return 25*math.Sin(x/90+y/200)*math.Cos(y/130) - 10 }
	points := r.land(50_000, hills)
	r.fly(scan, func(float64) []topics.Vector { return points })
	for _, point := range points[:3000] {
		// The rounding and the slack take 6 m, and a slope of a third across a cell the rest.
		if over := r.top(point) - point.Z; over < -1e-3 || over > 10 {
			t.Fatalf("the top is %g m over %v", over, point)
		}
	}
	if r.boxes() > 600 {
		t.Errorf("%d boxes for 5600 cells", r.boxes())
	}
}

func TestTheLayerIsBoundedAndKeepsWhatIsNearest(t *testing.T) {
	r := newRig(t, 1, atOnce)
	r.speed = 0
	poles := func(float64) []topics.Vector {
		return many(300, func() topics.Vector {
			return topics.Vector{X: r.aircraft.X + r.between(-600, 600), Y: r.between(-600, 600), Z: r.between(0, 80)}
		})
	}
	first := topics.Vector{X: 30, Y: 30, Z: 150}
	r.fly(scan, func(float64) []topics.Vector { return []topics.Vector{first} })
	r.aircraft.X = 3000
	if r.fly(time.Second, poles); r.boxes() > guidance.MaxBoxes || r.boxes() < guidance.MaxBoxes*9/10 || r.cut < 300 || r.cut > 700 || r.top(first) > 0 {
		t.Errorf("%d boxes, cut at %g m, and the far mast is %g m high", r.boxes(), r.cut, r.top(first))
	}
	r.aircraft.X = 0
	if r.fly(scan, func(float64) []topics.Vector { return nil }); r.top(first) < first.Z {
		t.Error("the mast was not remembered")
	}
	r.speed = 0
	for range 60 {
		r.aircraft.X += 1300
		r.fly(scan, poles)
	}
	if len(r.layer.tiles) != mostTiles || len(r.layer.list) != mostTiles || r.boxes() > guidance.MaxBoxes {
		t.Errorf("%d tiles and %d boxes", len(r.layer.tiles), r.boxes())
	}
}

func TestCandidatesAreBounded(t *testing.T) {
	r := newRig(t, 1, nil)
	r.fly(4*scan, func(float64) []topics.Vector { return r.rain(150_000, 1000) })
	if held := len(r.evidence.candidates); held > mostCandidates || held < mostCandidates/4 {
		t.Errorf("%d are held", held)
	}
}

func TestWhatIsNoLongerSeenIsForgottenOnlyWhileTheSensorWorks(t *testing.T) {
	r := newRig(t, 1, func(s *Settings) { s.Persistence, s.Memory = 0, 10*time.Second })
	r.speed = 0
	roof, crane := topics.Vector{X: 200, Y: 3, Z: 24}, topics.Vector{X: 200, Y: 3, Z: 90}
	r.fly(scan, func(float64) []topics.Vector { return []topics.Vector{crane} })
	r.fly(time.Minute, func(float64) []topics.Vector { return nil })
	r.now = r.now.Add(time.Hour)
	if r.fly(5*time.Second, func(float64) []topics.Vector { return []topics.Vector{roof} }); r.top(crane) != 90 {
		t.Errorf("after fog and silence, the top is at %g m", r.top(crane))
	}
	if r.fly(8*time.Second, func(float64) []topics.Vector { return []topics.Vector{{Y: 300}} }); r.top(crane) != 24 {
		t.Errorf("with the crane gone, the top is at %g m", r.top(crane))
	}
}

// The aircraft heads north at 20 m/s, and rolls to the right at 0.5 rad/s.
func TestACloudIsPlacedWithThePoseAtItsStamp(t *testing.T) {
	const stamped = 1.01 // s, between two poses and well before the last
	sin, cos := math.Sincos(0.5 * stamped)
	for name, c := range map[string]struct {
		frame string
		mount Mount
		point topics.Vector
		want  topics.Vector // from the aircraft: east, north and up
		clock time.Duration // of the sender's, ahead of ours
	}{
		"the left wing":    {frame: "uav1/base_link", point: topics.Vector{Y: 300}, want: topics.Vector{X: -300 * cos, Z: 300 * sin}},
		"on another clock": {frame: "base_link", point: topics.Vector{Y: 300}, want: topics.Vector{X: -300 * cos, Z: 300 * sin}, clock: -time.Hour},
		"looking down": {
			frame: "lidar", mount: Mount{Position: topics.Vector{X: 9}, Pitch: math.Pi / 2},
			point: topics.Vector{X: 300}, want: topics.Vector{X: -300 * sin, Y: 9, Z: -300 * cos},
		},
		"upside down, looking left": {
			frame: "/lidar", mount: Mount{Roll: math.Pi, Yaw: math.Pi / 2},
			point: topics.Vector{X: 300, Y: 50}, want: topics.Vector{X: -300 * cos, Y: 50, Z: 300 * sin},
		},
	} {
		r := newRig(t, 1, func(s *Settings) { s.Persistence, s.Cell, s.Frame, s.Mount = 0, 2, "lidar", c.mount })
		start := r.now.Add(c.clock)
		for i := range 31 {
			flown := time.Duration(i) * 50 * time.Millisecond
			at, attitude := rollout.Vector{North: 20 * flown.Seconds(), Down: -100}, topics.FromAttitude(0.5*flown.Seconds(), 0, 0)
			r.now = start.Add(flown - c.clock)
			r.Follow(topics.NewOdometry(start.Add(flown), at, rollout.Vector{North: 20}, attitude), r.now)
		}
		err := r.read(topics.Header{Stamp: topics.NewTime(start.Add(stamped * 1000 * time.Millisecond)), FrameID: c.frame}, c.point)
		want := r3.Add(c.want, topics.Vector{Y: 20 * stamped, Z: 100})
		if over := r.top(want) - want.Z; err != nil || over < -0.05 || over > 0.55 {
			t.Errorf("%s: %v is not at the top of %v; %v", name, want, r.tiles, err)
		}
	}
}

func TestACloudThatCannotBePlacedIsRefused(t *testing.T) {
	r, ahead := newRig(t, 1, atOnce), topics.Vector{X: 200}
	testenv.WantError(t, r.read(topics.NewHeader(r.now), ahead), "no odometry has arrived")
	r.fly(5*time.Second, func(float64) []topics.Vector { return nil })
	for _, frame := range []string{"os_sensor", "", "odom"} {
		testenv.WantError(t, r.read(topics.Header{FrameID: frame}, ahead), "name the sensor's frame in points.frame")
	}
	testenv.WantError(t, r.read(topics.NewHeader(r.now.Add(-3*time.Second)), ahead), "3.0 s older than the odometry")
	testenv.WantError(t, r.read(topics.NewHeader(r.now), r3.Scale(1000, ahead), topics.Vector{Z: 3e38}), "all 2 returns are more than 1000 m")
	r.now = r.now.Add(time.Second)
	testenv.WantError(t, r.read(topics.Header{FrameID: "base_link"}, ahead), "the nearest odometry is 1.00 s from")
	if r.boxes() > 0 {
		t.Errorf("they left %v", r.tiles)
	}
}

func TestSettingsThatContradictEachOtherAreRefused(t *testing.T) {
	for _, edit := range []func(*Settings){
		func(s *Settings) { s.Range = [2]float64{100, 10} }, func(s *Settings) { s.Frame, s.Mount.Yaw = "map", 1 }, func(s *Settings) { s.Mount.Pitch = 0.2 },
	} {
		if r := newRig(t, 1, edit); r.settings.Check() == nil {
			t.Errorf("%+v passes", r.settings)
		}
	}
}

// BenchmarkCloud reads 100,000 returns from known ground, in no order, with one stray in a hundred.
func BenchmarkCloud(b *testing.B) {
	r := newRig(b, 1, nil)
	r.speed = 0
	cloud := cloudOf(append(r.land(99_000, flat), r.rain(1000, 300)...))
	began := processorTime()
	defer func() { b.ReportMetric(1e3*(processorTime()-began)/float64(b.N), "cpu-ms/op") }()
	for b.Loop() {
		r.now = r.now.Add(scan)
		r.follow()
		if _, err := r.Read(cloud, r.now); err != nil {
			b.Fatal(err)
		}
	}
}
