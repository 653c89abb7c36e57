package guidance

import (
	"maps"
	"time"
)

// OldestStamp is the age past which a stamp is taken to come from another clock, and so to say nothing of a message's age.
const OldestStamp = time.Minute

// dating places a message in time.
type dating struct {
	stamp time.Duration // on the sender's clock, or 0
	at    time.Duration // when it was true, on guidance's clock
	aged  bool          // false: at is only its arrival
}

func date(stamp, age, now time.Duration) dating { return dating{stamp, now - max(age, 0), age > 0} }

// before reports whether a message is known to be older than one that came earlier. Both clocks must
// agree: the sender's may have been set back, and on ours two equal stamps differ by their jitter.
func (d dating) before(held dating) bool {
	return d.aged && d.at < held.at && (d.stamp == 0 || d.stamp < held.stamp)
}

// olderThan is before for the value that an input holds.
func olderThan[T any](d dating, held *latest[T], stamp time.Duration) bool {
	return held.known && d.before(dating{stamp: stamp, at: held.at})
}

// overtaken also orders odometry that is on another clock. There a step back may be a restart, which shows
// in that nothing newer follows. It is believed while the last odometry is still fresh, so the setpoints go on.
func (o Odometry) overtaken(g *Guidance, now time.Duration) bool {
	held := &g.odometry
	if o.Age > 0 {
		return olderThan(date(o.Stamp, o.Age, now), held, held.value.Stamp)
	}
	back := held.value.Stamp - o.Stamp
	return o.Stamp != 0 && back > 0 && back < OldestStamp && held.fresh(now, g.config.OdometryTimeout/2)
}

// subject is what a report of obstacles replaces: all of a source, or else one ID.
type subject struct{ source, id string }

// newest dates the last report on each subject. It outlives the obstacles, so that a late report cannot undo a removal.
type newest map[subject]dating

// admit notes a report, unless a newer one has overtaken it.
func (n newest) admit(about subject, report dating) bool {
	if held, known := n[about]; known && report.before(held) {
		return false
	}
	n[about] = report
	return true
}

// prune bounds the memory against a sender that never reuses an ID.
func (n newest) prune(now time.Duration) {
	if len(n) <= 2*MaxObstacles {
		return
	}
	if maps.DeleteFunc(n, func(_ subject, held dating) bool { return now-held.at > OldestStamp }); len(n) > MaxObstacles {
		clear(n)
	}
}
