package mavlink

import (
	"errors"
	"fmt"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/bridge/wire"
)

const (
	heartbeatPeriod = 500 * time.Millisecond

	// The script in config/autopilots reports under this name each second: 1 while it hears our targets, and otherwise 0.
	scriptName    = "PIMPPI_WD"
	scriptTimeout = 3500 * time.Millisecond
)

// watchdog is what would notice, on an autopilot that does not mind when targets stop, that the bridge has died.
// That is either the failsafe that was meant for a ground station's heartbeat, or a script.
type watchdog struct {
	settings error // what is wrong with the failsafe's action and time
	fedAt    moment

	feeder   [2]byte // the system and the component of someone else, whose heartbeat feeds it too
	feederAt moment

	scriptAt moment
	deaf     int // reports in a row, while engaged, that the script hears no targets
}

// sendHeartbeat falls silent where only that makes the autopilot's failsafe act. A restarted bridge must not call that failsafe off.
func (b *Bridge) sendHeartbeat(now time.Duration) {
	due := !b.Config.Passive && b.kind != nil && !b.watchdog.fedAt.Within(heartbeatPeriod-tickPeriod, now)
	if !due || (b.Abandoned(now) && b.kind.WatchesHeartbeat) {
		return
	}
	b.watchdog.fedAt = mark(now)
	heartbeat := &common.MessageHeartbeat{
		Type: common.MAV_TYPE_ONBOARD_CONTROLLER, Autopilot: common.MAV_AUTOPILOT_INVALID,
		SystemStatus: common.MAV_STATE_ACTIVE, MavlinkVersion: 3,
	}
	b.send(heartbeat)
	for _, system := range b.ownSystems()[1:] {
		b.output.Aside = append(b.output.Aside, wire.Frame{System: system, Component: OwnComponent, Message: heartbeat})
	}
}

// ownSystems are those under which the bridge is heard, the vehicle's first.
func (b *Bridge) ownSystems() []byte {
	if id := b.Config.WatchdogID; b.watched(id) && id != int(b.system) {
		return []byte{b.system, byte(id)}
	}
	return []byte{b.system}
}

func (b *Bridge) watched(system int) bool {
	return b.kind.WatchesHeartbeat && float64(system) >= b.Settings.Watched.Value && float64(system) <= b.Settings.LastWatched
}

// observeHeartbeat takes that of anyone but the autopilot.
func (b *Bridge) observeHeartbeat(now time.Duration, frame wire.Frame) {
	if b.watched(int(frame.System)) {
		b.watchdog.feeder, b.watchdog.feederAt = [2]byte{frame.System, frame.Component}, mark(now)
	}
}

func (b *Bridge) receiveScriptReport(now time.Duration, report *common.MessageNamedValueFloat) {
	w := &b.watchdog
	if report.Name != scriptName {
		return
	}
	if w.scriptAt, w.deaf = mark(now), w.deaf+1; report.Value == 1 || b.Phase() != engagement.Engaged {
		w.deaf = 0
	}
}

// judgeWatchdog says why nothing would act if the bridge died.
func (b *Bridge) judgeWatchdog(now time.Duration) error {
	w, watched := &b.watchdog, b.Settings.Watched
	// The first report may have crossed our request for control.
	scripted, deaf := w.scriptAt.Within(scriptTimeout, now), w.deaf > 1
	if !b.kind.WatchesHeartbeat {
		return w.settings
	} else if scripted && !deaf {
		return nil
	}
	var wrong error
	switch {
	case !b.watched(int(b.system)) && !b.watched(b.Config.WatchdogID):
		wrong = fmt.Errorf("%s is %g; set it to %d, so that it watches the bridge", watched.Name, watched.Value, b.Config.WatchdogID)
	case w.feederAt.Within(rivalMemory, now) && b.watched(int(w.feeder[0])):
		wrong = fmt.Errorf("system %d, component %d, feeds it too; have %s name only watchdog_id, which is %d, and give that id to nothing else",
			w.feeder[0], w.feeder[1], watched.Name, b.Config.WatchdogID)
	}
	switch {
	case wrong == nil && w.settings == nil:
		return nil
	case scripted:
		return errors.New("its watchdog script does not hear the bridge; stop any other script that reads MAVLink")
	case wrong != nil && w.settings != nil:
		wrong = fmt.Errorf("%w. %w", w.settings, wrong)
	case wrong == nil:
		wrong = w.settings
	}
	return fmt.Errorf("%w. Or run pimppi_watchdog.lua on it", wrong)
}
