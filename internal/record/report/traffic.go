package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pimppi/pimppi/internal/guidance/wellclear"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	mostPassers      = 30
	mostPasserPoints = 200
	passerReach      = 3000 // m; an aircraft is drawn from when it first comes so near
)

// traffic is the manned aircraft, as guidance believed them to fly.
type traffic struct {
	lookout judge.Lookout
	passers []*passer
}

type passer struct {
	name     string
	track    thinned[rollout.Vector]
	nearest  rollout.Vector
	distance float64 // m, level, from there
}

func (t *traffic) see(m *moment) {
	for _, in := range m.traffic {
		offset := in.Position.Sub(m.state.Position)
		t.lookout.See(m.seconds, in.Name, offset, in.Volume)
		distance := offset.Level().Norm()
		i := slices.IndexFunc(t.passers, func(p *passer) bool { return p.name == in.Name })
		if i < 0 && (distance > passerReach || len(t.passers) == mostPassers) {
			continue
		} else if i < 0 {
			i, t.passers = len(t.passers), append(t.passers, &passer{name: in.Name, distance: math.Inf(1)})
		}
		p := t.passers[i]
		if p.track.due(m.seconds) {
			p.track.add(m.seconds, in.Position, mostPasserPoints)
		}
		if distance < p.distance {
			p.nearest, p.distance = in.Position, distance
		}
	}
}

// places returns where each aircraft was nearest.
func (t *traffic) places() (places []rollout.Vector) {
	for _, p := range t.passers {
		places = append(places, p.nearest)
	}
	return places
}

func (c *chart) traffic(t *traffic, shown view) {
	for _, p := range t.passers {
		c.line(onMap(p.track.items...), draw.LineStyle{Color: boundRed, Width: 0.9, Dashes: []vg.Length{1, 2}})
		if shown.distance(p.nearest) == 0 {
			c.mark(p.nearest, Printable(fmt.Sprintf("%.20s", p.name)), draw.CrossGlyph{}, boundRed)
		}
	}
}

// trafficMarks shows the volumes that are near. One is solid while the aircraft is within its heights.
func trafficMarks(intruders []wellclear.Intruder, aircraft rollout.Vector) (marks []sphereMark) {
	for _, in := range intruders {
		if offset := in.Position.Sub(aircraft); offset.Level().Norm() < passerReach && len(marks) < mostPassers {
			mark := sphereMark{ID: fmt.Sprintf("%.60s", in.Name), At: level(in.Position), Radius: metres(in.Volume.Level)}
			if math.Abs(offset.Down) < in.Volume.Vertical {
				mark.Slice = mark.Radius
			}
			marks = append(marks, mark)
		}
	}
	return marks
}
