package doctor

import (
	"context"
	"errors"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner/paper"
)

// LoadFiles reads parameter files for both programs. A plain file is the node's, and one for ROS 2 must have a section for either.
func LoadFiles(files []string) (*onboard.Values, *params.Values[bridge.Config], error) {
	node, link := onboard.Table.New(), bridge.Parameters().New()
	node.Foreign, link.Foreign = link.Table().Has, node.Table().Has
	for _, file := range files {
		ofNode, ofLink := node.LoadFile(file, onboard.NodeName), params.ErrNoSection
		if params.HasSections(file) {
			ofLink = link.LoadFile(file, BridgeName)
		}
		for _, err := range [...]error{ofNode, ofLink} {
			if err != nil && !errors.Is(err, params.ErrNoSection) {
				return nil, nil, err
			}
		}
		if ofNode != nil && ofLink != nil {
			return nil, nil, ofNode
		}
	}
	return node, link, nil
}

// ExamineAutopilot makes the checks of engaging that can be made on the ground, for a node with these settings.
func ExamineAutopilot(ctx context.Context, config bridge.Config, node *onboard.Settings) ([]Finding, error) {
	checks, err := bridge.Inspect(ctx, config, planned(node))
	findings := make([]Finding, len(checks))
	for i, check := range checks {
		if findings[i] = (Finding{Name: check.Name, State: OK, Detail: check.Detail}); check.Fault != nil {
			findings[i].State, findings[i].Detail = Broken, check.Fault.Error()
		}
	}
	return findings, err
}

// planned is what the bridge checks of the node's setpoints.
func planned(node *onboard.Settings) bridge.Setpoint {
	planner := &node.Guidance.Planner
	return bridge.Setpoint{
		Limits: bridge.Limits(planner.Limits), Unbounded: planner.Paper.Method != paper.Spline,
		HasTerrain: node.Terrain.File != "", TerrainFloor: node.Terrain.Range().Min,
	}
}
