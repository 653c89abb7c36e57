package guidance

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// deadEnd notices an aircraft that is turned back again and again. That then stays on its way out's
// circle, rather than weave between the circle and the plan, until the planner finds a way that leads nearer.
type deadEnd struct {
	aim         rollout.Vector
	level       bool // the terrain sets the height, so the aim's does not count
	onPath      bool
	progress    progress
	overruled   time.Duration // at this place
	overruledAt float64       // the remoteness when it last was
	settled     bool
	// The remoteness of the circle on which it settled, and of the present one.
	first, present float64
}

func (d *deadEnd) aimAt(aim rollout.Vector, world *rollout.World, onPath bool) {
	const moved = 10 // m
	if aim.Sub(d.aim).Norm() > moved {
		*d = deadEnd{aim: aim}
	}
	d.level, d.onPath = world.FollowsTerrain(), onPath
}

// remoteness counts a metre of height as several, since it takes as long to gain.
func (d *deadEnd) remoteness(position rollout.Vector) float64 {
	offset := position.Sub(d.aim)
	if d.level {
		return offset.Level().Norm()
	}
	return offset.Level().Norm() + 2*math.Abs(offset.Down)
}

func (d *deadEnd) gains(circle *wayout.Circle) bool {
	return d.remoteness(circle.Centre) < d.present-circle.Radius/4
}

// observe decides when to settle, and when to give the flight back to the planner. A lap is one of the circle.
func (d *deadEnd) observe(now, elapsed time.Duration, aircraft rollout.Vector, verdict *wayout.Verdict, circle *wayout.Circle, lap time.Duration) {
	const persistence, patience, longClimb = 2 * time.Second, 2 * time.Second, 50 // the last in m
	remoteness, radius := d.remoteness(aircraft), circle.Radius
	stalled := d.progress.stalled(now, remoteness)
	d.present = d.remoteness(circle.Centre)
	if verdict.Overruled {
		d.overruled, d.overruledAt = d.overruled+elapsed, remoteness
	} else if remoteness < d.overruledAt-2*radius {
		d.overruled = 0
	}
	// A way out climbs gently and follows neither the ground nor a line, so where that is the task the planner keeps it for longer.
	exacting, release := d.level || d.onPath || aircraft.Down-d.aim.Down > longClimb, 3*radius
	if exacting {
		release = radius
	}
	switch {
	case !verdict.Assured, d.settled && (d.present < d.first-release || d.present < radius/2 && d.first > radius):
		*d = deadEnd{aim: d.aim}
	case d.settled:
	case d.progress.nearest < 1.5*radius:
		// Round a goal that it has reached, it settles only if it is overruled for much of each lap.
		d.overruled -= time.Duration(float64(d.overruled) * min(elapsed.Seconds()/(2*lap).Seconds(), 1))
		d.settled, d.first = d.overruled > lap/2 && stalled > patience && !d.level, d.present
	default:
		turnedBack := d.overruled > persistence && (stalled > patience || !exacting && d.present > radius)
		d.settled, d.first = turnedBack || stalled > 2*lap && remoteness > 3*radius && verdict.Obstacle != clearance.None, d.present
	}
}
