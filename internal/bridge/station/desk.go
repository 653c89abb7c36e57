package station

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/wire"
)

const (
	progressPeriod = time.Second
	// A station with two radios sends each command twice, and a second release cuts the way out short.
	doubleTime = 2 * time.Second
	// A station repeats a command for about this long, while it hears no answer.
	repeatTime = 10 * time.Second
	// maxJobs is far above what a person keeps waiting.
	maxJobs = 16
)

// Aircraft is what the commands act on, besides the machine and the node.
type Aircraft interface {
	GoTo(*common.MessageCommandInt) error
	// FlyMission starts to fetch the stored one, and returns what tells when the node has been given it.
	FlyMission(now time.Duration) (done func() (bool, error), err error)
	Status(now time.Duration) engagement.State
}

// Desk serves the ground station and the switch. It is not safe for concurrent use.
type Desk struct {
	Voice
	Replies []wire.Frame // each under the system that was addressed
	Orders  []Order      // the caller takes both away

	config   *Config
	machine  *engagement.Machine
	aircraft Aircraft

	callers    map[byte]*caller
	jobs       []job
	last       job // the last that ended
	lastResult common.MAV_RESULT
	releasedAt moment
	orders     uint64
	answers    map[uint64]*Answer // nil while awaited
	toggle     toggle
}

// request is a command, and who must be answered.
type request struct {
	command                      common.MAV_CMD
	addressed, system, component byte
}

// job is a request whose outcome is not known at once. One with no command is for the tunables, and answers by itself.
type job struct {
	request
	done   func(now time.Duration) (bool, error)
	toldAt moment
}

// NewDesk keeps the config.
func NewDesk(config *Config, machine *engagement.Machine, aircraft Aircraft) *Desk {
	return &Desk{config: config, machine: machine, aircraft: aircraft, callers: map[byte]*caller{}, answers: map[uint64]*Answer{}}
}

// Receive takes any frame that is not the autopilot's. The systems are those under which the bridge is heard, the vehicle's first.
func (d *Desk) Receive(now time.Duration, frame wire.Frame, systems ...byte) {
	var from *caller
	if frame.System != 0 && int(frame.System) == d.config.System {
		from = cmp.Or(d.callers[frame.Component], &caller{})
		_, isHeartbeat := frame.Message.(*common.MessageHeartbeat)
		// QGroundControl does not always ask other components for their parameters, but shows those that it hears.
		if isHeartbeat && !from.heardAt.Within(repeatTime, now) {
			d.tune(now, systems[0], Order{}, "")
		}
		_, isPing := frame.Message.(*common.MessagePing)
		from.observe(now, frame.Sequence, isHeartbeat || isPing)
		d.callers[frame.Component] = from
	}
	ours := func(system, component byte) bool { return component == Component && slices.Contains(systems, system) }
	switch m := frame.Message.(type) {
	case *common.MessageCommandLong:
		if ours(m.TargetSystem, m.TargetComponent) {
			d.serve(now, request{m.Command, m.TargetSystem, frame.System, frame.Component}, from, m.Confirmation > 0, nil)
		}
	case *common.MessageCommandInt:
		if ours(m.TargetSystem, m.TargetComponent) {
			d.serve(now, request{m.Command, m.TargetSystem, frame.System, frame.Component}, from, false, m)
		}
	default:
		d.serveTunables(now, frame, from, ours)
	}
}

func (d *Desk) serve(now time.Duration, r request, from *caller, repeat bool, exact *common.MessageCommandInt) {
	d.machine.Supervise(now)
	again := from != nil && (repeat || from.overtaken)
	switch known := names[r.command] != ""; {
	case !known:
		d.reply(r, common.MAV_RESULT_UNSUPPORTED)
	case from == nil:
		d.refuse(now, r, common.MAV_RESULT_DENIED, fmt.Errorf("system %d is not station.system_id", r.system))
	case r.command == GoTo && exact == nil:
		d.refuse(now, r, common.MAV_RESULT_COMMAND_INT_ONLY, errors.New("send it as COMMAND_INT"))
	case again && slices.ContainsFunc(d.jobs, func(j job) bool { return j.request == r }):
		d.reply(r, common.MAV_RESULT_IN_PROGRESS)
	case again && r == d.last.request && d.last.toldAt.Within(repeatTime, now) && d.stillHolds(r.command):
		d.reply(r, d.lastResult)
	case len(d.jobs) >= maxJobs && r.command != Release:
		d.refuse(now, r, common.MAV_RESULT_TEMPORARILY_REJECTED, errors.New("too many commands are waiting"))
	default:
		if err := d.checkFresh(now, r.command, from, repeat); err != nil {
			d.refuse(now, r, common.MAV_RESULT_TEMPORARILY_REJECTED, err)
		} else if done, err := d.begin(now, r.command, again, exact); err != nil || done == nil {
			d.end(now, job{request: r}, err)
		} else if len(d.jobs) < 2*maxJobs {
			d.jobs = append(d.jobs, job{r, done, mark(now)})
		}
	}
}

// stillHolds reports whether the last answer to a command would be true now.
func (d *Desk) stillHolds(command common.MAV_CMD) bool {
	engaged := d.machine.Phase() == engagement.Engaged || d.machine.Phase().Pending()
	return (command != Engage || engaged) && (command != Release || !engaged)
}

