package bridge

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const millisecond = time.Millisecond

// handsBack is the outcome of most faults.
func handsBack(within time.Duration, reason string, fault func(*flight)) func(*flight) {
	return func(f *flight) {
		fault(f)
		f.run(within)
		f.expect(f.hold, reason)
		f.stays(f.hold, reason)
	}
}

// fliesOn checks that the aircraft goes on to fly a turn, on a position that is right.
func fliesOn(fault func(*flight)) func(*flight) {
	return func(f *flight) {
		fault(f)
		f.plan = steady(rollout.Command{Airspeed: 16, Roll: -0.2})
		f.run(20 * time.Second)
		f.expect(f.control, "")
		near(f.t, "roll", f.autopilot.Truth().State.Flown.Roll, -0.2, 0.01)
		near(f.t, "position error", f.estimateError(), 0, 5)
	}
}

// withCommands offers a way out in the setpoint itself: 6 s that end in a left turn and a climb, both beyond the limits.
func withCommands(setpoint *Setpoint) {
	setpoint.HoldClear, setpoint.EscapeStep = false, 2*time.Second
	setpoint.Escape = []rollout.Command{setpoint.Command, {Airspeed: 16, Roll: 0.2}, {Airspeed: 14, Roll: -1, Pitch: 1}, {Airspeed: 14, Roll: -1, Pitch: 1}}
}

// startWayOut kills the node, and returns the stamp of its last setpoint, which came late.
func (f *flight) startWayOut() (stamp time.Duration) {
	f.amend = func(s *Setpoint) { s.Age, stamp = 200*millisecond, f.now-200*millisecond; withCommands(s) }
	f.run(time.Second)
	f.nodeDead = true
	f.run(time.Second)
	if f.expect(f.control, "no setpoint"); !f.state().Escaping {
		f.t.Fatalf("not on the way out: %+v", f.state())
	}
	return stamp
}

