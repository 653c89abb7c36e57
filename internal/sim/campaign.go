package sim

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pimppi/pimppi/internal/record/judge"
)

// Summary is the outcome of a campaign. Its metrics are over all flights, clean or not.
type Summary struct {
	Task     Task `json:"task"`
	AllClean bool `json:"clean"` // so that a script tests one flight and a campaign alike
	Count    int  `json:"count"`
	Clean    int  `json:"clean_count"`
	Circled  int  `json:"circled_count"` // flights that count towards PitchRMS

	LimitsKept   bool          `json:"limits_kept"` // by all
	Kept         int           `json:"limits_kept_count"`
	LimitMargin  *judge.Margin `json:"limit_margin"`                  // the least of all
	Tightest     string        `json:"limit_margin_flight,omitempty"` // the name of the flight that had it
	Breach       string        `json:"breach,omitempty"`              // that flight's
	AllCompleted bool          `json:"completed"`
	Completed    int           `json:"completed_count"`

	WayOut WayOutUse `json:"way_out"`
	// Overruns are those of the flights that arrived; see RouteUse. They are nil with none.
	MedianOverrun *float64      `json:"median_overrun"`
	WorstOverrun  *float64      `json:"worst_overrun"`
	Survey        *judge.Survey `json:"survey"` // of all the flights' lines; nil with none

	Risk *Risk `json:"risk,omitempty"` // nil but for encounters

	Handling *Handling `json:"handling,omitempty"`
	Stalled  int       `json:"stalled_count,omitempty"`

	Metrics
	Flights []Result `json:"flights"`
}

// Campaign flies the scenes side by side, on all cores. The summary does not depend on how many there
// are. After each flight it calls landed, from any goroutine.
func Campaign(ctx context.Context, task Task, scenes []*Scenario, landed func()) (Summary, error) {
	results := make([]Result, len(scenes))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, scene := range scenes {
		group.Go(func() (err error) {
			if _, results[i], err = scene.Fly(ctx, func() {}); err != nil {
				return fmt.Errorf("%s: %w", scene.Name, err)
			}
			landed()
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return Summary{}, err
	}
	return summarise(task, results), nil
}

// summarise gives each flight the same weight, however long it is.
func summarise(task Task, results []Result) Summary {
	summary := Summary{Task: task, Count: len(results), Flights: results, Metrics: Metrics{Residuals: Residuals{}}}
	var distance, inBand, pitchSquared mean
	var overruns []float64
	var lines []judge.Line
	for _, result := range results {
		if result.Mission != nil {
			lines = append(lines, result.Mission.Lines...)
		}
		if result.Clean {
			summary.Clean++
		}
		if result.LimitsKept {
			summary.Kept++
		}
		if result.Completed {
			summary.Completed++
		}
		if margin := result.LimitMargin; margin != nil && (summary.LimitMargin == nil || margin.Metres < summary.LimitMargin.Metres) {
			summary.LimitMargin, summary.Tightest, summary.Breach = margin, result.Name, result.Breach
		}
		if result.Clearance != nil && (summary.Clearance == nil || *result.Clearance < *summary.Clearance) {
			summary.Clearance = result.Clearance
		}
		summary.WayOut.join(result.WayOut)
		if result.Handling != nil {
			summary.Handling = cmp.Or(summary.Handling, &Handling{})
			summary.Handling.join(result.Handling)
		}
		if result.Stalled() {
			summary.Stalled++
		}
		if routes := result.Routes; routes != nil && routes.Overrun != nil {
			overruns = append(overruns, *routes.Overrun)
		}
		distance.add(result.MeanDistance)
		if result.InBand != nil {
			inBand.add(*result.InBand)
		}
		if result.PitchRMS != nil {
			pitchSquared.add(*result.PitchRMS * *result.PitchRMS)
		}
		for channel, orders := range result.Residuals {
			if summary.Residuals[channel] == nil {
				summary.Residuals[channel] = map[string]Residual{}
			}
			for order, residual := range orders {
				total := summary.Residuals[channel][order]
				summary.Residuals[channel][order] = Residual{total.Mean + residual.Mean/float64(len(results)), max(total.Max, residual.Max)}
			}
		}
	}
	summary.AllClean, summary.LimitsKept, summary.AllCompleted = summary.Clean == summary.Count, summary.Kept == summary.Count, summary.Completed == summary.Count
	summary.MeanDistance, summary.InBand = *distance.value(), inBand.value()
	summary.PitchRMS, summary.Circled = pitchSquared.root(), pitchSquared.count
	if slices.Sort(overruns); len(overruns) > 0 {
		summary.MedianOverrun, summary.WorstOverrun = &overruns[len(overruns)/2], &overruns[len(overruns)-1]
	}
	summary.Survey, summary.Risk = judge.NewSurvey(lines), newRisk(results)
	return summary
}
