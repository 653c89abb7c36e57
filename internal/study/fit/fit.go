// Package fit finds the planner's model of an aircraft from a log of its flight, and says how far to trust each figure.
package fit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/study/figure"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// leastSeconds of a kind of flight are needed to say anything of it.
const leastSeconds = 20

// Estimate is one parameter of the model.
type Estimate struct {
	Name string `json:"name"`
	Unit string `json:"unit"`
	// Told is false if the log cannot tell it. Note then says what is missing, and Value and Doubt are 0.
	Told  bool    `json:"told"`
	Value float64 `json:"value"`
	Doubt float64 `json:"doubt"` // half the 95 % interval
	InUse float64 `json:"in_use"`
	Note  string  `json:"note"`

	setting *float64 // what to fly with, if anything
}

// Prediction is how well two models foresee the flight, as RMS errors.
type Prediction struct {
	Of     string  `json:"of"`
	Unit   string  `json:"unit"`
	InUse  float64 `json:"in_use"`
	Fitted float64 `json:"fitted"`
}

// Result is what a log tells.
type Result struct {
	Name        string       `json:"name"`
	Source      string       `json:"source"`
	Airborne    float64      `json:"airborne"` // s
	Estimates   []Estimate   `json:"estimates"`
	Predictions []Prediction `json:"predictions"`
	Warnings    []string     `json:"warnings"`

	Figures []figure.Figure `json:"-"`
}

// fitting is the work in hand.
type fitting struct {
	*Flight
	result *Result
	delay  float64 // in use, s
	model  rollout.Model
}

// Fit compares what it finds with the model in some settings. The name is the log's, for people.
func (f *Flight) Fit(name string, inUse *onboard.Settings) (*Result, error) {
	f.complete()
	windows := f.windows()
	if len(windows) == 0 {
		return nil, fmt.Errorf("%s: %w", name, errNoFlight)
	}
	f.falseVelocity = !f.climbIsMeasured(windows)
	work := fitting{Flight: f, delay: inUse.Guidance.Delay.Seconds(), model: inUse.Guidance.Planner.Model, result: &Result{
		Name: name, Source: f.source, Airborne: f.airspeed.seconds(), Predictions: []Prediction{}, Warnings: append([]string{}, f.warnings...),
	}}
	work.responses()
	work.turnGain(windows)
	work.climb(windows)
	return work.result, nil
}

var errNoFlight = errors.New("it holds no flight; that needs attitude, velocity and airspeed at 1 Hz or more, " +
	"at over 5 m/s and, in a telemetry log, more than 10 m above home")

// Told reports whether the log tells anything.
func (r *Result) Told() bool {
	return slices.ContainsFunc(r.Estimates, func(e Estimate) bool { return e.Told })
}

func (e Estimate) told(value, doubt float64, note string) Estimate {
	e.Told, e.Value, e.Doubt, e.Note, e.setting = true, value, doubt, note, &value
	return e
}

func (e Estimate) untold(format string, arguments ...any) Estimate {
	e.Note = fmt.Sprintf(format, arguments...)
	return e
}

func (f *fitting) add(estimates ...Estimate) {
	f.result.Estimates = append(f.result.Estimates, estimates...)
}
