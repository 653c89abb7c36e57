package paper

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/sim"
)

// metric is one row of a table: a number of each flight, and how those are summed up.
type metric struct {
	name     string
	of       func(*sim.Result) float64
	estimate func([]float64) Estimate
}

// Estimate is a figure with its 95 % confidence interval.
type Estimate struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

func outcomes() []metric {
	return []metric{
		{"Clean flights, %", func(r *sim.Result) float64 { return map[bool]float64{true: 1}[r.Clean] }, percentage},
		{"Mean distance to the goal, m", func(r *sim.Result) float64 { return r.MeanDistance }, average},
	}
}

func residual(channel judge.Channel, order int, largest bool) metric {
	name := fmt.Sprintf("%s %s, %s", channel.Name, judge.Orders[order], channel.Units[order])
	of := func(r *sim.Result) sim.Residual { return r.Residuals[channel.Name][judge.Orders[order]] }
	if largest {
		return metric{"Largest: " + name, func(r *sim.Result) float64 { return of(r).Max }, maximum}
	}
	return metric{"Mean: " + name, func(r *sim.Result) float64 { return of(r).Mean }, average}
}

func derivativeResiduals() (metrics []metric) {
	for _, channel := range judge.Channels {
		for order := 1; order < len(judge.Orders); order++ {
			metrics = append(metrics, residual(channel, order, false), residual(channel, order, true))
		}
	}
	return metrics
}

func largestResiduals() (metrics []metric) {
	for order := range judge.Orders {
		for _, channel := range judge.Channels {
			metrics = append(metrics, residual(channel, order, true))
		}
	}
	return metrics
}

// percentage has Wilson's interval, which stays honest when all or none succeed.
func percentage(successes []float64) Estimate {
	const z = 1.959964
	n, share := float64(len(successes)), stat.Mean(successes, nil)
	middle, half := share+z*z/(2*n), z*math.Sqrt(share*(1-share)/n+z*z/(4*n*n))
	return Estimate{100 * share, 100 * max(0, middle-half) / (1 + z*z/n), min(100, 100*(middle+half)/(1+z*z/n))}
}

func average(values []float64) Estimate {
	return bootstrap(values, func(values []float64) float64 { return stat.Mean(values, nil) })
}

func maximum(values []float64) Estimate { return bootstrap(values, slices.Max) }

// bootstrap takes the percentiles of a statistic over resampled flights. Most residuals are far from normal.
func bootstrap(values []float64, statistic func([]float64) float64) Estimate {
	const rounds = 2000
	random, resampled, outcomes := rand.New(rand.NewPCG(1, 1)), make([]float64, len(values)), make([]float64, rounds)
	for round := range outcomes {
		for i := range resampled {
			resampled[i] = values[random.IntN(len(values))]
		}
		outcomes[round] = statistic(resampled)
	}
	slices.Sort(outcomes)
	return Estimate{statistic(values), outcomes[rounds/40], outcomes[rounds-1-rounds/40]}
}
