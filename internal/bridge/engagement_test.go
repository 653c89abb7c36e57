package bridge

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestNothingIsCommandedUnasked(t *testing.T) {
	s := newScript(t)
	if s.Release(s.now) == nil {
		t.Error("release was accepted with nothing to release")
	}
	s.expectSilence("not asked")
}

func TestRefusalsSayWhy(t *testing.T) {
	for reason, spoil := range map[string]func(*script){
		"no heartbeat":                     func(s *script) { s.noHeartbeat = true },
		"not armed":                        func(s *script) { s.heartbeat.BaseMode = 0 },
		"not a fixed-wing":                 func(s *script) { s.heartbeat.Type = common.MAV_TYPE_QUADROTOR },
		"in OFFBOARD already":              func(s *script) { s.heartbeat.CustomMode = offboard },
		"no fresh odometry":                func(s *script) { s.noOdometry = true },
		"no fresh airspeed":                func(s *script) { s.hud.Airspeed = nan },
		"airspeed is 2.0":                  func(s *script) { s.hud.Airspeed = 2 },
		"no setpoint":                      func(s *script) { s.noSetpoint = true },
		"NaN":                              func(s *script) { s.wanted.Rates.Roll = math.Inf(1) },
		"airspeed limits":                  func(s *script) { s.wanted.Limits = Limits{} },
		"radians":                          func(s *script) { s.wanted.Limits.Roll.Value.Max = 30 },
		"allow.unbounded":                  func(s *script) { s.wanted.Unbounded = true },
		"allow.low_terrain":                func(s *script) { s.wanted.HasTerrain, s.wanted.TerrainFloor = true, 29 },
		"COM_OBL_RC_ACT is 0; set it to 5": func(s *script) { s.store.SetParameter("COM_OBL_RC_ACT", 0) },
		"COM_OF_LOSS_T is 30":              func(s *script) { s.store.SetParameter("COM_OF_LOSS_T", 30) },
		"limits.airspeed.min is 8, but the autopilot's FW_AIRSPD_MIN": func(s *script) { s.wanted.Limits.Airspeed.Value.Min = 8 },
		"limits.roll.max is 1, but the autopilot's FW_R_LIM":          func(s *script) { s.wanted.Limits.Roll.Value.Max = 1 },
		"FW_P_LIM_MAX allows 0.0873":                                  func(s *script) { s.store.SetParameter("FW_P_LIM_MAX", 5) },
		"has not given its parameters":                                func(s *script) { s.Bridge, s.store = NewBridge(DefaultConfig()), sitl.New(sitl.DefaultConfig()) },
		"clocks disagree":                                             func(s *script) { s.wanted.Age = -time.Hour },
		"its escape has":                                              func(s *script) { s.wanted.Escape, s.wanted.EscapeStep = make([]rollout.Command, 3), time.Hour },
		"on the ground": func(s *script) {
			s.hear(&common.MessageExtendedSysState{LandedState: common.MAV_LANDED_STATE_ON_GROUND})
		},
		"only PX4": func(s *script) {
			s.Bridge, s.heartbeat.Autopilot = NewBridge(DefaultConfig()), common.MAV_AUTOPILOT_GENERIC
		},
	} {
		s := newScript(t)
		spoil(s)
		s.run(4 * time.Second)
		if err := s.Engage(s.now); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want a refusal with %q", err, reason)
		}
		s.run(3 * time.Second)
		if s.expectRequests(); len(s.targets) > 0 {
			t.Errorf("%s: streamed after refusing", reason)
		}
	}
}

func TestEachOverrideLiftsItsRefusal(t *testing.T) {
	s := newScript(t)
	allow := &s.Config.Allow
	allow.WeakFailsafe, allow.WideLimits, allow.LowTerrain, allow.Unbounded = true, true, true, true
	s.wanted.Unbounded, s.wanted.HasTerrain, s.wanted.Limits.Roll.Value.Max = true, true, 1.2
	s.store.SetParameter("COM_OBL_RC_ACT", 0)
	s.store.SetParameter("FW_THR_MAX", 0.7)
	s.engage()
	s.wanted.Command = rollout.Command{Airspeed: 20, Roll: 1.2}
	s.run(6 * time.Second)
	last := s.targets[len(s.targets)-1]
	roll, _, _ := attitudeOf(last)
	near(t, "roll, clamped to FW_R_LIM", roll, 50*degree, 1e-5)
	near(t, "thrust, clamped to FW_THR_MAX", float64(last.Thrust), 0.7, 1e-5)
}

