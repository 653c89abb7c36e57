package noise

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func draws(key Key, counter, firstSample uint32) []float64 {
	values := make([]float64, 40000)
	for i := range values {
		values[i] = Normal(key.Word(firstSample+uint32(i), counter))
	}
	return values
}

func TestDrawsAreStandardAndUncorrelated(t *testing.T) {
	base := draws(NewKey(1, 1), 0, 0)
	if mean, deviation := stat.MeanStdDev(base, nil); math.Abs(mean) > 0.02 || math.Abs(deviation-1) > 0.02 {
		t.Errorf("mean %g, deviation %g", mean, deviation)
	}
	for name, other := range map[string][]float64{
		"seed": draws(NewKey(2, 1), 0, 0), "tick": draws(NewKey(1, 2), 0, 0),
		"counter": draws(NewKey(1, 1), 1, 0), "sample": draws(NewKey(1, 1), 0, 1),
	} {
		if correlation := stat.Correlation(base, other, nil); math.Abs(correlation) > 0.02 {
			t.Errorf("the next %s has a correlation of %g", name, correlation)
		}
	}
}

func TestScalesHalveAndAQuarterAreZero(t *testing.T) {
	counts := map[float64]int{}
	for word := range uint32(32) {
		counts[Scale(word)]++
	}
	if len(counts) != 9 || counts[0] != 8 || counts[1] != 3 || counts[1.0/128] != 3 {
		t.Fatal(counts)
	}
}
