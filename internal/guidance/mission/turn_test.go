package mission

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func mapper() Aircraft {
	return Aircraft{
		Airspeed: projection.Bounds{Value: projection.Range{Min: 18, Max: 28}},
		Roll:     projection.Bounds{Value: projection.Symmetric(0.61), Rate: projection.Symmetric(0.25), Acceleration: projection.Symmetric(0.15)},
		TurnGain: 1, Climb: projection.Range{Min: -0.18, Max: 0.136}, Cruise: 22, LoiterRadius: 120,
	}
}

// The points alone are judged, by the heading that each stretch between them takes in the wind.
func TestATurnCanBeFlownAndEndsOnItsLine(t *testing.T) {
	aircraft, turner := mapper(), new(turner)
	rapid.Check(t, func(t *rapid.T) {
		within := func(limit float64) float64 { return rapid.Float64Range(-limit, limit).Draw(t, "") }
		from, to := pose{course: within(math.Pi)}, pose{rollout.Vector{North: within(400), East: within(400), Down: within(100)}, within(math.Pi)}
		wind, airspeed := unit(within(math.Pi)).Scale(within(12)), 22+within(4)
		least := aircraft.climbTime(0, to.at.Down, airspeed)
		found := turner.search(from, to, airspeed, least, briskSettle, wind, &aircraft)
		if len(found) == 0 {
			t.Fatal("there is no turn")
		}
		headingOn := func(way rollout.Vector) float64 {
			return bearing(way.Level().Scale(rollout.Headway(airspeed, wind, way) / way.Level().Norm()).Sub(wind))
		}
		at, heading, lastTook, seconds := from.at, headingOn(unit(from.course)), sampleTime, 0.0
		for _, next := range append(turner.trace(nil, &found[0], from.at, to.at), to.at) {
			way := next.Sub(at)
			took := way.Level().Norm() / rollout.Headway(airspeed, wind, way)
			rate := between(headingOn(way), heading) / ((took + lastTook) / 2)
			if roll := math.Atan(rate * airspeed / rollout.Gravity); roll > aircraft.Roll.Value.Max {
				t.Fatalf("at %+v it takes a roll of %g", at, roll)
			}
			if climb := -way.Down / took / airspeed; aircraft.Climb.Excess(climb) > 0 {
				t.Fatalf("at %+v it takes a climb of %g", at, climb)
			}
			at, heading, lastTook, seconds = next, headingOn(way), took, seconds+took
		}
		if between(heading, headingOn(unit(to.course))) > 0.03 || lastTook < briskSettle-0.1 || math.Abs(seconds-found[0].time) > 0.2 {
			t.Fatalf("it ends with %g s on a heading of %g, after %g s of %g", lastTook, heading, seconds, found[0].time)
		}
	})
}

func TestALineCloseAheadLeavesTimeToReachItsHeight(t *testing.T) {
	const airspeed = 23
	aircraft := mapper()
	least := aircraft.climbTime(0, 5, airspeed)
	found := new(turner).search(pose{}, pose{at: rollout.Vector{North: 64, Down: 5}}, airspeed, least, briskSettle, rollout.Vector{}, &aircraft)
	if len(found) == 0 || found[0].time < least+briskSettle {
		t.Errorf("sinking takes %g s before it settles, and the turns are %+v", least, found)
	}
}

func TestNoTurnIsFoundInAWindAboveTheAirspeed(t *testing.T) {
	aircraft := mapper()
	if found := new(turner).search(pose{}, pose{course: math.Pi}, 22, 0, briskSettle, rollout.Vector{East: 23}, &aircraft); len(found) > 0 {
		t.Errorf("found %+v", found[0])
	}
}

func TestACircleIsFlownSlowerBeforeItIsWidened(t *testing.T) {
	aircraft, wind := mapper(), rollout.Vector{East: 8}
	for asked, want := range map[float64][2]float64{200: {200, 22}, 120: {120, 20.1}, 50: {102.7, 18}} {
		if got := (Circle{Radius: asked, Airspeed: 22}).Fit(&aircraft, wind); math.Abs(got.Radius-want[0]) > 0.1 || math.Abs(got.Airspeed-want[1]) > 0.1 {
			t.Errorf("a radius of %g m is flown as %+v", asked, got)
		}
	}
}

func BenchmarkTurn(b *testing.B) {
	aircraft, turner := mapper(), new(turner)
	for b.Loop() {
		turner.search(pose{}, pose{rollout.Vector{East: 60}, math.Pi}, 22, 0, briskSettle, rollout.Vector{East: 8}, &aircraft)
	}
}
