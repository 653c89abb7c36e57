// Package report shows flights to people: as text for a terminal, and as one HTML file that works offline.
package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"

	"github.com/pimppi/pimppi/internal/sim"
)

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Parse(pageSource))

type page struct {
	Name, Verdict  string
	Clean          bool
	Figures        []figure
	Spheres, Hills bool
	GroundRange    string
	Closest        bool
	GoalOffMap     string
	Map, Height    template.HTML
	Commands       []commandChart
}

type commandChart struct {
	Title, Residual string
	Exceeded        bool
	Chart           template.HTML
}

// WriteHTML writes the report of one flight. The page holds no script and loads nothing.
func WriteHTML(to io.Writer, scenario *sim.Scenario, trace sim.Trace, result sim.Result) (err error) {
	content := page{
		Name: result.Name, Verdict: verdict(result), Clean: result.Clean, Figures: flightFigures(result),
		Spheres: len(scenario.Obstacles) > 0, Hills: scenario.Terrain != nil,
	}
	if err := content.drawMap(scenario, trace, result); err != nil {
		return fmt.Errorf("drawing the map: %w", err)
	}
	if content.Height, err = drawHeight(scenario, trace); err != nil {
		return fmt.Errorf("drawing the height: %w", err)
	}
	for _, channel := range scenario.Channels() {
		for order, series := range trace.Differences(channel) {
			residual := result.Residuals[channel.Name][sim.Orders[order]]
			command := commandChart{
				Title:    fmt.Sprintf("%s %s, %s", channel.Name, [...]string{"command", "rate", "acceleration"}[order], channel.Units[order]),
				Residual: fmt.Sprintf("residual: mean %.2g, max %.2g", residual.Mean, residual.Max),
				Exceeded: residual.Max > roundOff,
			}
			if command.Chart, err = drawCommand(series, channel.Bounds[order], result.Duration); err != nil {
				return fmt.Errorf("drawing the %s: %w", command.Title, err)
			}
			content.Commands = append(content.Commands, command)
		}
	}
	return pageTemplate.Execute(to, content)
}
