package bench

import (
	"context"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
)

// Timing sums up the runs of one thing. Times are in milliseconds.
type Timing struct {
	Median float64 `json:"median_ms"`
	P99    float64 `json:"p99_ms"` // of fewer than 100 runs, it is the slowest
	Runs   int     `json:"runs"`
}

// stopwatch collects the milliseconds that runs took.
type stopwatch []float64

func (s *stopwatch) add(took time.Duration) { *s = append(*s, 1e3*took.Seconds()) }

func (s stopwatch) timing() Timing {
	if len(s) == 0 {
		return Timing{}
	}
	sorted := slices.Sorted(slices.Values(s))
	return Timing{stat.Quantile(0.5, stat.Empirical, sorted, nil), stat.Quantile(0.99, stat.Empirical, sorted, nil), len(sorted)}
}

// entrant is something to time.
type entrant struct {
	budget time.Duration // for all its turns
	// turn runs at least once, and until its share of the budget is spent.
	turn func(round int, share time.Duration) error

	spent time.Duration
}

// race gives each entrant a turn in each round, so that whatever else the machine does meanwhile
// falls on all alike. One whose single run outlasts its share sits out rounds until it is back within budget.
func race(ctx context.Context, entrants []*entrant, rounds int, roundDone func()) error {
	for round := range rounds {
		for _, next := range entrants {
			if err := ctx.Err(); err != nil {
				return err
			}
			share := next.budget / time.Duration(rounds)
			if next.spent > share*time.Duration(2*round) {
				continue
			}
			began := time.Now()
			if err := next.turn(round, share); err != nil {
				return err
			}
			next.spent += time.Since(began)
		}
		roundDone()
	}
	return nil
}

// repeat calls run at least once, and until a time has passed.
func repeat(duration time.Duration, run func() error) error {
	for began := time.Now(); ; {
		if err := run(); err != nil || time.Since(began) >= duration {
			return err
		}
	}
}
