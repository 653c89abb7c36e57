package train

import (
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot/plotter"

	"github.com/pimppi/pimppi/internal/study/figure"
)

// WritePlot draws the loss at each step, averaged down to at most 200 points, as SVG.
func WritePlot(to io.Writer, losses []float64) error {
	line, step := figure.Line{Name: "training loss"}, 0
	for stretch := range slices.Chunk(losses, (len(losses)+199)/200) {
		step += len(stretch)
		line.Points = append(line.Points, plotter.XY{X: float64(step), Y: stat.Mean(stretch, nil)})
	}
	markup, err := figure.Figure{Across: "step", Up: "loss", Lines: []figure.Line{line}, Logarithmic: len(line.Points) > 1}.SVG()
	if err == nil {
		_, err = fmt.Fprintln(to, markup)
	}
	return err
}
