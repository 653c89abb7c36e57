// Package mavlink joins an [engagement.Machine] to a MAVLink autopilot, and reads its origin, traffic, mission and
// fence. Like the machine, it reads no clock and does no I/O.
package mavlink

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/bridge/mavlink/firmware"
	"github.com/pimppi/pimppi/internal/bridge/station"
	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// OwnComponent is the bridge's id within the vehicle's system.
	OwnComponent       = station.Component
	autopilotComponent = byte(common.MAV_COMP_ID_AUTOPILOT1)

	tickPeriod = engagement.TickPeriod
)

type moment = engagement.Moment

var mark = engagement.Mark

// Config holds the user's choices, which the bridge's table of parameters describes.
type Config struct {
	engagement.Config
	Station          station.Config
	SystemID         int
	WatchdogID       int
	TrafficRadius    float64 // m
	OwnICAO          int
	AllowUnreadFence bool
	// Passive only reads: it sets no stream rate, and sends no heartbeat, since ArduPlane's failsafe would act once that stopped.
	Passive bool
}

// Bridge is the machine with its link. It is not safe for concurrent use.
type Bridge struct {
	*engagement.Machine
	Config Config
	desk   *station.Desk

	system    byte               // 0 until known
	kind      *firmware.Firmware // nil until a supported autopilot is heard
	vehicle   common.MAV_TYPE
	vtolState common.MAV_VTOL_STATE
	stranger  error // what was heard instead
	rival     byte  // another vehicle on the link
	rivalAt   moment

	attitude       firmware.Attitude
	newestBootTime time.Duration
	order          frameOrder
	clock          clock
	streams
	parameters parameters
	world      worldFrame
	traffic    traffic
	stores     stores
	download   download
	fence      fence
	rallyFrom  rallySources
	current    currentItem
	passing    passing
	payload    payload

	watchdog         watchdog
	droppedTelemetry uint64
	output           Output
}

// Output is what a [Bridge] has to send and to publish.
type Output struct {
	Messages []message.Message // to send as OwnComponent of System
	System   byte
	Aside    []wire.Frame // to send as another system
	Odometry []engagement.Odometry
	AirData  []engagement.AirData
	Origins  []Origin
	Traffic  [][]Aircraft     // each is all that is known
	Fences   []*rollout.Fence // nil once none applies
	Missions []Mission        // to fly
	Goals    []rollout.Vector
	Orders   []station.Order
	Rallies  []Rally
	Current  []geo.CurrentItem // of the autopilot's own mission
	Warnings []string          // for people
}

// New returns a bridge that is not engaged. The config must be valid.
func New(config Config) *Bridge {
	b := &Bridge{Config: config, system: byte(config.SystemID)}
	b.Machine = engagement.New(&b.Config.Config, uplink{b})
	b.desk = station.NewDesk(&b.Config.Station, b.Machine, operated{b})
	return b
}

// Drain returns the output since the last call.
func (b *Bridge) Drain() Output {
	output := b.output
	output.System, b.output = max(b.system, 1), Output{}
	return output
}

// State returns what the autopilot and the bridge are doing.
func (b *Bridge) State(now time.Duration) engagement.State {
	state := b.Machine.State(now)
	if state.DroppedTelemetry = b.droppedTelemetry; state.Engaged {
		state.Notice = b.fenceNotice()
	}
	if err := b.disconnected(now); err != nil {
		state.Reason = err.Error()
	}
	return state
}

// Desk returns what serves the operator, which must be given the node's status and its answers.
func (b *Bridge) Desk() *station.Desk { return b.desk }

// Tick notices time-outs, and sends what is due.
func (b *Bridge) Tick(now time.Duration) {
	if b.kind != nil {
		b.Settings.Failsafe = b.judgeWatchdog(now)
	}
	b.Machine.Tick(now)
	b.sendHeartbeat(now)
	b.askForTime(now)
	if b.Connected(now) {
		b.watchStreams(now)
		b.readParameters(now)
		b.askForOrigin(now)
		b.readStores(now)
		b.followFence()
		b.followRally()
		b.reportCurrent(now)
	}
	b.pursueDownload(now)
	b.keepInStep(now)
	b.sendPayload(now)
	b.reportTraffic(now)
	b.serveOperator(now)
}

// uplink is the machine's [engagement.Autopilot]. It is not the Bridge itself, so that nobody else can send commands.
type uplink struct{ b *Bridge }

func (u uplink) Refusal(now time.Duration) error {
	return cmp.Or(u.b.disconnected(now), u.b.checkVehicle(now), u.b.checkFence())
}

