package guidance_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// headOn reports an aircraft that is some metres ahead.
func (s *script) headOn(ahead float64) guidance.Traffic {
	position := s.aircraft.Position.Add(rollout.Vector{North: ahead})
	return guidance.Traffic{Source: "adsb", List: []guidance.Aircraft{{ID: "4B1A2C", Callsign: "HB;\nXY", Position: position, Velocity: rollout.Vector{North: -60}}}}
}

func (s *script) inTransit() *script {
	s.tell(guidance.Goal{Position: s.aircraft.Position.Add(rollout.Vector{North: 9000})})
	s.fly(time.Second)
	return s
}

func TestAConflictIsToldOverAMinuteAheadAndGivenWayToOnlyWhileEngaged(t *testing.T) {
	s := newScript(t).inTransit()
	s.tell(s.headOn(6500))
	if status := s.fly(tick).Status; status.GivingWay || !strings.Contains(status.Reason, "conflict with traffic HB  XY: 6.5 km N, level, nearest in 8") {
		t.Errorf("from afar: %+v", status)
	}
	s = newScript(t).inTransit()
	s.tell(s.headOn(3500))
	if status := s.fly(tick).Status; !status.GivingWay || status.Unsafe || !strings.Contains(status.Reason, "giving way to traffic") {
		t.Errorf("from near: %+v", status)
	}
	s.tell(guidance.AutopilotState{Connected: true})
	if status := s.fly(tick).Status; status.GivingWay || !strings.Contains(status.Reason, "conflict with traffic") {
		t.Errorf("in standby: %+v", status)
	}
}

func TestAnAircraftThatIsHeardTooLateIsAnAlarm(t *testing.T) {
	s := newScript(t).inTransit()
	s.tell(s.headOn(900))
	if status := s.fly(tick).Status; !status.GivingWay || !status.Unsafe || !strings.Contains(status.Reason, "cannot stay well clear of traffic") {
		t.Errorf("%+v", status)
	}
}

func TestAnAircraftThatFallsSilentIsStillAvoidedUntilItsTimeOut(t *testing.T) {
	s := newScript(t).inTransit()
	s.tell(s.headOn(3500))
	if output := s.fly(20 * time.Second); !output.Status.GivingWay || s.aircraft.Position.East < 150 {
		t.Errorf("after 20 s it is at %+v, with %+v", s.aircraft.Position, output.Status)
	}
	if output := s.fly(12 * time.Second); output.Status.GivingWay || len(output.Picture.Traffic()) > 0 {
		t.Errorf("after 32 s: %+v", output.Status)
	}
}

func TestOnlyTheObstacleThatRepeatsAnAircraftIsLeftOut(t *testing.T) {
	s := newScript(t).inTransit()
	s.tell(s.headOn(9000))
	sphere := rollout.Obstacle{Position: rollout.Vector{North: 9000}, Radius: 150}
	s.tell(guidance.Obstacles{Source: "adsb", List: []guidance.Obstacle{{ID: "4B1A2C", Obstacle: sphere}, {ID: "mast", Obstacle: sphere}}})
	s.tell(guidance.Obstacles{Source: "radar", List: []guidance.Obstacle{{ID: "4B1A2C", Obstacle: sphere}}})
	if kept := s.fly(tick).Picture.Obstacles(); len(kept) != 2 || kept[0].ID != "mast" {
		t.Errorf("%+v", kept)
	}
}

func TestBadTrafficIsRefusedWithItsCause(t *testing.T) {
	s := newScript(t).inTransit()
	for want, spoil := range map[string]func(*guidance.Traffic){
		"it has no id":               func(r *guidance.Traffic) { r.List[0].ID = "" },
		"the position is not finite": func(r *guidance.Traffic) { r.List[0].Position.East = math.NaN() },
		"the velocity is":            func(r *guidance.Traffic) { r.List[0].Velocity.East = 5000 },
		"the limit is 1000":          func(r *guidance.Traffic) { r.List = make([]guidance.Aircraft, guidance.MaxAircraft+1) },
	} {
		report := s.headOn(3000)
		spoil(&report)
		testenv.WantError(t, s.Take(s.now, report), want)
	}
	old := s.headOn(3000)
	old.Age = 40 * time.Second
	s.tell(old)
	if output := s.fly(tick); len(output.Picture.Traffic()) > 0 || !strings.Contains(output.Status.LastDrop, "check the sender's clock") {
		t.Errorf("%+v", output.Status)
	}
}
