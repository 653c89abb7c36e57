package projection_test

import (
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/pkg/projection"
)

const tolerance = 1e-9

func drawBounds(t *rapid.T) projection.Bounds {
	around := func(name string) projection.Range {
		return projection.Range{Min: -rapid.Float64Range(0.01, 5).Draw(t, name+" down"), Max: rapid.Float64Range(0.01, 5).Draw(t, name+" up")}
	}
	least := rapid.Float64Range(-20, 20).Draw(t, "least")
	return projection.Bounds{
		Value: projection.Range{Min: least, Max: least + rapid.Float64Range(0, 10).Draw(t, "width")},
		Rate:  around("rate"), Acceleration: around("acceleration"),
	}
}

func drawKnots(t *rapid.T) projection.Knots {
	spacing := time.Duration(rapid.IntRange(200, 2000).Draw(t, "spacing")) * time.Millisecond
	return projection.NewKnots(spacing, time.Duration(rapid.IntRange(1, 25).Draw(t, "horizon"))*time.Second)
}

func drawTargets(t *rapid.T, spline *projection.Spline) []float64 {
	hostile := rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64, -math.MaxFloat64})
	target := rapid.OneOf(rapid.Float64Range(-40, 40), rapid.Float64(), hostile)
	if rapid.Bool().Draw(t, "push one way") {
		target = rapid.Just(target.Draw(t, "target"))
	}
	return rapid.SliceOfN(target, spline.Knots.Points-1, spline.Knots.Points-1).Draw(t, "targets")
}

// drawTick favours ticks that end on a knot, or a nanosecond to either side of one.
func drawTick(t *rapid.T, knots projection.Knots) time.Duration {
	tick := time.Duration(rapid.Int64Range(int64(10*time.Millisecond), int64(1500*time.Millisecond)).Draw(t, "tick"))
	if knots.First > 10*time.Millisecond && rapid.Bool().Draw(t, "to the knot") {
		return knots.First + time.Duration(rapid.IntRange(-1, 1).Draw(t, "miss"))
	}
	return tick
}

// fly guards and advances, and hands each command with its first and second differences to check.
func fly(t *rapid.T, spline *projection.Spline, bounds projection.Bounds, check func(value, rate, acceleration float64)) {
	lastRate, lastTick := spline.Rates[0], 0.0
	for range 40 {
		spline.Guard(drawTargets(t, spline), bounds)
		before, tick := spline.Value, drawTick(t, spline.Knots)
		spline.Advance(tick)
		rate := (spline.Value - before) / tick.Seconds()
		check(spline.Value, rate, (rate-lastRate)/((tick.Seconds()+lastTick)/2))
		lastRate, lastTick = rate, tick.Seconds()
	}
}

func require(t *rapid.T, name string, value float64, allowed projection.Range) {
	if !(allowed.Excess(value) <= tolerance) {
		t.Fatalf("the %s is %.12g, outside %v", name, value, allowed)
	}
}

func TestCommandsKeepTheBoundsForAnyInputAndJitter(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bounds := drawBounds(t)
		spline := projection.NewSpline(drawKnots(t), rapid.Float64Range(bounds.Value.Min, bounds.Value.Max).Draw(t, "start"))
		fly(t, &spline, bounds, func(value, rate, acceleration float64) {
			require(t, "value", value, bounds.Value)
			require(t, "rate", rate, bounds.Rate)
			require(t, "acceleration", acceleration, bounds.Acceleration)
		})
		for at := time.Duration(0); at < 30*time.Second; at += 130 * time.Millisecond {
			value, rate := spline.At(at)
			require(t, "planned value", value, bounds.Value)
			require(t, "planned rate", rate, bounds.Rate)
		}
	})
}

func TestAStartOutsideReturnsSmoothlyAndNeverCrossesTheOtherBound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bounds := drawBounds(t)
		start := bounds.Value.Max + rapid.Float64Range(0, 5).Draw(t, "excess")
		if rapid.Bool().Draw(t, "below") {
			start = bounds.Value.Min - (start - bounds.Value.Max)
		}
		spline := projection.NewSpline(drawKnots(t), start)
		fly(t, &spline, bounds, func(value, rate, acceleration float64) {
			require(t, "value", value, projection.Range{Min: min(start, bounds.Value.Min), Max: max(start, bounds.Value.Max)})
			require(t, "rate", rate, bounds.Rate)
			require(t, "acceleration", acceleration, bounds.Acceleration)
		})
	})
}

var roll = projection.Bounds{Value: projection.Symmetric(0.25), Rate: projection.Symmetric(0.25), Acceleration: projection.Symmetric(0.15)}

func constant(value float64, spline *projection.Spline) []float64 {
	targets := make([]float64, spline.Knots.Points-1)
	for i := range targets {
		targets[i] = value
	}
	return targets
}

func TestAStartOutsideReturnsEvenWhenAskedToStay(t *testing.T) {
	spline := projection.NewSpline(projection.NewKnots(time.Second, 20*time.Second), 0.8)
	for range 250 {
		spline.Guard(constant(0.8, &spline), roll)
		spline.Advance(20 * time.Millisecond)
	}
	if roll.Value.Excess(spline.Value) > tolerance {
		t.Fatalf("after 5 s the roll is still %g", spline.Value)
	}
}

func TestALoweredRateLimitIsReachedAtTheAccelerationLimit(t *testing.T) {
	wide := roll
	wide.Value = projection.Symmetric(10)
	spline := projection.NewSpline(projection.NewKnots(time.Second, 20*time.Second), 0)
	spline.Guard(constant(10, &spline), wide)
	spline.Advance(3 * time.Second)
	wide.Rate = projection.Symmetric(0.05)
	spline.Guard(constant(10, &spline), wide)
	for knot, want := range []float64{0.25, 0.1, 0.05, 0.05} {
		if math.Abs(spline.Rates[knot]-want) > tolerance {
			t.Fatalf("the rates are %v", spline.Rates)
		}
	}
}

func TestTheGuardLeavesAFeasiblePlanAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		bounds := drawBounds(t)
		spline := projection.NewSpline(drawKnots(t), bounds.Value.Min)
		spline.Guard(drawTargets(t, &spline), bounds)
		var old projection.Spline
		old.Set(&spline)
		tick := drawTick(t, spline.Knots)
		spline.Advance(tick)
		spline.Guard(spline.FreePoints(nil), bounds)

		const step = 170 * time.Millisecond
		values := make([]float64, 200)
		spline.Sample(step, values)
		for k, got := range values {
			if want, _ := old.At(tick + time.Duration(k)*step); !(math.Abs(got-want) <= tolerance) {
				t.Fatalf("at step %d the plan moved from %g to %g", k, want, got)
			}
		}
	})
}

func TestAdvancingAYearEndsSteady(t *testing.T) {
	spline := projection.NewSpline(projection.NewKnots(time.Second, 20*time.Second), 0)
	spline.Guard(constant(0.2, &spline), roll)
	spline.Advance(365*24*time.Hour + 300*time.Millisecond)
	if math.Abs(spline.Value-0.2) > tolerance || spline.Rates[0] != 0 || spline.Knots.First != 700*time.Millisecond {
		t.Fatalf("%+v", spline)
	}
}
