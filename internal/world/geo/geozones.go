package geo

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

const (
	foot = 0.3048 // m
	// geoidReach is the most that sea level stands off the WGS 84 ellipsoid, m.
	geoidReach = 110
)

// ed318Geometry is what EUROCAE's ED-318 adds to a geometry of GeoJSON. Real files give limits as numbers, as text and as null.
type ed318Geometry struct {
	Layer *struct {
		Lower, Upper                        any
		LowerReference, UpperReference, UOM string
	}
	Extent *struct{ Radius any } // m
}

// ed269Object holds the members of a file, of a zone, of one of its volumes and of that one's outline, in the older ED-269.
type ed269Object struct {
	UASZoneList             []jsonObject
	Identifier, Restriction any

	LowerLimit, UpperLimit                                        any
	LowerVerticalReference, UpperVerticalReference, UOMDimensions string
	HorizontalProjection                                          *jsonObject

	Center json.RawMessage
	Radius any
}

// height is in metres above a datum, and may be infinite.
type height struct {
	metres float64
	datum  Datum
}

// layer is the heights that a geozone takes up.
type layer struct{ floor, ceiling height }

// volume returns the GeoJSON in a geometry, and a part that has what a geozone adds to that.
func (o *jsonObject) volume() (geometry *jsonObject, p part, err error) {
	if l := o.Layer; l != nil {
		p.layer, err = newLayer(l.UOM, l.Lower, l.LowerReference, l.Upper, l.UpperReference)
	}
	if o.Extent != nil {
		p.radius, _ = textfile.Number(scalarText(o.Extent.Radius)) // A radius of 0 is refused with the zone.
	}
	outline := o.HorizontalProjection
	if outline == nil {
		return o, p, err
	}
	if p.layer, err = newLayer(o.UOMDimensions, o.LowerLimit, o.LowerVerticalReference, o.UpperLimit, o.UpperVerticalReference); err != nil {
		return nil, p, err
	}
	if !strings.EqualFold(outline.Type, "Circle") {
		return outline, p, nil
	}
	if p.radius, err = textfile.Number(scalarText(outline.Radius)); err != nil {
		return nil, p, fmt.Errorf("its radius %w", err)
	}
	if strings.EqualFold(o.UOMDimensions, "ft") {
		p.radius *= foot
	}
	return &jsonObject{Type: "Point", Coordinates: outline.Center}, p, nil
}

func newLayer(unit string, lower any, lowerDatum string, upper any, upperDatum string) (*layer, error) {
	scale, known := map[string]float64{"": 1, "m": 1, "ft": foot}[strings.ToLower(unit)]
	if !known {
		return nil, fmt.Errorf("its heights are in %s; they must be in m or ft", textfile.Quote(unit))
	}
	floor, floorErr := newLimit(scalarText(lower), lowerDatum, scale, -1)
	ceiling, ceilingErr := newLimit(scalarText(upper), upperDatum, scale, 1)
	if floor.datum == ceiling.datum && floor.metres > ceiling.metres {
		return nil, fmt.Errorf("its lower limit, %g m, is above its upper limit, %g m", floor.metres, ceiling.metres)
	}
	return &layer{floor, ceiling}, cmp.Or(floorErr, ceilingErr)
}

// newLimit reads a floor, whose outward side is -1, or a ceiling. In doubt, the zone is the larger.
func newLimit(text, datum string, scale, outward float64) (height, error) {
	open := height{metres: math.Inf(int(outward))}
	if text == "" {
		return open, nil
	}
	number, err := textfile.Number(text)
	if err != nil {
		return open, fmt.Errorf("a limit %w", err)
	}
	switch metres := number * scale; {
	case outward < 0 && metres <= 0, metres >= MaxAltitude:
		return open, nil
	case strings.EqualFold(datum, "AGL"):
		return height{metres, Ground}, nil
	case strings.EqualFold(datum, "AMSL"):
		return height{metres, SeaLevel}, nil
	case strings.EqualFold(datum, "WGS84"):
		return height{metres + outward*geoidReach, SeaLevel}, nil
	}
	return open, fmt.Errorf("a limit is above %s; it must be AGL, AMSL or WGS84", textfile.Quote(datum))
}

// restriction returns what a geozone asks, in capitals. It is empty for a feature that is no geozone.
func (f *feature) restriction() string {
	switch kind := strings.ToUpper(cmp.Or(f.tags["restriction"], f.tags["type"])); kind {
	case "PROHIBITED", "REQ_AUTHORISATION", "REQ_AUTHORIZATION", "CONDITIONAL", "USPACE", "NO_RESTRICTION":
		return kind
	}
	for _, p := range f.parts {
		if p.layer != nil {
			return "PROHIBITED"
		}
	}
	return ""
}

// newGeozones takes every zone that restricts flight as closed, and at all times.
func newGeozones(path string, features []feature) (*FenceFile, error) {
	zones, holed := &Volumes{place: textfile.Place{File: path}}, 0
	for i := range features {
		f := &features[i]
		if f.restriction() == "NO_RESTRICTION" {
			continue
		}
		if len(f.parts) == 0 {
			return nil, f.errorf("the geozone has no geometry")
		}
		for _, p := range f.parts {
			if p.kind == linePart || p.kind == pointPart && !(p.radius > 0 && p.radius <= MaxRange) {
				return nil, f.errorf("a geozone must be a polygon, or a circle with a radius above 0 and at most %d m", MaxRange)
			}
			zone := volume{id: f.label(), points: p.points, floor: height{metres: math.Inf(-1)}, tops: []height{{metres: math.Inf(1)}}}
			if p.kind == pointPart {
				zone.radius = p.radius
			}
			if p.layer != nil {
				zone.floor, zone.tops[0] = p.layer.floor, p.layer.ceiling
			}
			zones.list, holed = append(zones.list, zone), holed+min(len(p.holes), 1)
		}
	}
	file := &FenceFile{Geozones: zones}
	if holed > 0 {
		file.Doubts = append(file.Doubts, fmt.Sprintf("%d of its geozones have holes, which are kept out of too", holed))
	}
	return file, nil
}
