package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/study/doctor"
	"github.com/pimppi/pimppi/internal/support/outfile"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

func init() {
	register("doctor", "Say what this machine has, time a tick on each backend, and name the cure for what is missing.", &doctorCommand{})
}

type doctorCommand struct {
	Endpoint string   `placeholder:"ENDPOINT" help:"Check the autopilot there instead, such as serial:///dev/ttyTHS1:921600. This only reads. Stop the bridge first."`
	Params   []string `placeholder:"FILE" sep:"none" help:"With --endpoint, the parameter file that the node and the bridge will fly with. May be repeated."`
	Out      string   `placeholder:"FILE.yaml" help:"With --endpoint, write a parameter file from the autopilot's own settings and any --params, and check that."`
	JSON     bool     `help:"Print the findings as JSON."`
}

func (c *doctorCommand) Run(ctx context.Context) error {
	examine := c.examineMachine
	if c.Endpoint != "" {
		examine = c.examineAutopilot
	}
	findings, err := examine(ctx)
	if err != nil {
		return err
	}
	if c.JSON {
		return outcome(doctor.Healthy(findings), printJSON(findings))
	}
	return outcome(doctor.Healthy(findings), doctor.Write(os.Stdout, findings))
}

func (c *doctorCommand) examineMachine(context.Context) ([]doctor.Finding, error) {
	if len(c.Params) > 0 {
		return nil, errors.New("--params is checked against an autopilot; give its --endpoint too")
	}
	if c.Out != "" {
		return nil, errors.New("--out is written from an autopilot's settings; give its --endpoint too")
	}
	if _, err := backends.GPUOptions(); err != nil {
		return nil, err
	}
	return doctor.Examine(), nil
}

func (c *doctorCommand) examineAutopilot(ctx context.Context) ([]doctor.Finding, error) {
	node, link, err := doctor.LoadFiles(c.Params)
	if err != nil {
		return nil, err
	}
	if err := link.Set("endpoint", c.Endpoint, textfile.Place{File: "--endpoint"}); err != nil {
		return nil, err
	}
	// Only the autopilot's figures complete a data sheet, so one that is to be written out is checked after them.
	if c.Out != "" {
		return c.draft(ctx, node, link)
	}
	if err := node.Check(); err != nil {
		return nil, err
	}
	return examineWith(ctx, link.Settings, node)
}

func (c *doctorCommand) draft(ctx context.Context, node *onboard.Values, link *params.Values[bridge.Config]) ([]doctor.Finding, error) {
	if err := outfile.Check([]string{c.Out}, slices.Concat(c.Params, namedFiles(node), []string{link.Settings.SigningKeyFile})); err != nil {
		return nil, err
	}
	autopilot, err := doctor.Survey(ctx, link.Settings)
	if errors.Is(err, doctor.ErrUnanswered) {
		return []doctor.Finding{{Name: "file", State: doctor.Broken, Detail: fmt.Sprintf("%s is not written, as %v", c.Out, err)}}, nil
	} else if err != nil {
		return nil, err
	}
	draft, err := doctor.NewDraft(autopilot, node, link)
	if err != nil {
		return nil, err
	}
	if err := outfile.Write(c.Out, draft.Write); err != nil {
		return nil, err
	}
	for _, narrowed := range draft.Narrowed {
		warn(narrowed)
	}
	findings, err := examineWith(ctx, link.Settings, draft.Node)
	limits := draft.Node.Settings.Guidance.Planner.Limits
	return append(findings, doctor.Finding{Name: "file", State: doctor.OK, Detail: fmt.Sprintf(
		"wrote %s: %g to %g m/s, bank to %g rad, flight path from %g to %g rad",
		c.Out, limits.Airspeed.Value.Min, limits.Airspeed.Value.Max, limits.Roll.Value.Max, limits.Pitch.Value.Min, limits.Pitch.Value.Max)}), err
}

func examineWith(ctx context.Context, config bridge.Config, node *onboard.Values) ([]doctor.Finding, error) {
	for _, note := range node.Settings.Warnings() {
		warn(note.Text)
	}
	return doctor.ExamineAutopilot(ctx, config, &node.Settings)
}
