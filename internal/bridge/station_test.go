package bridge

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/station"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	switchOff, switchOn = 1000, 2000
	accepted, failed    = common.MAV_RESULT_ACCEPTED, common.MAV_RESULT_FAILED
	tryAgain            = common.MAV_RESULT_TEMPORARILY_REJECTED
)

// operator is a flight with a ground station on a radio of its own, and a switch.
type operator struct {
	*flight
	radio     *channel
	lastPress wire.Frame // of Engage

	answers  []common.MAV_RESULT // the final ones
	lines    []string
	values   map[string]float32
	tunables map[string]float64 // the node's; nil if it is dead
	returns  int
	goals    []rollout.Vector
	missions int
}

func withSwitch() Config {
	config := DefaultConfig()
	config.Station.Channel = sitl.SwitchChannel
	return config
}

func newOperator(t *testing.T, config sitl.Config) *operator {
	o := &operator{flight: newFlight(t, config), radio: newChannel(5), values: map[string]float32{}, tunables: map[string]float64{"cruise": 16, "loiter_radius": 0}}
	o.bridge = NewBridge(withSwitch())
	o.aside = func() {
		if o.now%time.Second == 0 {
			o.send(255, &common.MessageHeartbeat{Type: common.MAV_TYPE_GCS, Autopilot: common.MAV_AUTOPILOT_INVALID})
		}
		if !o.frozen {
			o.radio.take(o.now, func(frame wire.Frame) { o.bridge.Receive(o.now, frame) })
		}
	}
	o.observe = o.hear
	o.run(4 * time.Second)
	return o
}

func (o *operator) hear(output Output) {
	o.remember(output)
	o.goals, o.missions = append(o.goals, output.Goals...), o.missions+len(output.Missions)
	for _, sent := range output.Messages {
		switch m := sent.(type) {
		case *common.MessageCommandAck:
			if m.Result != common.MAV_RESULT_IN_PROGRESS {
				o.answers = append(o.answers, m.Result)
			}
		case *common.MessageStatustext:
			if o.lines = append(o.lines, m.Text); len(m.Text) > 50 {
				o.t.Errorf("%q is too long", m.Text)
			}
		case *common.MessageParamValue:
			o.values[m.ParamId] = m.ParamValue
		}
	}
	for _, order := range output.Orders {
		answer := station.Answer{Number: order.Number, Values: o.tunables}
		switch {
		case o.tunables == nil:
			continue
		case order.Return:
			o.returns++
		case order.Value < 0:
			answer.Err = errors.New("it must be above 0")
		case order.Set != "":
			o.tunables[order.Set] = order.Value
		}
		o.bridge.Desk().Answer(answer)
	}
}

func (o *operator) send(system byte, m message.Message) {
	o.radio.put(o.now, wire.Frame{System: system, Component: 190, Message: m})
}

func (o *operator) command(command common.MAV_CMD, confirmation byte) message.Message {
	return &common.MessageCommandLong{TargetSystem: 1, TargetComponent: 191, Command: command, Confirmation: confirmation}
}

func (o *operator) press(command common.MAV_CMD) {
	if command == station.Engage {
		o.lastPress = wire.Frame{System: 255, Component: 190, Sequence: o.radio.sequence, Message: o.command(command, 0)}
	}
	o.send(255, o.command(command, 0))
}

func (o *operator) deliverAgain(after time.Duration) {
	o.radio.underway = append(o.radio.underway, timedFrame{o.lastPress, o.now + after})
}

// told waits, and checks what the operator has heard since the last time.
func (o *operator) told(text string, answers ...common.MAV_RESULT) {
	o.t.Helper()
	o.run(2500 * millisecond)
	if heard := strings.Join(o.lines, " "); !strings.Contains(heard, text) || !slices.Equal(o.answers, answers) {
		o.t.Fatalf("at %v: heard %q and %v, want %q and %v", o.now, heard, o.answers, text, answers)
	}
	o.lines, o.answers = nil, nil
}

func (o *operator) engageByRadio() {
	o.t.Helper()
	o.press(station.Engage)
	o.told("pimppi: engaged", accepted)
	o.expect(o.control, "")
}

// leftAlone checks that the bridge does not so much as begin to engage.
func (o *operator) leftAlone(duration time.Duration) {
	o.t.Helper()
	for end := o.now + duration; o.now < end; o.run(sitl.Period) {
		if o.bridge.Phase() != engagement.Idle {
			o.t.Fatalf("at %v it engages", o.now)
		}
	}
}

