//go:build oracle

package projection_test

import (
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/pimppi/pimppi/pkg/projection"
)

// startDAQP returns a function that gives DAQP's answer, or nil if it finds a problem infeasible.
func startDAQP(t *testing.T) func(problem) []float64 {
	python := exec.CommandContext(t.Context(), os.Getenv("PIMPPI_ORACLE"), "../../scripts/project_with_daqp.py")
	python.Stderr = os.Stderr
	requests, inErr := python.StdinPipe()
	answers, outErr := python.StdoutPipe()
	if err := errors.Join(inErr, outErr, python.Start()); err != nil {
		t.Fatalf("%v; run this through \"make test-projection\"", err)
	}
	t.Cleanup(func() { _ = python.Wait() }) // The test's context has ended it.
	encoder, decoder := json.NewEncoder(requests), json.NewDecoder(answers)
	return func(p problem) (nearest []float64) {
		rows, ranges := p.rows()
		var lower, upper []float64
		for _, allowed := range ranges {
			lower, upper = append(lower, allowed.Min), append(upper, allowed.Max)
		}
		err := encoder.Encode(map[string]any{"sample": p.sample, "rows": rows, "lower": lower, "upper": upper, "equalities": len(p.initial)})
		if err = errors.Join(err, decoder.Decode(&nearest)); err != nil {
			t.Fatal(err)
		}
		return nearest
	}
}

func TestOracleAgreesInEveryBasis(t *testing.T) {
	for name, basis := range bases {
		t.Run(name, func(t *testing.T) {
			daqp, random := startDAQP(t), rand.New(rand.NewPCG(5, 0))
			var solved, infeasible, jerkBound int
			var worst float64
			for solved < 1000 {
				p := randomProblem(random, basis)
				want := daqp(p)
				got, err := p.project(t)
				if want == nil && errors.Is(err, projection.ErrInfeasible) {
					infeasible++
					continue
				}
				if want == nil || err != nil {
					t.Fatalf("problem %d: we say %v, and DAQP %v", solved+infeasible, err, want)
				}
				solved, jerkBound, worst = solved+1, jerkBound+len(p.basis)-3, max(worst, floats.Distance(got, want, math.Inf(1)))
			}
			t.Logf("%d solved, %d of them with a third derivative, the worst off by %.2g; %d more infeasible for both", solved, jerkBound, worst, infeasible)
			if !(worst <= 1e-4) || infeasible == 0 || jerkBound == 0 {
				t.Error("want agreement to 1e-4, on a mix of problems")
			}
		})
	}
}
