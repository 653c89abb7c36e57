package warmstart

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/pkg/projection"
)

func smallSpec() Spec {
	return Spec{Horizon: 4 * time.Second, Points: 12, Coefficients: 5, Fixed: 2, Penalty: 1, Channels: []Channel{
		{"speed", []projection.Range{{Min: 12, Max: 20}, projection.Symmetric(3), projection.Symmetric(3)}},
		{"angle", []projection.Range{projection.Symmetric(0.3), projection.Symmetric(0.25), projection.Symmetric(0.3)}},
	}}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func smallSolver() *projection.FixedPoint {
	spec := smallSpec()
	basis := projection.Bernstein(spec.Coefficients-1, spec.Points, spec.Horizon.Seconds(), 2)
	return must(projection.NewFixedPoint(must(projection.NewFilter(basis, spec.Fixed, spec.Channels[0].Bounds, spec.Channels[1].Bounds)), spec.Penalty))
}

func drawSmall(solver *projection.FixedPoint) func(*rand.Rand) Example {
	return func(random *rand.Rand) (example Example) {
		for channel, size := range []scaling{{16, 5}, {0, 1}} {
			sample, answer := make([]float64, 5), make([]float64, 5)
			for i := range sample {
				sample[i] = size.centre + size.scale*random.NormFloat64()
			}
			initial := []float64{size.centre + size.scale*(random.Float64()-0.5)/4, size.scale * (random.Float64() - 0.5) / 8}
			solver.FromZero(channel, answer, sample, initial, 3)
			example.Sample, example.Initial, example.Answer = append(example.Sample, sample), append(example.Initial, initial), append(example.Answer, answer)
		}
		return example
	}
}

func TestTheGradientMatchesFiniteDifferences(t *testing.T) {
	for _, options := range []Options{{Kind: Start, Iterations: 1}, {Kind: Start, Iterations: 4}, {Kind: Direct, Iterations: 1}} {
		solver, random := smallSolver(), rand.New(rand.NewPCG(1, 0))
		options.Hidden, options.Batch = []int{7, 6}, 3
		draw := drawSmall(solver)
		trainer, batch := newTrainer(solver, smallSpec(), options, draw, random), []Example{draw(random), draw(random), draw(random)}
		for i := range trainer.parameters { // Far enough from a good start that bounds are broken at every iteration.
			trainer.parameters[i] += random.NormFloat64()
		}
		trainer.evaluate(batch)
		if options.Kind == Start && slices.ContainsFunc(trainer.unrolled.violations, func(broken []projection.Violation) bool { return len(broken) == 0 }) {
			t.Fatal("an iteration broke no bound, so part of the gradient is not tested")
		}
		got := slices.Clone(trainer.gradient)
		want := fd.Gradient(nil, func(parameters []float64) float64 {
			copy(trainer.parameters, parameters)
			return trainer.evaluate(batch)
		}, slices.Clone(trainer.parameters), &fd.Settings{Formula: fd.Central, Step: 1e-6})
		gap := floats.Distance(got, want, math.Inf(1)) / floats.Norm(want, math.Inf(1))
		t.Logf("%s, %d iterations: %d parameters, off by %.1e of the largest slope", options.Kind, options.Iterations, len(got), gap)
		if !(gap < 1e-6) {
			t.Fail()
		}
	}
}

func TestTheNetworkGuessesWhatWasTrained(t *testing.T) {
	solver, random := smallSolver(), rand.New(rand.NewPCG(2, 0))
	trainer := newTrainer(solver, smallSpec(), Options{Kind: Start, Hidden: []int{9}, Batch: 1, Iterations: 1}, drawSmall(solver), random)
	example := drawSmall(solver)(random)
	trainer.evaluate([]Example{example})
	x, multipliers := trainer.network().Guess(example.Sample, example.Initial)
	if !floats.EqualApprox(x[1], trainer.unrolled.x[0], 1e-12) || !floats.EqualApprox(multipliers[1], trainer.unrolled.multipliers[0], 1e-12) {
		t.Errorf("guessed %v and %v; training started from %v and %v", x[1], multipliers[1], trainer.unrolled.x[0], trainer.unrolled.multipliers[0])
	}
}

// A network that ignores its sample breaks no bound, and is useless.
func TestATrainedNetworkFollowsEveryChannelAndRepeats(t *testing.T) {
	for _, kind := range []Kind{Start, Direct} {
		solver, random := smallSolver(), rand.New(rand.NewPCG(3, 0))
		options := Options{Kind: kind, Hidden: []int{24}, Steps: 250, Batch: 8, Rate: 0.01, Iterations: 2}
		first := must(Train(t.Context(), solver, smallSpec(), drawSmall(solver), options))
		var got, want [2][]float64
		for range 100 {
			example := drawSmall(solver)(random)
			guess, _ := first.Guess(example.Sample, example.Initial)
			for channel := range guess {
				got[channel], want[channel] = append(got[channel], guess[channel][4]), append(want[channel], example.Answer[channel][4])
			}
		}
		for channel := range got {
			if slope := stat.Covariance(got[channel], want[channel], nil) / stat.Variance(want[channel], nil); !(slope > 0.3) {
				t.Errorf("%s: channel %d moves %.2f times as far as the projection", kind, channel, slope)
			}
		}
		if !reflect.DeepEqual(first, must(Train(t.Context(), solver, smallSpec(), drawSmall(solver), options))) {
			t.Errorf("%s: the same seed gave two networks", kind)
		}
		stopped, stop := context.WithCancel(t.Context())
		stop()
		if _, err := Train(stopped, solver, smallSpec(), drawSmall(solver), options); err == nil {
			t.Error("trained after it was stopped")
		}
	}
}

func smallFile(t *testing.T) (*Network, []byte) {
	t.Helper()
	solver := smallSolver()
	network := must(Train(t.Context(), solver, smallSpec(), drawSmall(solver), Options{Kind: Start, Hidden: []int{4, 3}, Steps: 1, Batch: 1, Rate: 0.01, Iterations: 1}))
	var file bytes.Buffer
	if err := network.Write(&file); err != nil {
		t.Fatal(err)
	}
	return network, file.Bytes()
}

func TestAFileReadsBack(t *testing.T) {
	want, file := smallFile(t)
	got := must(Read(bytes.NewReader(file)))
	if err := got.Check(Start, smallSpec()); err != nil {
		t.Error(err)
	}
	for i, layer := range want.Layers {
		if !floats.EqualApprox(got.Layers[i].Weights, layer.Weights, 1e-6) || !floats.EqualApprox(got.Layers[i].Biases, layer.Biases, 1e-6) {
			t.Errorf("layer %d changed", i)
		}
	}
}

func TestADamagedFileIsRefused(t *testing.T) {
	network, file := smallFile(t)
	network.Layers[1].Biases[0] = math.NaN()
	var poisoned bytes.Buffer
	if err := network.Write(&poisoned); err != nil {
		t.Fatal(err)
	}
	for want, damaged := range map[string][]byte{
		"not a weights file":    []byte("samples: 10"),
		`format version "2"`:    bytes.Replace(file, []byte("weights 1"), []byte("weights 2"), 1),
		"cut short":             file[:len(file)/2],
		"copied as text":        bytes.ReplaceAll(file, []byte("\n"), []byte("\r\n")),
		"layer 2 is not finite": poisoned.Bytes(),
	} {
		if _, err := Read(bytes.NewReader(damaged)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		at, damaged := rapid.IntRange(0, len(file)-1).Draw(t, "at"), slices.Clone(file)
		damaged[at] ^= rapid.ByteMin(1).Draw(t, "bits")
		for _, damaged := range [][]byte{damaged, file[:at]} {
			if _, err := Read(bytes.NewReader(damaged)); err == nil {
				t.Fatal("took a damaged file")
			}
		}
	})
}

func TestAMismatchIsNamed(t *testing.T) {
	network, _ := smallFile(t)
	for want, change := range map[string]func(*Spec){
		"a horizon of 4s, not 5s":                            func(s *Spec) { s.Horizon = 5 * time.Second },
		"a step count of 12, not 13":                         func(s *Spec) { s.Points++ },
		"a penalty of 1, not 2":                              func(s *Spec) { s.Penalty++ },
		"[2 5 2], not [1 5 2]":                               func(s *Spec) { s.Channels = s.Channels[:1] },
		"angle rate limits of -0.25 .. 0.25, not -0.25 .. 1": func(s *Spec) { s.Channels[1].Bounds[1].Max = 1 },
	} {
		use := smallSpec()
		change(&use)
		if err := network.Check(Start, use); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := network.Check(Direct, smallSpec()); err == nil {
		t.Error("took a start for an answer")
	}
}
