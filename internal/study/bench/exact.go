package bench

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/pimppi/pimppi/internal/planner/mppi"
)

// program is one channel's projections: for each sample, the nearest x with Lower <= Rows·x <= Upper.
// The first rows are the identity.
type program struct {
	Rows    [][]float64 `json:"rows"`
	Lower   []float64   `json:"lower"`
	Upper   []float64   `json:"upper"`
	Samples [][]float64 `json:"samples"`

	ours [][]float64
	span float64 // of the channel's values
}

func newPrograms(problem *mppi.Problem, perturbed, projected []mppi.Sample) (programs []program) {
	for channel, bounds := range problem.Config.Limits.ByChannel() {
		rows, ranges := problem.Plan[channel].Constraints(bounds)
		p := program{span: bounds.Value.Max - bounds.Value.Min}
		for row, allowed := range ranges {
			p.Rows, p.Lower, p.Upper = append(p.Rows, mat.Row(nil, row, rows)), append(p.Lower, allowed.Min), append(p.Upper, allowed.Max)
		}
		for m := range perturbed {
			sample, ours := perturbed[m].Points[channel], projected[m].Points[channel]
			floats.AddConst(-problem.Plan[channel].Anchor(), sample)
			floats.AddConst(-problem.Plan[channel].Anchor(), ours)
			p.Samples, p.ours = append(p.Samples, sample), append(p.ours, ours)
		}
		programs = append(programs, p)
	}
	return programs
}

// Accuracy is how far the default projection lands from the exact one: the largest difference in any
// control point, as a share of the channel's range. It counts only samples that were outside the bounds.
type Accuracy struct {
	Problems int     `json:"problems"`
	Outside  int     `json:"outside"`
	Median   float64 `json:"median"`
	P99      float64 `json:"p99"`
	Worst    float64 `json:"worst"`
	// Violation is the most by which any of our answers breaks a bound, as the same share.
	Violation float64 `json:"violation"`

	gaps []float64
}

// add compares our answers with exact ones, given by channel and sample.
func (a *Accuracy) add(programs []program, exact [][][]float64) error {
	if len(exact) != len(programs) {
		return fmt.Errorf("%d channels came back, not %d", len(exact), len(programs))
	}
	const untouched = 1e-5 // a little over float32's rounding
	for channel, p := range programs {
		if !slices.EqualFunc(exact[channel], p.Samples, func(a, b []float64) bool { return len(a) == len(b) }) {
			return fmt.Errorf("the answers of channel %d do not have the shape of its samples", channel)
		}
		for m, sample := range p.Samples {
			a.Problems++
			for row, entries := range p.Rows {
				value := floats.Dot(entries, p.ours[m])
				a.Violation = max(a.Violation, (value-p.Upper[row])/p.span, (p.Lower[row]-value)/p.span)
			}
			if floats.Distance(sample, exact[channel][m], math.Inf(1)) > untouched*p.span {
				a.gaps = append(a.gaps, floats.Distance(p.ours[m], exact[channel][m], math.Inf(1))/p.span)
			}
		}
	}
	if a.Outside = len(a.gaps); a.Outside > 0 {
		slices.Sort(a.gaps)
		a.Median, a.P99, a.Worst = stat.Quantile(0.5, stat.Empirical, a.gaps, nil), stat.Quantile(0.99, stat.Empirical, a.gaps, nil), a.gaps[a.Outside-1]
	}
	return nil
}
