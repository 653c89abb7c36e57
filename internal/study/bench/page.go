package bench

import (
	_ "embed"
	"html/template"
	"io"
	"maps"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/pimppi/pimppi/internal/study/figure"
)

//go:embed page.html
var pageText string

// WriteHTML writes the curves and every table as one page that works offline.
func (r *Result) WriteHTML(to io.Writer) error {
	page, err := template.New("page").Parse(pageText)
	if err != nil {
		return err
	}
	var charts []template.HTML
	for _, along := range axes {
		chart, err := r.chart(along)
		if err != nil {
			return err
		}
		if chart != "" {
			charts = append(charts, chart)
		}
	}
	tables := r.tables(true)
	slices.Reverse(tables) // The ratios come first, and the long table last.
	return page.Execute(to, map[string]any{"Machine": r.Machine, "Charts": charts, "Tables": tables})
}

// curve returns the medians along an axis through a case, or nil if fewer than two were timed.
func (r *Result) curve(through Case, along axis) (points plotter.XYs) {
	for _, size := range along.points(through) {
		if median := r.median(along.with(through, size)); median > 0 {
			points = append(points, plotter.XY{X: float64(size), Y: median})
		}
	}
	if len(points) < 2 {
		return nil
	}
	return points
}

// chart is empty with no curve.
func (r *Result) chart(along axis) (template.HTML, error) {
	chart, drawn := figure.Figure{Across: along.name, Up: "median tick, ms", Sweep: true}, false
	for _, preset := range slices.Sorted(maps.Keys(r.presets)) {
		for _, backend := range append([]string{"cuda"}, cpuBackends()...) {
			// The first axis decides, so that a series has one colour in every chart.
			if through := r.presets[preset].on(backend); r.curve(through, axes[0]) != nil {
				line := figure.Line{Name: preset + ", " + backend, Points: r.curve(through, along)}
				chart.Lines, drawn = append(chart.Lines, line), drawn || line.Points != nil
			}
		}
	}
	if !drawn {
		return "", nil
	}
	return chart.SVG()
}
