// Package cloud turns point clouds into the few boxes that guidance keeps clear of.
//
// Returns are counted in cubes. A cube whose returns last, and are more than the stray ones at its range would explain,
// raises a map of heights. Each tile of that map is covered with boxes, and guidance is told the tiles that change.
package cloud

import (
	"fmt"
	"math"
	"runtime"
	"sync"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// Guidance hears of changes at most this often, which is every second cloud at 10 Hz, and of no change this often.
	reportPeriod, heartbeat = 150 * time.Millisecond, 500 * time.Millisecond
	// A longer silence than this ages nothing further.
	longestStep = 2 * time.Second
	// With one processor, Go would let a tick wait 10 ms for a cloud.
	returnsBetweenYields = 8192
)

// Mapper reads no clock, so the same messages give the same boxes. Any goroutine may call it.
type Mapper struct {
	settings Settings
	poses    poses

	mutex    sync.Mutex
	last     moment        // of the last cloud
	reported moment        // likewise, of the last that guidance heard of
	clock    time.Duration // runs while clouds bring returns
	evidence evidence
	layer    layer
}

// NewMapper takes settings that have been checked.
func NewMapper(settings Settings) *Mapper {
	return &Mapper{settings: settings, evidence: newEvidence(&settings), layer: newLayer(&settings)}
}

// Follow keeps the aircraft's pose, from odometry whose Input has passed. It never waits for a cloud.
func (m *Mapper) Follow(odometry *topics.Odometry, arrival time.Time) { m.poses.add(odometry, arrival) }

// Read takes a cloud that arrived at a time on ROS's clock. It returns a guidance.Sensed, which must reach guidance, or else nil.
func (m *Mapper) Read(cloud *topics.PointCloud2, arrival time.Time) (guidance.Input, error) {
	returns, err := cloud.Returns()
	if err != nil {
		return nil, err
	}
	when := momentOf(cloud.Header, arrival)
	pose, body, err := m.poses.at(when)
	if err != nil {
		return nil, fmt.Errorf("points: %w", err)
	}
	frame, err := m.settings.transformOf(cloud.FrameID, body, pose)
	if err != nil {
		return nil, fmt.Errorf("points: %w", err)
	}

	m.mutex.Lock()
	defer m.mutex.Unlock()
	aircraft, now := topics.ToNED(pose.position), m.clock+min(max(when.since(m.last), 0), longestStep)
	if when.since(m.last) > 0 || when.since(m.last) < -oldestCloud { // Two sensors may overtake each other; a clock may be set back.
		m.last = when
	}
	nearest, farthest := m.settings.Range[0]*m.settings.Range[0], m.settings.Range[1]*m.settings.Range[1]
	var count, beyond int
	m.evidence.begin(aircraft, now)
	for point := range returns {
		at := frame.apply(point)
		if offset := at.Sub(aircraft); !(offset.Dot(offset) <= farthest) {
			beyond++
		} else if offset.Dot(offset) >= nearest {
			m.take(at, now)
			if count++; count%returnsBetweenYields == 0 {
				runtime.Gosched()
			}
		}
	}
	if count > 0 {
		m.clock = now
		m.evidence.confirm(&m.layer)
	} else if beyond > 0 {
		return nil, fmt.Errorf("points: all %d returns are more than %g m from the aircraft; check the cloud's frame, that it is in metres, and points.range",
			beyond, m.settings.Range[1])
	}
	return m.report(when, aircraft), nil
}

func (m *Mapper) take(at rollout.Vector, now time.Duration) {
	side := m.settings.Cell
	c := cube{int32(math.Floor(at.North / side)), int32(math.Floor(at.East / side)), int32(math.Floor(-at.Down/side + 0.5))}
	if !m.layer.absorb(c, -at.Down, now) {
		m.evidence.add(c, at)
	}
}

func (m *Mapper) report(when moment, aircraft rollout.Vector) guidance.Input {
	// With no persistence, a cloud may be the only one.
	if since := when.since(m.reported).Abs(); since >= reportPeriod || m.settings.Persistence == 0 {
		if change := m.layer.changes(aircraft, m.clock); len(change.Tiles) > 0 || since >= heartbeat {
			m.reported = when
			return change
		}
	}
	return nil
}
