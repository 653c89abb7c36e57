package report

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	mostProfiles = 4
	profilePosts = 600
)

var (
	routePurple = color.NRGBA{0x7b, 0x3f, 0xc4, 0xff}
	routeLine   = draw.LineStyle{Color: routePurple, Width: 1.2, Dashes: []vg.Length{5, 2}}
)

// foundRoute is one that guidance was given to follow.
type foundRoute struct {
	guidance.Route
	seconds float64
}

// profile is a route's height over the distance along it.
type profile struct {
	Title string
	Chart drawing
}

// found keeps the first few routes, which are the whole ones, and the last few.
func (l *Log) found(route guidance.Route) {
	if len(route.Track) < 2 {
		return
	}
	if len(l.scene.found) == mostRoutes {
		l.scene.found = slices.Delete(l.scene.found, mostRoutes/2, mostRoutes/2+1)
	}
	l.scene.found = append(l.scene.found, foundRoute{route, l.duration})
	l.events.Extend(l.duration, "found a route of "+route.Span(), false)
}

// drawProfiles shows the first route to each place.
func (p *page) drawProfiles(l *Log) error {
	shown := map[rollout.Vector]bool{}
	for _, route := range l.scene.found {
		if shown[route.To] || len(shown) == mostProfiles {
			continue
		}
		shown[route.To] = true
		chart, err := drawProfile(&l.scene, route.Track)
		if err != nil {
			return err
		}
		p.Profiles = append(p.Profiles, profile{fmt.Sprintf("Found at %.0f s: %s", route.seconds, route.Span()), chart})
	}
	return nil
}

func drawProfile(scene *scene, track []rollout.Vector) (drawing, error) {
	heights := plotter.XYs{{Y: -track[0].Down}}
	for i, to := range track[1:] {
		heights = append(heights, plotter.XY{X: heights[i].X + to.Sub(track[i]).Level().Norm(), Y: -to.Down})
	}
	length := max(heights[len(heights)-1].X, 1)
	c := newChart(pageWidth, 140, "distance along the route, m", "")
	c.grid()
	var ground plotter.XYs
	flush := func() {
		if line, err := plotter.NewLine(ground); len(ground) > 1 && err == nil {
			line.FillColor, line.Color = highGround, ink
			line.Width = 0.5
			c.Add(line)
		}
		ground = nil
	}
	for post, i := 0, 1; scene.terrain != nil && post <= profilePosts; post++ {
		along := length * float64(post) / profilePosts
		for i < len(track)-1 && heights[i].X < along {
			i++
		}
		at := track[i-1].Add(track[i].Sub(track[i-1]).Scale((along - heights[i-1].X) / max(heights[i].X-heights[i-1].X, 1e-9)))
		if height := scene.groundHeight(at.North, at.East); math.IsNaN(height) {
			flush()
		} else {
			ground = append(ground, plotter.XY{X: along, Y: height})
		}
	}
	flush()
	c.line(heights, routeLine)
	c.show(projection.Range{Max: length}, padded(projection.Range{Min: c.Y.Min, Max: c.Y.Max}, 50, 0.08))
	return c.finish()
}