func (u uplink) RereadSettings() {
	u.b.parameters.hasten(1)
	u.b.stores.lists[fenceList].urgent = true
}

func (u uplink) Request(mode engagement.Mode) { u.b.sendCommand(u.b.kind.Request(mode)) }

func (u uplink) SendTarget(demand loops.Demand, yaw float64) {
	u.b.send(&common.MessageSetAttitudeTarget{
		TimeBootMs:   uint32(u.b.Odometry.SinceBoot.Milliseconds()),
		TargetSystem: u.b.system, TargetComponent: autopilotComponent,
		TypeMask: u.b.kind.TargetMask,
		Q:        firmware.Quaternion(demand.Roll, demand.Pitch-u.b.Settings.PitchPerThrust*demand.Thrust, yaw),
		Thrust:   float32(demand.Thrust),
	})
}

func (b *Bridge) disconnected(now time.Duration) error {
	switch {
	case b.Connected(now):
		return nil
	case b.kind == nil && b.stranger != nil:
		return b.stranger
	}
	return errors.New("no heartbeat from an autopilot; check the endpoint and the link")
}

// vtols leave out the tailsitters, whose attitude PX4 reports a quarter turn from the wing's.
var vtols = []common.MAV_TYPE{common.MAV_TYPE_VTOL_TILTROTOR, common.MAV_TYPE_VTOL_FIXEDROTOR, common.MAV_TYPE_VTOL_TILTWING}

// judgeHover takes a VTOL to hover until it says otherwise. A QuadPlane calls itself a fixed-wing.
func (b *Bridge) judgeHover() {
	known := b.vtolState != common.MAV_VTOL_STATE_UNDEFINED
	b.Hovering = b.vtolState != common.MAV_VTOL_STATE_FW && (known || b.Settings.Lifts || slices.Contains(vtols, b.vehicle))
}

func (b *Bridge) checkVehicle(now time.Duration) error {
	switch {
	case b.Config.SystemID == 0 && b.rivalAt.Within(rivalMemory, now):
		return fmt.Errorf("systems %d and %d are both on the link; set system_id to the one to fly", b.system, b.rival)
	case b.vehicle != common.MAV_TYPE_FIXED_WING && !slices.Contains(vtols, b.vehicle):
		return errors.New("the vehicle is not a fixed-wing aircraft, nor a VTOL whose fuselage stays level")
	}
	return nil
}

// Inspect checks the link to a connected autopilot, and adds the machine's checks. They are complete once it has heard enough.
func (b *Bridge) Inspect(now time.Duration, planned engagement.Setpoint) (checks []engagement.Check, complete bool) {
	const listeningTime, longestUsefulTrip = 3 * time.Second, engagement.OdometryTimeout / 2
	var rates []string
	for _, wanted := range b.kind.Streams {
		if _, name, _ := strings.Cut(fmt.Sprintf("%T", wanted.Message), "Message"); !wanted.OnChange {
			hertz := float64(b.counts[wanted.Message.GetID()]) / (now - b.countedSince).Seconds()
			rates = append(rates, fmt.Sprintf("%s %.0f of %g", name, hertz, wanted.Hertz))
		}
	}
	link := engagement.Check{Name: "link", Detail: fmt.Sprintf("round trip %d ms", b.clock.quickestTrip.Milliseconds())}
	if !b.clock.repliedAt.Happened {
		link.Fault = errors.New("the autopilot does not answer; check that the link works both ways, and whether it needs signing_key_file")
	} else if b.clock.quickestTrip > longestUsefulTrip {
		link.Fault = fmt.Errorf("%s; connect the computer to the autopilot by wire", link.Detail)
	}
	checks = []engagement.Check{
		{Name: "heartbeat", Detail: fmt.Sprintf("%s, system %d, in %s", b.Settings.Firmware, b.system, b.Mode.Name), Fault: b.checkVehicle(now)},
		link,
		{Name: "telemetry", Detail: "Hz now, of what the bridge will ask for: " + strings.Join(rates, ", ")},
	}
	return append(checks, b.Checks(planned)...), now-b.countedSince >= listeningTime && len(b.Settings.Unread) == 0
}

func (b *Bridge) send(m message.Message) { b.output.Messages = append(b.output.Messages, m) }

func (b *Bridge) sendCommand(command *common.MessageCommandLong) {
	command.TargetSystem, command.TargetComponent = b.system, autopilotComponent
	b.send(command)
}

func (b *Bridge) warn(format string, arguments ...any) {
	text := fmt.Sprintf(format, arguments...)
	b.output.Warnings = append(b.output.Warnings, text)
	b.desk.Say(common.MAV_SEVERITY_WARNING, text)
}
