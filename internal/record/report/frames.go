package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	mostPlanPoints    = 50
	mostMovingSpheres = 40
)

// metres is written to the page with one decimal.
type metres float64

func (m metres) MarshalJSON() ([]byte, error) {
	if !(math.Abs(float64(m)) < 1e30) {
		return []byte("null"), nil
	}
	return strconv.AppendFloat(nil, float64(m), 'f', 1, 64), nil
}

// frame is what the page shows at one place of the slider.
type frame struct {
	Time    float64      `json:"time"`
	At      [2]metres    `json:"at"`      // east, north
	Heading metres       `json:"heading"` // degrees
	Plan    [][2]metres  `json:"plan"`
	Spheres []sphereMark `json:"spheres"` // the nearest of those that the scene does not keep
	State   string       `json:"state"`
	Reason  string       `json:"reason"`
	Unsafe  bool         `json:"unsafe"`
	Readout []string     `json:"readout"` // by readoutLabels
	costs   rollout.Costs
}

type sphereMark struct {
	ID     string    `json:"id,omitempty"`
	At     [2]metres `json:"at"`
	Radius metres    `json:"radius"`
	Slice  metres    `json:"slice"` // its radius at the aircraft's height
	From   float64   `json:"from"`
	Until  float64   `json:"until"`
}

func markOf(obstacle guidance.Obstacle, offset rollout.Vector, from, until float64) sphereMark {
	slice := math.Sqrt(max(obstacle.Radius*obstacle.Radius-offset.Down*offset.Down, 0))
	return sphereMark{fmt.Sprintf("%.60s", obstacle.ID), level(obstacle.Position), metres(obstacle.Radius), metres(slice), from, until}
}

func level(position rollout.Vector) [2]metres {
	return [2]metres{metres(position.East), metres(position.North)}
}

var readoutLabels = []string{"Height", "Airspeed command", "Roll command", "Pitch command", "Plan clears obstacles by", "Plan clears the ground by"}

func (l *Log) newFrame(m *moment) frame {
	at, status, plan := m.state.Position, &m.output.Status, m.output.Plan
	f := frame{
		Time: m.seconds, At: level(at), Heading: metres(m.state.Yaw * 180 / math.Pi),
		State: string(status.State), Reason: fmt.Sprintf("%.*s", judge.LongestReason, status.Reason), Unsafe: status.Unsafe, costs: status.Costs,
	}
	for i, state := range plan {
		if i%((len(plan)-1)/mostPlanPoints+1) == 0 || i == len(plan)-1 {
			f.Plan = append(f.Plan, level(state.Position))
		}
	}
	show := func(known bool, format string, value float64) {
		if f.Readout = append(f.Readout, ""); known && math.Abs(value) < 1e30 {
			f.Readout[len(f.Readout)-1] = fmt.Sprintf(format, value)
		}
	}
	command := m.output.Setpoint.Command
	show(true, "%.1f m", heightOf(at, m.world.Terrain))
	show(m.output.HasSetpoint, "%.1f m/s", command.Airspeed)
	show(m.output.HasSetpoint, "%.3f rad", command.Roll)
	show(m.output.HasSetpoint, "%.3f rad", command.Pitch)
	show(len(plan) > 0, "%.1f m", status.ObstacleClearance)
	show(len(plan) > 0, "%.1f m", status.GroundClearance)

	f.Spheres = trafficMarks(m.traffic, at)
	others := slices.DeleteFunc(slices.Clone(m.obstacles), func(obstacle guidance.Obstacle) bool {
		_, kept := l.scene.known[obstacle]
		return kept
	})
	slices.SortFunc(others, func(a, b guidance.Obstacle) int {
		return cmp.Compare(a.Position.Sub(at).Norm(), b.Position.Sub(at).Norm())
	})
	for _, obstacle := range others[:min(len(others), mostMovingSpheres)] {
		f.Spheres = append(f.Spheres, markOf(obstacle, obstacle.Position.Sub(at), 0, 0))
	}
	return f
}