// Each is a row of the table in docs/safety.md, and begins in engaged flight.
var faults = map[string]func(*flight){
	"released":    handsBack(50*millisecond, "released", func(f *flight) { _ = f.bridge.Release(f.now) }),
	"node_killed": handsBack(550*millisecond, "no setpoint", func(f *flight) { f.nodeDead = true }),
	"node_killed_near_hazard": func(f *flight) {
		stamp := f.startWayOut()
		f.nodeDead = false // Its return must change nothing.
		f.run(stamp + 2*time.Second - f.now)
		roll, _, _ := attitudeOf(f.targets[len(f.targets)-1])
		near(f.t, "roll 2 s after the stamp", roll, 0.2, 0.005)
		f.run(3950 * millisecond)
		f.expect(f.control, "no setpoint")
		near(f.t, "roll at its limit", f.autopilot.Truth().State.Flown.Roll, -0.25, 0.01)
		near(f.t, "climb at its limit", f.autopilot.Truth().State.Flown.Pitch, 0.2, 0.02)
		f.run(650 * millisecond)
		f.stays(f.hold, "no setpoint")
	},
	"node_killed_with_no_escape": handsBack(time.Second, "gave no escape", func(f *flight) {
		f.amend = func(s *Setpoint) { s.HoldClear, f.nodeDead = false, true }
	}),
	"node_killed_with_way_out":      fliesTheWayOut,
	"node_killed_with_no_hand_back": circlesUntilReleased,
	"node_killed_after_wild_rates":  fliesTheWayOutAfterWildRates,
	"estimate_invalid_on_way_out":   reckonsTheWayOut,
	"way_out_unsound":               ignoresWayOut(sendUnsound),
	"way_out_overtaken":             ignoresWayOut(sendOvertaken),
	"way_out_stale":                 ignoresWayOut(sendStale),
	"way_out_of_another_node":       ignoresWayOut(sendAsAnother),
	"way_out_lost":                  fliesTheEscapeOfANewerSetpoint,
	"way_out_not_followed":          givesUpAWayOutThatItCannotFollow,
	"way_out_not_assured":           tellsTheLack,
	"released_twice": handsBack(50*millisecond, "before the end of the escape", func(f *flight) {
		f.amend = withCommands
		f.run(time.Second)
		_ = f.bridge.Release(f.now)
		f.run(time.Second)
		f.expect(f.control, "released")
		_ = f.bridge.Release(f.now)
	}),
	"node_frozen": handsBack(550*millisecond, "setpoint", func(f *flight) {
		froze := f.now
		f.amend = func(s *Setpoint) { s.Age = f.now - froze + nodePeriod }
	}),
	"node_late": handsBack(550*millisecond, "the node is late", func(f *flight) { f.amend = func(s *Setpoint) { s.Age = 600 * millisecond } }),
	"two_nodes": func(f *flight) {
		f.node = func() {
			f.followPlan()
			_ = f.bridge.SetSetpoint(f.now, Setpoint{Sender: 2, Command: rollout.Command{Airspeed: 20, Roll: 0.25}, Limits: f.limits})
		}
		fliesOn(func(*flight) {})(f)
		_ = f.bridge.Release(f.now)
		if f.run(time.Second); !errors.Is(f.bridge.Engage(f.now), engagement.ErrTwoNodes) {
			f.t.Error("engaging was not refused")
		}
	},
	"node_replaced": handsBack(time.Second, "two nodes", func(f *flight) { f.amend = func(s *Setpoint) { s.Sender = 2 } }),
	"limits_widened": handsBack(250*millisecond, "limits.roll.max", func(f *flight) {
		f.amend = func(s *Setpoint) { s.Limits.Roll.Value.Max = 1.2 }
	}),
	"autopilot_limits_narrowed": func(f *flight) {
		_ = f.autopilot.SetParameter("FW_R_LIM", 10) || f.autopilot.SetParameter("ROLL_LIMIT_DEG", 10)
		f.run(6 * time.Second)
		f.expect(f.hold, "allows 0.175 rad")
	},
	"bridge_killed": func(f *flight) {
		f.frozen = true
		f.run(3100 * millisecond)
		f.bridge = NewBridge(DefaultConfig())
		f.stays(f.failsafe, "not asked")
	},
	"bridge_restarted_at_once": func(f *flight) {
		f.bridge = NewBridge(DefaultConfig())
		f.run(3100 * millisecond)
		f.stays(f.failsafe, "not asked")
	},
	"bridge_stalled": func(f *flight) {
		f.frozen = true
		f.run(1500 * millisecond)
		f.frozen = false
		f.run(time.Second)
		f.stays(f.hold, "stalled")
	},
	"link_lost": func(f *flight) {
		f.up.down, f.down.down = true, true
		f.run(3100 * millisecond)
		f.stays(f.failsafe, "no fresh odometry")
	},
	"link_lost_in_escape": func(f *flight) {
		f.startWayOut()
		f.up.down, f.down.down = true, true
		f.run(1500 * millisecond)
		f.up.mend()
		f.down.mend()
		f.run(time.Second)
		f.stays(f.hold, "fell silent")
	},
	"uplink_lost": func(f *flight) {
		f.up.down = true
		f.run(3200 * millisecond)
		f.stays(f.failsafe, "changed the mode")
	},
	"downlink_lost": func(f *flight) {
		f.down.down = true
		f.run(600 * millisecond)
		f.stays(f.hold, "no fresh odometry")
	},
	"link_slow": fliesOn(func(f *flight) {
		f.up.delay, f.down.delay = 150*millisecond, 150*millisecond
		f.run(5 * time.Second)
		near(f.t, "age of the odometry, s", f.odometry.Age.Seconds(), 0.15, 0.02)
	}),
	"link_delayed": func(f *flight) {
		for range 100 { // It grows so slowly that no gap ever shows.
			f.up.delay, f.down.delay = f.up.delay+7*millisecond, f.down.delay+7*millisecond
			f.run(100 * millisecond)
		}
		f.run(4 * time.Second)
		f.stays(f.hold, "no fresh odometry")
	},
	"link_reordered": fliesOn(func(f *flight) {
		f.up.jitter, f.down.jitter = 150*millisecond, 150*millisecond
		for range 10 {
			_ = f.bridge.Release(f.now)
			f.run(2 * time.Second)
			_ = f.bridge.Engage(f.now)
			f.run(3 * time.Second)
			f.expect(f.control, "")
		}
	}),
	"link_noisy": fliesOn(func(f *flight) { f.up.noisy, f.down.noisy = true, true }),
	"autopilot_rebooted": func(f *flight) {
		f.autopilot.Reboot()
		f.run(8 * time.Second)
		if near(f.t, "position error", f.estimateError(), 0, 1.5); !strings.Contains(f.warnings, "rebooted") || len(f.origins) > 2 {
			f.t.Errorf("warned %q, with origins %v", f.warnings, f.origins)
		}
		f.stays(f.hold, "no fresh odometry")
	},
	"origin_moved": fliesOn(func(f *flight) {
		f.autopilot.MoveOrigin(rollout.Vector{North: 300, East: -200, Down: 20})
		for range 100 {
			f.run(sitl.Period)
			near(f.t, "position error", f.estimateError(), 0, 3)
		}
		if !strings.Contains(f.warnings, "origin moved by 361") {
			f.t.Errorf("warned %q", f.warnings)
		}
	}),
	"transition_begun": func(f *flight) {
		f.amend = withCommands // No escape is flown.
		f.run(time.Second)
		f.autopilot.Transition = common.MAV_VTOL_STATE_TRANSITION_TO_MC
		f.run(200 * millisecond)
		f.expect(f.hold, "transition")
		f.autopilot.Transition = common.MAV_VTOL_STATE_FW
		f.stays(f.hold, "transition")
	},
	"estimate_jumped": handsBack(250*millisecond, "jumped by 30 m", func(f *flight) { f.autopilot.ResetEstimator(rollout.Vector{Down: 30}) }),
	"estimate_nudged": fliesOn(func(f *flight) { f.autopilot.ResetEstimator(rollout.Vector{East: 2}) }),
	"estimate_invalid": handsBack(0, "estimate is not valid", func(f *flight) {
		f.autopilot.EstimateInvalid = true
		f.run(350 * millisecond)
		before := f.published
		if f.run(time.Second); f.published != before {
			f.t.Error("an invalid position was published")
		}
	}),
	"estimate_invalid_near_hazard": func(f *flight) {
		turn := rollout.Command{Airspeed: 14, Roll: 0.25}
		f.amend = func(s *Setpoint) {
			s.HoldClear, s.Escape, s.EscapeStep = false, []rollout.Command{turn, turn}, 30*time.Second
		}
		f.run(time.Second)
		f.autopilot.EstimateInvalid = true
		f.run(29 * time.Second)
		f.expect(f.control, "estimate is not valid")
		near(f.t, "down", f.autopilot.Truth().State.Position.Down, -100, 5)
		f.run(2 * time.Second)
		f.stays(f.hold, "estimate is not valid")
	},
	"airspeed_lost": handsBack(1100*millisecond, "airspeed sensor", func(f *flight) { f.autopilot.Pitot = sitl.PitotLost }),
	"pitot_blocked": handsBack(0, "pitot tube", func(f *flight) {
		before := f.autopilot.Truth().State
		f.autopilot.Pitot = sitl.PitotBlocked
		f.run(1200 * millisecond)
		near(f.t, "airspeed passed on", f.air.Airspeed, 0, 0)
		near(f.t, "down", f.autopilot.Truth().State.Position.Down, before.Position.Down, 1)
	}),
	"clock_stepped": fliesOn(func(f *flight) {
		for _, step := range []time.Duration{time.Hour, -time.Hour} { // Only the setpoint under way has a stamp from before the step.
			if f.bridge.SetSetpoint(f.now, Setpoint{Age: step, Command: rollout.Command{Airspeed: 20}, Limits: f.limits}) == nil {
				f.t.Error("a setpoint from another time was taken")
			}
		}
	}),
	"takeover": func(f *flight) {
		f.autopilot.SwitchMode(f.manual)
		f.nodeDead = true
		f.stays(f.manual, "changed the mode")
	},
	"takeover_in_escape": func(f *flight) {
		f.startWayOut()
		f.autopilot.SwitchMode(f.manual)
		f.stays(f.manual, "changed the mode")
	},
	"autopilot_failsafe": func(f *flight) {
		_ = f.autopilot.SwitchMode(sitl.Return) || f.autopilot.SwitchMode(sitl.RTL)
		f.stays(f.autopilot.Truth().Mode, "changed the mode")
	},
	"second_vehicle": func(f *flight) {
		other := sitl.New(sitl.DefaultConfig())
		f.observe = func(output Output) {
			f.remember(output)
			for _, m := range other.Step() {
				f.bridge.Receive(f.now, wire.Frame{System: 2, Component: 1, Message: m})
			}
		}
		fliesOn(func(*flight) {})(f)
		_ = f.bridge.Release(f.now)
		f.run(time.Second)
		if err := f.bridge.Engage(f.now); err == nil || !strings.Contains(err.Error(), "set system_id") {
			f.t.Errorf("engaging gave %v", err)
		}
		f.bridge.Config.SystemID = 1
		f.engage()
	},
}