func (o *operator) pilotTakesOver() {
	o.autopilot.SwitchMode(o.manual)
	o.run(100 * millisecond)
}

func TestEachCommandIsAnsweredAndEachRefusalHasItsReason(t *testing.T) {
	onBoth(t, func(t *testing.T, config sitl.Config) {
		o := newOperator(t, config)
		o.press(station.Release)
		o.told("release refused: not engaged", failed)
		o.press(station.FlyMission)
		o.told("mission refused: autopilot's mission has no waypoint", failed)
		waypoint := o.item(common.MAV_CMD_NAV_WAYPOINT, common.MAV_FRAME_GLOBAL_RELATIVE_ALT, 0, rollout.Vector{North: 500, Down: -90})
		o.autopilot.Store(missionList, items{waypoint, waypoint})
		o.press(station.FlyMission)
		o.told("mission is set; engage to fly it", accepted)
		o.press(common.MAV_CMD_COMPONENT_ARM_DISARM)
		o.told("", common.MAV_RESULT_UNSUPPORTED)
		o.expect(o.hold, "not asked")

		o.nodeDead = true
		o.run(time.Second)
		o.press(station.Engage)
		o.told("engage refused: no setpoint", failed)
		o.nodeDead = false
		o.run(time.Second)
		o.engageByRadio()
		o.press(station.Return)
		o.told("returning home", accepted)
		o.press(station.SayStatus)
		o.told("all is well", accepted)
		o.tunables = nil
		o.press(station.Return)
		o.told("return refused: node does not answer", failed)
		o.press(station.Release)
		o.told("handing back: released on request", accepted)
		if o.expect(o.hold, "released"); o.returns != 1 || o.missions != 1 {
			t.Errorf("%d returns and %d missions", o.returns, o.missions)
		}
	})
}

func TestGoingToAPoint(t *testing.T) {
	o := newOperator(t, sitl.DefaultConfig())
	place := rollout.Vector{North: 700, East: -200}
	latitude, longitude, _ := o.autopilot.OnEarth(place)
	goTo := func(frame common.MAV_FRAME, latitude int32, altitude float32) {
		o.send(255, &common.MessageCommandInt{TargetSystem: 1, TargetComponent: 191, Command: station.GoTo, Frame: frame, X: latitude, Y: longitude, Z: altitude})
	}
	for _, each := range []struct {
		frame            common.MAV_FRAME
		altitude, height float32
	}{{3, 130, 130}, {0, 559, 70}, {6, 0, 100}, {5, nan, 100}} {
		goTo(each.frame, latitude, each.altitude)
		o.told("goto is set", accepted)
		place.Down = -float64(each.height)
		near(t, "the goal's error", o.goals[len(o.goals)-1].Sub(place).Norm(), 0, 1)
	}
	goTo(common.MAV_FRAME_GLOBAL_TERRAIN_ALT, latitude, 80)
	o.told("give height above home", failed)
	goTo(3, -latitude, 80)
	o.told("km away", failed)
	goTo(3, math.MaxInt32, 80)
	o.told("latitude", failed)
	o.press(station.GoTo)
	if o.told("COMMAND_INT", common.MAV_RESULT_COMMAND_INT_ONLY); len(o.goals) != 4 {
		t.Errorf("%v", o.goals)
	}
}

func TestTheTunablesAreReadByAnyoneAndSetByTheStation(t *testing.T) {
	o := newOperator(t, arduPlane())
	set := func(system byte, value float32) {
		clear(o.values)
		o.send(system, &common.MessageParamSet{TargetSystem: 1, TargetComponent: 191, ParamId: "CRUISE", ParamValue: value, ParamType: common.MAV_PARAM_TYPE_REAL32})
	}
	if len(o.values) != 2 {
		t.Errorf("a new station was told %v", o.values)
	}
	for _, each := range []struct {
		system byte
		value  float32
		text   string
	}{{255, 17.3, ""}, {255, -1, "CRUISE refused: it must be above 0"}, {9, 12, "system 9 is not"}} {
		set(each.system, each.value)
		if o.told(each.text); o.values["CRUISE"] != 17.3 || o.tunables["cruise"] != 17.3 || len(o.values) != 1 {
			t.Errorf("%+v: reported %v, of %v", each, o.values, o.tunables)
		}
	}
	o.send(9, &common.MessageParamRequestList{TargetSystem: 1})
	if o.told(""); len(o.values) != 2 {
		t.Errorf("listed %v", o.values)
	}
}

