//go:build ros

package ros

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/pimppi/pimppi/internal/onboard/health"
	"github.com/pimppi/pimppi/internal/onboard/site"
	diagnostic "github.com/pimppi/pimppi/internal/ros/_msgs/diagnostic_msgs/msg"
	std "github.com/pimppi/pimppi/internal/ros/_msgs/std_msgs/msg"
	"github.com/pimppi/pimppi/internal/topics"
)

// A warning about the user's files stays in the diagnostics for this long, and in the log for ever.
const warningLife = time.Minute

// diagnostics reports once a second of real time, so that it can tell of a loop or a clock that has stopped.
type diagnostics struct {
	session   *session
	publisher publisher[diagnostic.DiagnosticArray]
	monitor   health.Monitor
	recording recording
	warning   atomic.Pointer[siteWarning]
}

type siteWarning struct {
	text string
	at   time.Time
}

func newDiagnostics(s *session, recording recording) *diagnostics {
	return &diagnostics{session: s, publisher: advertise[diagnostic.DiagnosticArray](s, "/diagnostics"), recording: recording}
}

func (d *diagnostics) tell(note site.Note) {
	if !note.Warning {
		d.session.infof("%s", note.Text)
		return
	}
	d.session.warnf("%s", note.Text)
	d.warning.Store(&siteWarning{note.Text, time.Now()})
}

func (d *diagnostics) run(ctx context.Context) {
	reports := time.NewTicker(time.Second)
	defer reports.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-reports.C:
			items := slices.Concat(d.monitor.Report(), []health.Item{d.siteItem()}, d.recording.report())
			d.publisher.publish(&diagnostic.DiagnosticArray{
				Header: std.Header{Stamp: writeTime(d.session.clock.Now())}, Status: topics.Each(items, d.write),
			})
		}
	}
}

func (d *diagnostics) siteItem() health.Item {
	if warning := d.warning.Load(); warning != nil && time.Since(warning.at) < warningLife {
		return health.Item{Name: "site", Level: health.Warn, Message: warning.text}
	}
	return health.Item{Name: "site", Message: "no new warning about terrain, fence or mission"}
}

// write names an item as diagnostic_updater does, but with the namespace, which tells aircraft apart.
func (d *diagnostics) write(item health.Item) diagnostic.DiagnosticStatus {
	node := d.session.node
	return diagnostic.DiagnosticStatus{
		Level: byte(item.Level), Name: node.FullyQualifiedName()[1:] + ": " + item.Name, Message: item.Message, HardwareId: node.Namespace(),
		Values: topics.Each(item.Values, func(value health.Value) diagnostic.KeyValue {
			return diagnostic.KeyValue{Key: value.Key, Value: value.Text}
		}),
	}
}
