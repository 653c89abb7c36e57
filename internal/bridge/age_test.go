package bridge

import (
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/engagement"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func TestTheWindExpires(t *testing.T) {
	s := newScript(t)
	s.hear(&common.MessageWindCov{WindY: 3})
	for _, want := range []float64{3, 0} {
		s.run(engagement.WindTimeout * 2 / 3)
		s.hear(&s.hud)
		near(t, "the wind", s.Drain().AirData[0].Wind.East, want, 0)
	}
}

func TestTrafficKeepsItsTrueAge(t *testing.T) {
	f := newFlight(t, sitl.DefaultConfig())
	f.down.delay = 300 * time.Millisecond
	f.run(3 * time.Second)
	place, velocity := rollout.Vector{North: 900, Down: -250}, rollout.Vector{East: 50}
	report := common.MessageAdsbVehicle{IcaoAddress: 1, Heading: 9000, HorVelocity: 5000, Flags: 15}
	report.Lat, report.Lon, report.Altitude = f.autopilot.OnEarth(place)
	overtaken := report
	overtaken.Tslc, overtaken.Lat = 6, report.Lat+50_000
	sent := f.now
	for i, next := range []common.MessageAdsbVehicle{report, overtaken, report} {
		f.autopilot.Receive(1, 156, &next)
		f.run(2 * time.Second)
		// The bridge takes the link to be as slow each way, and so knows only half of this delay.
		want := place.Add(velocity.Scale((f.trafficAt - sent - f.down.delay/2).Seconds()))
		if miss := f.traffic[0].Position.Sub(want).Norm(); miss > 5 {
			t.Errorf("after report %d it is %.0f m off", i, miss)
		}
	}
}
