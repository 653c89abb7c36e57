package onboard

import (
	"fmt"
	"os"
	"strings"

	"github.com/pimppi/pimppi/config/weights"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/internal/planner/paper/warmstart"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

func methodRows() []row {
	own := func(s *Settings) *paper.Config { return &s.Guidance.Planner.Paper }
	return []row{
		{Name: "method", Field: func(s *Settings) any { return (*string)(&own(s).Method) },
			Choices: names(paper.Methods),
			Help:    "Only `spline` keeps the limits. The others are [the paper's](paper.md); choose them by `preset`. The rows down to `weights.control` are theirs alone."},
		{Name: "projection.start", Field: func(s *Settings) any { return (*string)(&own(s).Start) },
			Choices: names(paper.Starts),
			Help:    "Where the paper's projection starts. `direct` takes a network's answer, with no iterations."},
		{Name: "projection.weights", Path: true, Field: func(s *Settings) any { return &own(s).Weights },
			Help: "A file from `pimppi train`, for a `learned` or `direct` start. With none, the built-in weights are used."},
		{Name: "smoothing.filter", Field: func(s *Settings) any { return (*string)(&own(s).Smoothing) },
			Choices: names(paper.Smoothings),
			Help:    "Filters the update of a clipped method."},
		{Name: "smoothing.window", Min: 3, Max: paper.MaxSteps, Field: func(s *Settings) any { return &own(s).Window },
			Help: "Steps that the filter spans."},
		{Name: "penalties.rate", Max: 1e12, Field: func(s *Settings) any { return &own(s).RatePenalty },
			Help: "A clipped method's cost at each step of a unit of rate outside the limits."},
		{Name: "penalties.acceleration", Max: 1e12, Field: func(s *Settings) any { return &own(s).AccelerationPenalty },
			Help: "The same for acceleration."},
		{Name: "weights.control", Max: 1e12, Field: func(s *Settings) any { return &own(s).ControlWeight },
			Help: "The paper's γ, on the control cost."},
	}
}

func names[Name ~string](choices []Name) (texts []string) {
	for _, choice := range choices {
		texts = append(texts, string(choice))
	}
	return texts
}

// checkMethod also loads the network, since only its file can say whether it fits.
func checkMethod(s *Settings) *params.Conflict {
	own, tick := &s.Guidance.Planner.Paper, &s.Guidance.Planner.Config
	own.Network = nil
	if own.Start.Learns() {
		if err := loadNetwork(own, tick, s.RecordedWeights); err != nil {
			involved := []string{"preset", "projection.start", "projection.weights", "projection.penalty", "steps", "step"}
			for _, limit := range limitRows() {
				involved = append(involved, limit.Name)
			}
			return &params.Conflict{Names: involved, Message: err.Error() + "; make weights for these settings with \"pimppi train\", and name them in projection.weights"}
		}
	} else if own.Weights != "" {
		return &params.Conflict{Names: []string{"projection.weights", "projection.start"}, Message: fmt.Sprintf(
			"projection.weights is set, but the %s start uses none; choose the preset paper-learned", own.Start)}
	}
	if err := own.Validate(tick); err != nil {
		return &params.Conflict{Names: []string{"preset", "method", "projection.start", "projection.iterations", "steps"}, Message: err.Error()}
	}
	return nil
}

func loadNetwork(own *paper.Config, tick *mppi.Config, recorded string) (err error) {
	name, kind := own.Weights, warmstart.Kind(own.Start)
	if name == "" {
		name = "the built-in weights"
		own.Network, err = weights.Network(kind)
	} else {
		own.Network, err = readNetwork(name, recorded)
	}
	if err == nil {
		err = own.Network.Check(kind, paper.Spec(tick))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, textfile.Cause(err))
	}
	return nil
}

func readNetwork(path, recorded string) (*warmstart.Network, error) {
	if recorded != "" {
		return warmstart.Read(strings.NewReader(recorded))
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return warmstart.Read(file)
}
