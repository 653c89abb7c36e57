// Package geo puts what users have on a map into the local frame: elevation files, missions and fences.
package geo

import (
	"fmt"
	"math"

	"github.com/pimppi/pimppi/pkg/rollout"
)

// The spheres on which the autopilots lay out their local frames, by radius in metres.
const (
	// PX4Radius is that of an azimuthal equidistant map, as is any other radius but ArduPilot's.
	PX4Radius = 6_371_000.0
	// ArduPilotRadius stands for ArduPilot's layout too: a difference of longitude counts at the mean of
	// the two latitudes. 10 km out, that is metres away from an azimuthal map.
	ArduPilotRadius = 6_378_100.0
)

const (
	// MaxRange is how far from the origin a waypoint or a fence may lie, in metres.
	MaxRange = 500_000
	// MaxAltitude bounds altitudes and heights, in metres either way.
	MaxAltitude = 30_000

	maxOriginLatitude = 85 // degrees; nearer a pole, north turns within one flight
	degree            = math.Pi / 180

	wgs84Radius        = 6_378_137.0
	wgs84Flattening    = 1 / 298.257223563
	wgs84Eccentricity2 = wgs84Flattening * (2 - wgs84Flattening)
)

// Position is a place on Earth: degrees on WGS 84, and metres above mean sea level.
type Position struct{ Latitude, Longitude, Altitude float64 }

func (p Position) String() string {
	return fmt.Sprintf("latitude %.7g, longitude %.8g", p.Latitude, p.Longitude)
}

// Unset reports latitude and longitude of 0, which autopilots and ground stations write for "none".
func (p Position) Unset() bool { return p.Latitude == 0 && p.Longitude == 0 }

// Swapped returns the position with latitude and longitude exchanged.
func (p Position) Swapped() Position { return Position{p.Longitude, p.Latitude, p.Altitude} }

// Validate reports a position that is not on Earth, and the likely cause.
func (p Position) Validate() error {
	latitude, longitude := math.Abs(p.Latitude), math.Abs(p.Longitude)
	switch {
	case latitude > 90 && latitude <= 180 && longitude <= 90:
		return fmt.Errorf("the latitude is %g, past 90; latitude and longitude seem swapped", p.Latitude)
	case !(latitude <= 90 && longitude <= 180):
		return fmt.Errorf("%v is not on Earth; write decimal degrees, within ±90 and ±180", p)
	case !(math.Abs(p.Altitude) <= MaxAltitude):
		return fmt.Errorf("the altitude is %g; it must be within ±%d m", p.Altitude, MaxAltitude)
	}
	return nil
}

// Distance returns the length of the great circle to another position, in metres, to about 0.5 %.
func (p Position) Distance(to Position) float64 {
	angle, _, _ := p.greatCircle(to)
	return angle * PX4Radius
}

// greatCircle returns the angle at the Earth's centre, and the way there as a vector of length sin(angle).
func (p Position) greatCircle(to Position) (angle, north, east float64) {
	sinFrom, cosFrom := math.Sincos(p.Latitude * degree)
	sinTo, cosTo := math.Sincos(to.Latitude * degree)
	sinTurn, cosTurn := math.Sincos((to.Longitude - p.Longitude) * degree)
	north, east = cosFrom*sinTo-sinFrom*cosTo*cosTurn, cosTo*sinTurn
	return math.Atan2(math.Hypot(north, east), sinFrom*sinTo+cosFrom*cosTo*cosTurn), north, east
}

// Origin ties the local frame to the Earth. As in the autopilots, down is a difference of altitude, however far away.
type Origin struct {
	Position
	// EarthRadius is that of the sphere on which the frame is laid out, or 0 for a plane that touches the WGS 84 ellipsoid.
	EarthRadius float64
}

// Validate reports an origin round which no frame can be laid out.
func (o Origin) Validate() error {
	if err := o.Position.Validate(); err != nil {
		return err
	}
	if math.Abs(o.Latitude) > maxOriginLatitude {
		return fmt.Errorf("the latitude is %g; a local frame needs one within ±%d degrees", o.Latitude, maxOriginLatitude)
	}
	if o.EarthRadius != 0 && !(math.Abs(o.EarthRadius/PX4Radius-1) < 0.01) {
		return fmt.Errorf("the Earth's radius is %g; it must be near %.0f m, or 0 for the ellipsoid", o.EarthRadius, PX4Radius)
	}
	return nil
}

// Local returns a position in the frame.
func (o Origin) Local(p Position) rollout.Vector {
	local := rollout.Vector{Down: o.Altitude - p.Altitude}
	turn := math.Remainder(p.Longitude-o.Longitude, 360) * degree
	switch o.EarthRadius {
	case ArduPilotRadius:
		local.North = o.EarthRadius * (p.Latitude - o.Latitude) * degree
		local.East = o.EarthRadius * turn * math.Cos((p.Latitude+o.Latitude)/2*degree)
	case 0:
		fromAxis, fromEquator := onEllipsoid(p.Latitude)
		originFromAxis, originFromEquator := onEllipsoid(o.Latitude)
		sin, cos := math.Sincos(o.Latitude * degree)
		local.North = cos*(fromEquator-originFromEquator) - sin*(fromAxis*math.Cos(turn)-originFromAxis)
		local.East = fromAxis * math.Sin(turn)
	default:
		if angle, north, east := o.greatCircle(p); angle > 0 {
			scale := o.EarthRadius * angle / math.Hypot(north, east)
			local.North, local.East = scale*north, scale*east
		}
	}
	return local
}

func onEllipsoid(latitude float64) (fromAxis, fromEquator float64) {
	sin, cos := math.Sincos(latitude * degree)
	normal := wgs84Radius / math.Sqrt(1-wgs84Eccentricity2*sin*sin)
	return normal * cos, normal * (1 - wgs84Eccentricity2) * sin
}

// Global undoes Local, by Newton's method, so that each layout is written only once.
func (o Origin) Global(local rollout.Vector) Position {
	const nudge, tolerance = 1e-5, 1e-6 // degrees, m
	p := Position{o.Latitude, o.Longitude, o.Altitude - local.Down}
	for range 20 {
		at := o.Local(p)
		miss := local.Sub(at).Level()
		if miss.Norm() < tolerance {
			break
		}
		up := o.Local(Position{p.Latitude + nudge, p.Longitude, p.Altitude}).Sub(at)
		right := o.Local(Position{p.Latitude, p.Longitude + nudge, p.Altitude}).Sub(at)
		scale := nudge / (up.North*right.East - right.North*up.East)
		p.Latitude += scale * (miss.North*right.East - right.North*miss.East)
		p.Longitude += scale * (up.North*miss.East - miss.North*up.East)
	}
	p.Longitude = math.Remainder(p.Longitude, 360)
	return p
}

// place is Local for a position from a user, which may lie anywhere.
func (o Origin) place(p Position) (rollout.Vector, error) {
	if err := p.Validate(); err != nil {
		return rollout.Vector{}, err
	}
	switch distance := o.Distance(p); {
	case distance <= MaxRange:
		return o.Local(p), nil
	case o.Distance(p.Swapped()) <= MaxRange:
		return rollout.Vector{}, fmt.Errorf("%v is %.0f km from the origin (%v); latitude and longitude seem swapped in one of the two", p, distance/1000, o.Position)
	default:
		return rollout.Vector{}, fmt.Errorf("%v is %.0f km from the origin (%v), and the limit is %d km; check their signs, and that the file is for this place",
			p, distance/1000, o.Position, MaxRange/1000)
	}
}
