//go:build cgo

package cpu_test

import (
	"reflect"
	"testing"

	"github.com/pimppi/pimppi/internal/planner/backendtest"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/backend/cpu"
)

func TestThePapersMethodsAgreeWithTheReference(t *testing.T) {
	rounds := uint64(4)
	if testing.Short() {
		rounds = 1
	}
	var problems []*mppi.Problem
	for seed := range rounds * backendtest.PaperVariants {
		problems = append(problems, backendtest.RandomPaperProblem(t, seed, []int{19, 1, 35, 7}[seed/backendtest.PaperVariants%4]))
		if seed%3 == 0 { // The same backend goes from one method to another.
			problems = append(problems, backendtest.RandomProblem(seed, 3))
		}
	}
	agreeOnEveryUnit(t, problems...)
}

func TestThreadsDoNotChangeThePapersResult(t *testing.T) {
	alone, shared := open(t, cpu.Options{Threads: 1}), open(t, cpu.Options{Threads: 3})
	for seed := range uint64(backendtest.PaperVariants) {
		problem := backendtest.RandomPaperProblem(t, seed, 150)
		if !reflect.DeepEqual(backendtest.Solve(t, alone, problem), backendtest.Solve(t, shared, problem)) {
			t.Errorf("variant %d differs on 3 threads", seed)
		}
	}
}
