package onboard

import (
	"fmt"
	"github.com/pimppi/pimppi/internal/planner"
	"os"
	"strings"

	"github.com/pimppi/pimppi/config/weights"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/planner/paper"
	"github.com/pimppi/pimppi/internal/planner/paper/warmstart"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

// checkMethod also loads the network, since only its file can say whether it fits.
func checkMethod(s *Settings) *params.Conflict {
	own, tick := &s.Guidance.Planner.Paper, &s.Guidance.Planner.Config
	own.Network = nil
	if own.Start.Learns() {
		if err := loadNetwork(own, tick, s.RecordedWeights); err != nil {
			involved := []string{"preset", "projection.start", "projection.weights", "projection.penalty", "steps", "step"}
			for _, limit := range planner.LimitRows() {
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