func TestAnAcknowledgementDoesNotEngage(t *testing.T) {
	s := newScript(t)
	s.request()
	s.answer(common.MAV_RESULT_ACCEPTED)
	if s.State(s.now).Engaged {
		t.Fatal("engaged on an acknowledgement")
	}
	s.answer(common.MAV_RESULT_TEMPORARILY_REJECTED)
	s.run(time.Second)
	s.expectRequests(offboard)
	s.run(time.Second) // This time the request is lost.
	s.expectRequests(offboard)
	s.heartbeat.CustomMode = offboard
	s.run(time.Second)
	if settled, err := s.Settled(); !settled || err != nil || !s.State(s.now).Engaged {
		t.Fatalf("settled %v, %v, %+v", settled, err, s.State(s.now))
	}
}

func TestAFailedRequestIsNotRepeated(t *testing.T) {
	for reason, result := range map[string]common.MAV_RESULT{
		"did not enter": common.MAV_RESULT_ACCEPTED, // and the pilot switched back between two heartbeats
		"DENIED":        common.MAV_RESULT_DENIED,
	} {
		s := newScript(t)
		s.request()
		s.answer(result)
		s.run(7 * time.Second)
		if settled, err := s.Settled(); !settled || err == nil {
			t.Errorf("%s: settled %v, %v", reason, settled, err)
		}
		s.expectSilence(reason)
	}
}

func TestAModeChangeEndsEveryPhase(t *testing.T) {
	for name, reach := range map[string]func(*script){
		"priming":    func(s *script) { _ = s.Engage(s.now); s.run(500 * time.Millisecond) },
		"requesting": func(s *script) { s.request(); s.answer(common.MAV_RESULT_TEMPORARILY_REJECTED) },
		"engaged":    (*script).engage,
		"handing back": func(s *script) {
			s.engage()
			_ = s.Release(s.now)
			s.run(TickPeriod)
			s.expectRequests(hold)
		},
	} {
		t.Run(name, func(t *testing.T) {
			s := newScript(t)
			reach(s)
			s.heartbeat.CustomMode = position
			s.hear(&common.MessageCurrentMode{CustomMode: position})
			s.expectSilence("")
		})
	}
}

func TestDisarmingEndsTheEngagement(t *testing.T) {
	s := newScript(t)
	s.engage()
	s.heartbeat.BaseMode = 0
	s.run(time.Second)
	s.expectSilence("disarmed")
}

func TestStaleInputHandsBack(t *testing.T) {
	for reason, test := range map[string]struct {
		spoil func(*script)
		after time.Duration
	}{
		"no setpoint":       {func(s *script) { s.noSetpoint = true }, 500 * time.Millisecond},
		"NaN":               {func(s *script) { s.wanted.Command.Roll = math.NaN() }, 500 * time.Millisecond},
		"no fresh odometry": {func(s *script) { s.odometry.Vz = nan }, 500 * time.Millisecond},
		"no fresh airspeed": {func(s *script) { s.hud.Airspeed = nan }, time.Second},
		"heartbeat":         {func(s *script) { s.noHeartbeat = true }, 2920 * time.Millisecond},
	} {
		t.Run(reason, func(t *testing.T) {
			s := newScript(t)
			s.engage()
			test.spoil(s)
			s.run(test.after)
			s.expectRequests()
			s.run(TickPeriod)
			s.expectRequests(hold)
			s.heartbeat.CustomMode = hold
			s.hear(&s.heartbeat)
			s.expectSilence(reason)
		})
	}
}

func TestAnUnconfirmedHandBackLevelsOutAndLeavesItToTheFailsafe(t *testing.T) {
	s := newScript(t)
	s.engage()
	s.wanted.Command.Roll = 0.25
	s.run(2 * time.Second)
	if err := s.Release(s.now); err != nil || s.Engage(s.now) == nil {
		t.Fatalf("release gave %v, or engage was accepted while handing back", err)
	}
	s.run(4 * time.Second)
	s.expectRequests(hold, hold, hold, hold)
	roll, _, _ := attitudeOf(s.targets[len(s.targets)-1])
	near(t, "last roll", roll, 0, 1e-6)
	if _, err := s.Settled(); err == nil {
		t.Error("the hand-back was called a success")
	}
	s.expectSilence("did not confirm")
}

func TestReleasingARequestInFlightStillHandsBack(t *testing.T) {
	s := newScript(t)
	s.request()
	_ = s.Release(s.now)
	s.hear(&s.heartbeat) // sent before the request arrived
	s.run(500 * time.Millisecond)
	s.expectRequests()
	s.heartbeat.CustomMode = offboard
	s.run(500 * time.Millisecond)
	s.expectRequests(hold)
	s.heartbeat.CustomMode = hold
	s.run(time.Second)
	if settled, err := s.Settled(); !settled || err != nil {
		t.Errorf("settled %v, %v", settled, err)
	}
	s.expectSilence("released")
}

