package mavlink

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	trafficPeriod = 500 * time.Millisecond
	trafficMemory = 10 * time.Second
	maxTraffic    = 200    // beyond this the farthest are left out
	trafficRange  = 50_000 // m
)

// Aircraft is another one, known from ADS-B.
type Aircraft struct {
	ICAO     uint32
	Callsign string // may be empty
	rollout.Obstacle
	Age time.Duration // of the sighting from which it has been moved on
}

// Address returns the ICAO address as it is usually written.
func (a *Aircraft) Address() string { return fmt.Sprintf("%06X", a.ICAO) }

type sighting struct {
	Aircraft
	at time.Duration
}

type traffic struct {
	sightings  []sighting
	reportedAt moment
	reported   int // how many the last report held
}

func (b *Bridge) receiveTraffic(now time.Duration, report *common.MessageAdsbVehicle) {
	has := func(flags common.ADSB_FLAGS) bool { return report.Flags&flags == flags }
	position, sound := onEarth(report.Lat, report.Lon, report.Altitude)
	age := time.Duration(report.Tslc) * time.Second
	if b.HasOdometry(now) {
		age += b.Odometry.Age // A report has no time of its own, and has come over the same link.
	}
	own := report.IcaoAddress != 0 && (report.IcaoAddress == b.Settings.OwnICAO || report.IcaoAddress == uint32(b.Config.OwnICAO))
	if own || b.Config.TrafficRadius == 0 || !b.world.known || !sound || age > trafficMemory ||
		!has(common.ADSB_FLAGS_VALID_COORDS|common.ADSB_FLAGS_VALID_ALTITUDE) {
		return
	}
	seen := sighting{Aircraft{ICAO: report.IcaoAddress, Obstacle: rollout.Obstacle{Position: b.world.anchor.Local(position), Radius: b.Config.TrafficRadius}}, now - age}
	if has(common.ADSB_FLAGS_VALID_CALLSIGN) {
		seen.Callsign = strings.TrimSpace(strings.ToValidUTF8(report.Callsign, ""))
	}
	const centi, degree, fullCircle = 0.01, math.Pi / 180, 36000
	// PX4 drops the flag for the vertical speed when it passes a report on, so that flag is not asked for.
	if has(common.ADSB_FLAGS_VALID_HEADING|common.ADSB_FLAGS_VALID_VELOCITY) && report.Heading <= fullCircle && report.HorVelocity != math.MaxUint16 {
		sin, cos := math.Sincos(float64(report.Heading) * centi * degree)
		seen.Velocity = rollout.Vector{North: cos, East: sin}.Scale(float64(report.HorVelocity) * centi)
		if report.VerVelocity != math.MaxInt16 {
			seen.Velocity.Down = -float64(report.VerVelocity) * centi
		}
	}
	distance := func(s sighting) float64 { return s.Position.Sub(b.Odometry.Position).Norm() }
	if !(distance(seen) <= trafficRange) || slices.ContainsFunc(b.traffic.sightings, seen.addsNothingTo) {
		return
	}
	list := append(slices.DeleteFunc(b.traffic.sightings, func(old sighting) bool { return old.ICAO == seen.ICAO }), seen)
	if len(list) > maxTraffic {
		slices.SortFunc(list, func(a, b sighting) int { return cmp.Compare(distance(a), distance(b)) })
		list = list[:maxTraffic]
	}
	b.traffic.sightings = list
}

// addsNothingTo reports whether a sighting was overtaken, or is an autopilot's repeat of one that it has stored.
func (s sighting) addsNothingTo(old sighting) bool {
	const resolution = time.Second // of a report's age
	return s.ICAO == old.ICAO && (s.at < old.at-resolution || s.Obstacle == old.Obstacle && s.Velocity != rollout.Vector{})
}

// reportTraffic gives each aircraft where it should be by now. Once the last is forgotten, it says so once.
func (b *Bridge) reportTraffic(now time.Duration) {
	t := &b.traffic
	if t.reportedAt.Within(trafficPeriod-tickPeriod, now) || len(t.sightings)+t.reported == 0 {
		return
	}
	t.sightings = slices.DeleteFunc(t.sightings, func(s sighting) bool { return now-s.at > trafficMemory })
	list := make([]Aircraft, len(t.sightings))
	for i, s := range t.sightings {
		list[i] = Aircraft{s.ICAO, s.Callsign, s.After((now - s.at).Seconds()), now - s.at}
		if b.Armed && b.HasOdometry(now) {
			b.desk.ObserveTraffic(now, cmp.Or(s.Callsign, s.Address()), list[i].Position.Sub(b.Odometry.Position), s.Velocity.Sub(b.Odometry.Velocity))
		}
	}
	t.reportedAt, t.reported, b.output.Traffic = mark(now), len(list), append(b.output.Traffic, list)
}
