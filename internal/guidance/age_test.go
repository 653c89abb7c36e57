package guidance_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// sighted is a report, of some age, of an obstacle that flies east at 60 m/s.
func (s *script) sighted(age time.Duration, source, id string, radius float64) guidance.Obstacles {
	sphere := rollout.Obstacle{Position: at(5000, 0), Velocity: rollout.Vector{East: 60}, Radius: radius}
	return guidance.Obstacles{Stamp: s.now - age, Age: age, Source: source, List: []guidance.Obstacle{{ID: id, Obstacle: sphere}}}
}

func TestAMovingObstacleCountsFromItsStamp(t *testing.T) {
	s := newScript(t)
	s.tell(s.sighted(4*time.Second, "radar", "a", 10))
	if east := s.fly(tick).Picture.Obstacles()[0].Position.East; math.Abs(east-240) > 1e-6 {
		t.Errorf("it is %g m east", east)
	}
	s.now += 6 * time.Second
	if left := s.fly(tick).Picture.Obstacles(); len(left) > 0 {
		t.Errorf("%v outlived its stamp", left)
	}
	report := s.sighted(30*time.Second, "late", "a", 10)
	report.List = append(report.List, guidance.Obstacle{ID: "mast", Obstacle: rollout.Obstacle{Radius: 1}})
	s.tell(report)
	if output := s.fly(tick); len(output.Picture.Obstacles()) != 1 || !strings.Contains(output.Status.LastDrop, "30.0 s old") {
		t.Errorf("it keeps %v, and says %q", output.Picture.Obstacles(), output.Status.LastDrop)
	}
}

func TestAnOvertakenReportDisplacesNoNewerOne(t *testing.T) {
	for _, source := range []string{"", "radar"} {
		for _, radius := range []float64{10, 0} {
			s := newScript(t)
			s.tell(s.sighted(time.Second, source, "a", radius))
			err := s.Take(s.now, s.sighted(2*time.Second, source, "a", 99))
			s.tell(s.sighted(3*time.Second, source+source, "b", 1))
			sum := 0.0
			for _, obstacle := range s.fly(tick).Picture.Obstacles() {
				sum += obstacle.Radius
			}
			if err == nil || sum != radius+1 {
				t.Errorf("source %q, radius %g: the radii sum to %g, and the error is %v", source, radius, sum, err)
			}
		}
	}
}

func TestReportsThatAreNotOvertaken(t *testing.T) {
	for name, change := range map[string]func(*guidance.Obstacles){
		"the same stamp":       func(o *guidance.Obstacles) { o.Age += time.Millisecond },
		"no stamp":             func(o *guidance.Obstacles) { o.Stamp, o.Age = 0, 0 },
		"another clock":        func(o *guidance.Obstacles) { o.Stamp, o.Age = time.Second, 0 },
		"a clock that was set": func(o *guidance.Obstacles) { o.Stamp, o.Age = o.Stamp-time.Minute, time.Millisecond },
	} {
		s := newScript(t)
		report := s.sighted(time.Second, "radar", "a", 10)
		s.tell(report)
		if change(&report); s.Take(s.now, report) != nil {
			t.Errorf("%s: refused", name)
		}
	}
}

func TestOvertakenOdometryIsDropped(t *testing.T) {
	for _, age := range []time.Duration{2 * time.Second, 0} {
		s := newScript(t)
		late := s.odometry()
		s.fly(2 * time.Second)
		if late.Age = age; s.Take(s.now, late) == nil {
			t.Errorf("took it at an age of %v", age)
		}
		s.expect(s.Tick(s.now), guidance.Circling, true, "no goal")
	}
}

func TestARestartedEstimatorCostsNoSetpoint(t *testing.T) {
	for _, back := range []time.Duration{3 * time.Second, 50 * time.Minute} {
		s := newScript(t)
		s.fly(time.Second)
		for range 10 {
			odometry := s.odometry()
			odometry.Stamp -= back
			_ = s.Take(s.now, odometry) // The first may be taken as overtaken.
			s.expect(s.Tick(s.now), guidance.Circling, true, "no goal")
			s.now += tick
		}
	}
}

func TestALoopingBagIsNotOvertaken(t *testing.T) {
	s := newScript(t)
	for range 2 {
		s.tell(s.sighted(time.Second, "radar", "a", 10))
		s.tell(guidance.AirData{Stamp: s.now - tick, Age: tick})
		s.tell(guidance.AutopilotState{Stamp: s.now - tick, Age: tick, Engaged: true})
		s.expect(s.fly(time.Second), guidance.Circling, true, "no goal")
		s.now -= 20 * time.Second
	}
}

func TestAirDataAndAutopilotStateCountFromTheirStamps(t *testing.T) {
	s, wind := newScript(t), rollout.Vector{North: 4}
	s.tell(guidance.AirData{Stamp: s.now - 3*time.Second, Age: 3 * time.Second, Wind: wind, HasWind: true})
	s.tell(guidance.AutopilotState{Stamp: s.now - 4*time.Second, Age: 4 * time.Second, Engaged: true})
	output := s.fly(tick)
	if s.expect(output, guidance.Standby, true, "silent"); output.Status.Wind == wind {
		t.Error("believed an old wind")
	}

	s.tell(guidance.AirData{Stamp: s.now, Wind: wind, HasWind: true})
	s.tell(guidance.AutopilotState{Stamp: s.now})
	_ = s.Take(s.now, guidance.AirData{Stamp: s.now - tick, Age: tick, HasWind: true})
	_ = s.Take(s.now, guidance.AutopilotState{Stamp: s.now - tick, Age: tick, Engaged: true})
	output = s.fly(tick)
	if s.expect(output, guidance.Standby, true, "not engaged"); output.Status.Wind != wind || output.Status.Dropped != 2 {
		t.Errorf("believes %+v, and dropped %d", output.Status.Wind, output.Status.Dropped)
	}
}