// Each is a row of the table in docs/safety.md, and begins just after the ground station has engaged. A fresh press must work afterwards.
var staleCommands = map[string]func(*operator){
	"from_a_stranger": func(o *operator) {
		o.send(254, o.command(station.Release, 0))
		o.told("system 254 is not station.system_id", common.MAV_RESULT_DENIED)
		o.expect(o.control, "")
		o.pilotTakesOver()
		o.leftAlone(5 * time.Second)
		o.send(254, o.command(station.Engage, 0))
		o.told("let go: pilot or autopilot changed mode", common.MAV_RESULT_DENIED)
	},
	"repeated_by_the_station": func(o *operator) {
		o.send(255, o.command(station.Engage, 1))
		o.told("", accepted)
		o.pilotTakesOver()
		o.leftAlone(5 * time.Second)
		o.send(255, o.command(station.Engage, 2))
		o.told("a repeat never engages", tryAgain)
	},
	"repeated_by_the_link": func(o *operator) {
		o.pilotTakesOver()
		o.deliverAgain(5 * time.Second)
		o.deliverAgain(200 * time.Second) // The sequence numbers have come round.
		o.leftAlone(201 * time.Second)
		o.told("press again", tryAgain, tryAgain)
	},
	"crossing_a_takeover": func(o *operator) {
		o.radio.delay = time.Second
		o.press(station.Engage)
		o.pilotTakesOver()
		o.leftAlone(2 * time.Second)
		o.told("only just changed hands", tryAgain)
	},
	"overtaken": func(o *operator) {
		o.radio.delay = 10 * time.Second
		o.press(station.Engage)
		o.radio.mend()
		o.pilotTakesOver()
		o.leftAlone(11 * time.Second)
		o.told("came late", tryAgain)
	},
	"overtaken_with_a_heartbeat": func(o *operator) {
		o.radio.delay = 10 * time.Second
		o.send(255, &common.MessageHeartbeat{})
		o.press(station.Engage)
		o.radio.mend()
		o.pilotTakesOver()
		o.leftAlone(11 * time.Second)
		o.told("press again", tryAgain)
	},
	"held_back": func(o *operator) {
		o.radio.delay = 20 * time.Second
		o.run(3 * time.Second)
		o.press(station.Engage)
		o.pilotTakesOver()
		o.leftAlone(10 * time.Second)
		for i := range o.radio.underway { // The link comes back, and gives up all at once.
			o.radio.underway[i].due = o.now
		}
		o.radio.mend()
		o.leftAlone(time.Second)
		o.told("link was down at takeover", tryAgain)
	},
	"held_back_past_a_restart": func(o *operator) {
		o.radio.delay = 6 * time.Second
		o.press(station.Engage)
		o.pilotTakesOver()
		o.bridge = NewBridge(withSwitch())
		o.leftAlone(6 * time.Second)
		o.told("press again", tryAgain)
		o.radio.mend()
		o.leftAlone(30 * time.Second)
	},
	"overtaken_by_its_release": func(o *operator) {
		o.radio.delay = time.Second
		o.press(station.Engage)
		o.radio.mend()
		o.press(station.Release)
		o.told("came late", accepted, tryAgain)
	},
	"release_doubled": func(o *operator) {
		o.amend = withCommands
		o.run(time.Second)
		o.press(station.Release)
		o.press(station.Release)
		o.told("on way out: released", accepted, accepted)
		o.send(255, o.command(station.Release, 1))
		o.run(100 * millisecond)
		o.expect(o.control, "released")
		o.press(station.Release)
		o.told("handing back", accepted, accepted)
		o.mend()
	},
}

