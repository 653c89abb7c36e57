package sim

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard/cloud"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// solid is something that a beam can meet.
type solid interface {
	// meet returns the metres along a unit direction, or +Inf.
	meet(from, way rollout.Vector) float64
	clearance(at rollout.Vector) float64
}

// convex is all that is behind each of its faces.
type convex []face

type face struct{ through, outward rollout.Vector }

func (c convex) meet(from, way rollout.Vector) float64 {
	enters, leaves := 0.0, math.Inf(1)
	for _, f := range c {
		if ahead, closing := from.Sub(f.through).Dot(f.outward), -way.Dot(f.outward); closing >= 0 {
			enters = max(enters, ahead/closing)
		} else {
			leaves = min(leaves, ahead/closing)
		}
	}
	if enters < leaves {
		return enters
	}
	return math.Inf(1)
}

// clearance errs on the low side near an edge.
func (c convex) clearance(at rollout.Vector) float64 {
	clearance := math.Inf(-1)
	for _, f := range c {
		clearance = max(clearance, at.Sub(f.through).Dot(f.outward)/f.outward.Norm())
	}
	return clearance
}

// rod is a mast or a wire.
type rod struct {
	from, to rollout.Vector
	radius   float64
}

func (r rod) meet(from, way rollout.Vector) float64 {
	axis, offset := r.to.Sub(r.from), r.from.Sub(from)
	across := way.Sub(axis.Scale(way.Dot(axis) / axis.Dot(axis)))
	if along := offset.Dot(across) / across.Dot(across); along > 0 && r.clearance(from.Add(way.Scale(along))) < 0 {
		return along
	}
	return math.Inf(1)
}

func (r rod) clearance(at rollout.Vector) float64 {
	return at.DistanceToSegment(r.from, r.to) - r.radius
}

// lidar scans 120 by 40 degrees ahead at each odometry, in a pattern that never repeats. It stands in front of guidance.
type lidar struct {
	guidance.Driver
	scene       []solid
	reach       float64 // m
	beams, rain int     // in each cloud
	random      *rand.Rand
	mapper      *cloud.Mapper
	mostBoxes   int
	searches    int
}

func (l *lidar) tap(driver guidance.Driver) guidance.Driver {
	l.Driver = driver
	return l
}

func (l *lidar) Take(now time.Duration, input guidance.Input) error {
	if _, answer := input.(guidance.Route); answer {
		l.searches++
	}
	odometry, scans := input.(guidance.Odometry)
	if err := l.Driver.Take(now, input); err != nil || !scans {
		return err
	}
	stamp := time.Unix(1e9, 0).Add(now)
	attitude := topics.FromAttitude(odometry.Roll, math.Atan2(-odometry.Velocity.Down, odometry.Velocity.Level().Norm()), odometry.Yaw)
	l.mapper.Follow(topics.NewOdometry(stamp, odometry.Position, odometry.Velocity, attitude), stamp)
	change, err := l.mapper.Read(topics.NewPointCloud2(topics.Header{Stamp: topics.NewTime(stamp), FrameID: topics.BodyFrame}, l.scan(odometry.Position, attitude)), stamp)
	if change == nil {
		return err
	}
	return l.Driver.Take(now, change)
}

func (l *lidar) Tick(now time.Duration) guidance.Output {
	output := l.Driver.Tick(now)
	l.mostBoxes = max(l.mostBoxes, len(output.Picture.World().Shapes.All()))
	return output
}

func (l *lidar) scan(from rollout.Vector, attitude topics.Quaternion) (points []topics.Vector) {
	axis := func(unit topics.Vector) rollout.Vector { return topics.ToNED(attitude.ToWorld(unit)) }
	nose, left, up := axis(topics.Vector{X: 1}), axis(topics.Vector{Y: 1}), axis(topics.Vector{Z: 1})
	for beam := range l.beams {
		y, x := math.Sincos((l.random.Float64() - 0.5) * 2 * math.Pi / 3)
		z := (l.random.Float64() - 0.5) * 0.684
		x, y = x*math.Sqrt(1-z*z), y*math.Sqrt(1-z*z)
		way, distance := nose.Scale(x).Add(left.Scale(y)).Add(up.Scale(z)), math.Inf(1)
		for _, thing := range l.scene {
			distance = min(distance, thing.meet(from, way))
		}
		if beam < l.rain {
			distance = min(distance, 1+25*l.random.ExpFloat64())
		}
		if distance += 0.05 * l.random.NormFloat64(); distance < l.reach {
			points = append(points, topics.Vector{X: x * distance, Y: y * distance, Z: z * distance})
		}
	}
	return points
}