func TestAStalledBridgeDoesNotResumeItsStream(t *testing.T) {
	s := newScript(t)
	s.engage()
	s.now, s.targets = s.now+2*time.Second, nil
	s.hear(&s.heartbeat) // from the socket's buffer
	s.heartbeat.CustomMode = position
	s.run(time.Second)
	if len(s.targets) > 0 {
		t.Error("a target would put PX4 back into OFFBOARD")
	}
	s.expectSilence("stalled")
}

func TestEngagingOutsideTheLimitsMakesNoJump(t *testing.T) {
	s := newScript(t)
	s.odometry.Q, s.odometry.Vx, s.odometry.Vz = firmware.Quaternion(0.6, 0.35, -3), 22, -6
	s.hud = common.MessageVfrHud{Airspeed: 23, Throttle: 85}
	s.run(time.Second)
	s.wanted.Command = s.Measured().Flown
	s.engage()
	s.run(time.Second)
	for _, target := range s.targets {
		roll, pitch, yaw := attitudeOf(target)
		near(t, "roll", roll, 0.6, 1e-5)
		near(t, "pitch", pitch, 0.35, 1e-5)
		near(t, "yaw", yaw, -3, 1e-5)
		near(t, "thrust", float64(target.Thrust), 0.85, 1e-5)
	}
	for _, step := range []struct{ wanted, afterOneSecond float64 }{{1, 0.6}, {0, 0.35}, {0, 0.1}, {1, 0.25}} {
		s.wanted.Command.Roll = step.wanted
		s.run(time.Second)
		roll, _, _ := attitudeOf(s.targets[len(s.targets)-1])
		near(t, "roll", roll, step.afterOneSecond, 1e-5)
	}
}

// Whatever happens in whatever order, every target is safe to send, and after the bridge has been seen
// to let go it asks for control only when told to.
func TestRandomEventsNeverRetakeControl(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := newScript(t)
		s.engage()
		asked, wasEngaged, lastRoll := true, true, 0.0
		number := rapid.OneOf(rapid.Float64Range(-30, 30), rapid.Float64(), rapid.Just(math.NaN()))
		t.Repeat(map[string]func(*rapid.T){
			"engage":  func(*rapid.T) { asked = s.Engage(s.now) == nil || asked },
			"release": func(*rapid.T) { _ = s.Release(s.now); asked = false },
			"mode": func(t *rapid.T) {
				s.heartbeat.CustomMode = rapid.SampledFrom([]uint32{offboard, hold, position}).Draw(t, "mode")
			},
			"answer": func(t *rapid.T) { s.answer(common.MAV_RESULT(rapid.IntRange(0, 2).Draw(t, "result"))) },
			"node":   func(*rapid.T) { s.noSetpoint = !s.noSetpoint },
			"setpoint": func(t *rapid.T) {
				s.wanted.Command.Roll, s.wanted.Rates.Roll = number.Draw(t, "roll"), number.Draw(t, "roll rate")
				s.wanted.Command.Pitch, s.wanted.Rates.Airspeed = number.Draw(t, "pitch"), number.Draw(t, "acceleration")
			},
			"escape": func(t *rapid.T) {
				s.wanted.HoldClear, s.wanted.EscapeStep = rapid.Bool().Draw(t, "clear"), 500*time.Millisecond
				s.wanted.Escape = []rollout.Command{{Roll: number.Draw(t, "first")}, {Roll: number.Draw(t, "second"), Airspeed: number.Draw(t, "speed")}}
			},
			"sensors": func(t *rapid.T) {
				s.hud.Airspeed, s.odometry.Vz = float32(number.Draw(t, "airspeed")), float32(number.Draw(t, "sink"))
			},
			"": func(t *rapid.T) {
				for range rapid.IntRange(1, 60).Draw(t, "ticks") {
					s.requests, s.targets = nil, nil
					s.run(TickPeriod)
					isEngaged := s.State(s.now).Engaged
					if !asked && (isEngaged || (len(s.requests) > 0 && s.requests[0] != hold)) {
						t.Fatalf("took control unasked: %#x", s.requests)
					}
					for _, target := range s.targets {
						roll, pitch, _ := attitudeOf(target)
						safe := math.Abs(roll) < 0.2501 && math.Abs(pitch) < 1.201 && target.Thrust >= 0 && target.Thrust <= 1
						if !safe || target.TypeMask != 7 || target.TargetSystem != vehicle || (wasEngaged && isEngaged && math.Abs(roll-lastRoll) > 0.00501) {
							t.Fatalf("unsafe target %+v: roll %g after %g", target, roll, lastRoll)
						}
						lastRoll = roll
					}
					if settled, _ := s.Settled(); settled && !isEngaged {
						asked = false
					}
					wasEngaged = isEngaged
				}
			},
		})
	})
}