// Likewise, but each begins with the switch long off, and nobody engaged.
var staleSwitches = map[string]func(*operator){
	"switch_on_at_the_start": func(o *operator) {
		o.autopilot.Switch, o.bridge = switchOn, NewBridge(withSwitch())
	},
	"switch_left_on_at_a_takeover": func(o *operator) {
		o.flip()
		o.pilotTakesOver()
		o.autopilot.SwitchMode(o.hold)
	},
	"switch_back_with_the_transmitter": func(o *operator) {
		o.flip()
		o.pilotTakesOver()
		for _, lost := range []time.Duration{200 * millisecond, 700 * millisecond, 5 * time.Second} {
			o.autopilot.TransmitterLost = true
			o.leftAlone(lost)
			o.autopilot.TransmitterLost = false
			o.leftAlone(3 * time.Second)
		}
	},
	"switch_moved_while_the_link_was_down": func(o *operator) {
		o.down.down, o.autopilot.Switch = true, switchOn
		o.run(time.Second)
		o.mend()
	},
	"switch_on_while_refused": func(o *operator) {
		o.nodeDead = true
		o.run(time.Second)
		o.autopilot.Switch = switchOn
		o.told("engage refused: no setpoint")
		o.mend()
	},
	"switch_glitch": func(o *operator) {
		o.autopilot.Switch = switchOn
		o.run(100 * millisecond)
		o.autopilot.Switch = switchOff
	},
}

func (o *operator) flip() {
	o.t.Helper()
	o.autopilot.Switch = switchOff
	o.run(2 * time.Second)
	o.autopilot.Switch = switchOn
	o.told("pimppi: engaged")
	o.expect(o.control, "")
}

func TestOnlyAFreshActEngages(t *testing.T) {
	for name, fault := range staleCommands {
		expectRow(t, name)
		t.Run(name, func(t *testing.T) {
			onBoth(t, func(t *testing.T, config sitl.Config) {
				o := newOperator(t, config)
				o.engageByRadio()
				fault(o)
				o.leftAlone(4 * time.Second)
				o.engageByRadio()
			})
		})
	}
	for name, fault := range staleSwitches {
		expectRow(t, name)
		t.Run(name, func(t *testing.T) {
			onBoth(t, func(t *testing.T, config sitl.Config) {
				o := newOperator(t, config)
				fault(o)
				o.leftAlone(8 * time.Second)
				o.flip()
				o.autopilot.Switch = 1500
				o.told("handing back")
				o.expect(o.hold, "released")
			})
		})
	}
}

func TestTheOperatorIsToldWhatHappensWithinTheRadiosRate(t *testing.T) {
	o := newOperator(t, sitl.DefaultConfig())
	o.engageByRadio()
	here := o.odometry.Position
	for i, offset := range []rollout.Vector{{North: 2000, East: 2000, Down: -50}, {North: 2000, East: 2000, Down: -900}, {North: -5000}} {
		report := common.MessageAdsbVehicle{IcaoAddress: uint32(i + 1), Heading: 22500, HorVelocity: 6000, Flags: 15}
		report.Lat, report.Lon, report.Altitude = o.autopilot.OnEarth(here.Add(offset))
		o.autopilot.Receive(1, 156, &report)
	}
	if o.run(5 * time.Second); len(o.lines) != 1 {
		t.Errorf("%q", o.lines)
	}
	o.told("traffic 2.8 km NE, 50 m above")

	at := func(index int, place rollout.Vector) {
		latitude, longitude, _ := o.autopilot.OnEarth(place)
		item := geo.Item{Number: index + 1, Command: 16, Position: geo.Position{Latitude: float64(latitude) / 1e7, Longitude: float64(longitude) / 1e7}}
		o.bridge.SetProgress(o.now, Progress{Current: geo.CurrentItem{Count: 3, Index: index, Item: item}})
	}
	at(0, o.odometry.Position)
	at(1, rollout.Vector{North: 5000})
	at(2, rollout.Vector{})
	o.told("item 1 reached, flying to item 2 pimppi: flying to item 3")

	for i := range 100 {
		o.bridge.Desk().ObserveStatus(o.now, station.Status{Reason: "no route to the goal: " + strings.Repeat("9", i%5+1) + " m short"})
		o.bridge.Desk().Say(common.MAV_SEVERITY_INFO, strings.Repeat("chatter", i%9)+strings.Repeat("é\n", 40))
		o.run(100 * millisecond)
	}
	if heard := strings.Join(o.lines, " "); len(o.lines) > 34 || strings.Count(heard, "no route") != 1 {
		t.Errorf("%d lines in 10 s: %q", len(o.lines), heard)
	}
	o.lines, o.nodeDead = nil, true
	if o.run(1200 * millisecond); !strings.Contains(strings.Join(o.lines, " "), "handing back: no setpoint") {
		t.Errorf("the hand-back waits behind %q", o.lines)
	}
}