// checkFresh lets a release through however late it is.
func (d *Desk) checkFresh(now time.Duration, command common.MAV_CMD, from *caller, repeat bool) error {
	switch yielded := d.machine.YieldedAt; {
	case command == Engage:
		return from.checkFresh(now, repeat, yielded, d.releasedAt.Happened && d.releasedAt == yielded)
	case command != Release && from.overtaken:
		return errOvertaken
	}
	return nil
}

// begin returns nothing for a command that is done already.
func (d *Desk) begin(now time.Duration, command common.MAV_CMD, again bool, exact *common.MessageCommandInt) (func(time.Duration) (bool, error), error) {
	m := d.machine
	switch command {
	case Engage:
		return func(now time.Duration) (bool, error) {
			if m.Phase().Pending() || m.Phase() == engagement.Engaged {
				return m.Phase() == engagement.Engaged, nil
			}
			return true, errors.New(m.State(now).Reason)
		}, m.Engage(now)
	case Release:
		if m.Phase() == engagement.OnWayOut && (again || d.releasedAt.Within(doubleTime, now)) {
			return nil, nil
		}
		err := m.Release(now)
		if err == nil {
			d.releasedAt = mark(now)
		}
		return func(time.Duration) (bool, error) {
			settled, err := m.Settled()
			return settled || m.Phase() == engagement.OnWayOut, err
		}, err
	case Return:
		answered := d.order(now, Order{Return: true})
		return func(now time.Duration) (bool, error) {
			answer, done := answered(now)
			return done, answer.Err
		}, nil
	case FlyMission:
		done, err := d.aircraft.FlyMission(now)
		return func(time.Duration) (bool, error) { return done() }, err
	case GoTo:
		return nil, d.aircraft.GoTo(exact)
	}
	d.sayStatus(d.aircraft.Status(now))
	return nil, nil
}

var names = map[common.MAV_CMD]string{
	Engage: "engage", Release: "release", Return: "return", FlyMission: "mission", GoTo: "goto", SayStatus: "status",
}

var tasks = map[common.MAV_CMD]string{Return: "returning home", FlyMission: "flying the mission", GoTo: "going to the point"}

// order returns what tells whether the node has answered, or has had its time.
func (d *Desk) order(now time.Duration, order Order) func(time.Duration) (Answer, bool) {
	d.orders++
	order.Number, d.answers[d.orders] = d.orders, nil
	d.Orders = append(d.Orders, order)
	return func(later time.Duration) (Answer, bool) {
		answer := d.answers[order.Number]
		if answer == nil && later-now <= AnswerTimeout {
			return Answer{}, false
		}
		delete(d.answers, order.Number)
		return *cmp.Or(answer, &Answer{Err: errors.New("the node does not answer")}), true
	}
}

// Awaits reports whether an order's answer is still wanted.
func (d *Desk) Awaits(number uint64) bool {
	_, awaited := d.answers[number]
	return awaited
}

// Answer takes the node's answer to an order. One that is too late is dropped.
func (d *Desk) Answer(answer Answer) {
	if d.Awaits(answer.Number) {
		d.answers[answer.Number] = &answer
	}
}

// Tick answers the requests that have come to an end, and returns the next line for the operator, if one is due.
func (d *Desk) Tick(now time.Duration) *common.MessageStatustext {
	d.follow(now, d.machine.Phase(), d.aircraft.Status(now), d.machine.Mode == d.machine.Settings.Hold)
	d.jobs = slices.DeleteFunc(d.jobs, func(j job) bool {
		done, err := j.done(now)
		if done && j.command != 0 {
			d.end(now, j, err)
		}
		return done
	})
	for i := range d.jobs {
		if j := &d.jobs[i]; j.command != 0 && !j.toldAt.Within(progressPeriod, now) {
			j.toldAt = mark(now)
			d.reply(j.request, common.MAV_RESULT_IN_PROGRESS)
		}
	}
	return d.next(now)
}

func (d *Desk) end(now time.Duration, j job, err error) {
	switch d.last, d.last.toldAt, d.lastResult = j, mark(now), common.MAV_RESULT_FAILED; {
	case err == nil:
		d.lastResult = common.MAV_RESULT_ACCEPTED
		if task := tasks[j.command]; task != "" && d.machine.Phase() == engagement.Engaged {
			d.Say(common.MAV_SEVERITY_NOTICE, task)
		} else if task != "" {
			d.Say(common.MAV_SEVERITY_NOTICE, names[j.command]+" is set; engage to fly it")
		}
	case j.done == nil || j.command != Engage && j.command != Release: // The voice follows the machine by itself.
		d.Say(common.MAV_SEVERITY_WARNING, refusal(j.command, err))
	}
	d.reply(j.request, d.lastResult)
}

func (d *Desk) refuse(now time.Duration, r request, result common.MAV_RESULT, cause error) {
	if result == common.MAV_RESULT_DENIED { // A stranger must not fill the radio.
		d.SaySeldom(now, common.MAV_SEVERITY_WARNING, refusal(r.command, cause))
	} else {
		d.Say(common.MAV_SEVERITY_WARNING, refusal(r.command, cause))
	}
	d.reply(r, result)
}

func refusal(command common.MAV_CMD, cause error) string {
	return fmt.Sprintf("%s refused: %v", names[command], cause)
}

func (d *Desk) reply(r request, result common.MAV_RESULT) {
	d.send(r.addressed, &common.MessageCommandAck{Command: r.command, Result: result, TargetSystem: r.system, TargetComponent: r.component})
}

func (d *Desk) send(system byte, m message.Message) {
	d.Replies = append(d.Replies, wire.Frame{System: system, Component: Component, Message: m})
}