func expectRow(t *testing.T, name string) {
	t.Helper()
	if page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "safety.md")); !strings.Contains(string(page), "`"+name+"`") {
		t.Errorf("docs/safety.md has no row for %s (%v)", name, err)
	}
}

func TestFaults(t *testing.T) {
	for name, fault := range faults {
		t.Run(name, func(t *testing.T) {
			onBoth(t, func(t *testing.T, config sitl.Config) {
				config.Wind.East = 3
				f := newFlight(t, config)
				f.engage()
				f.run(2 * time.Second)
				fault(f)
			})
		})
		expectRow(t, name)
	}
}

func TestAnAircraftThatStaysTooSlowIsHandedBack(t *testing.T) {
	s := newScript(t)
	s.engage()
	s.wanted.Command, s.hud.Airspeed = rollout.Command{Airspeed: 16, Pitch: 0.2}, 8
	s.run(3 * time.Second)
	s.expectRequests()
	near(t, "thrust", float64(s.targets[len(s.targets)-1].Thrust), 1, 0)
	s.run(400 * millisecond)
	s.expectRequests(hold)
}

// A person's own "fly to here" uses GUIDED too, and must not be taken for a dead bridge's.
func TestSomeoneElsesGuidedFlightKeepsItsHeartbeat(t *testing.T) {
	config := sitl.DefaultConfig()
	config.Firmware = sitl.ArduPlane
	f := newFlight(t, config)
	f.autopilot.Receive(255, 190, &common.MessageCommandLong{Command: common.MAV_CMD_DO_SET_MODE, Param1: 1, Param2: float32(sitl.Guided)})
	f.run(20 * time.Second)
	f.expect(sitl.Guided, "not asked")
}
