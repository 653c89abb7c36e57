package geo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

// A nation's obstacles or geozones take some tens of megabytes.
const maxFeaturesSize = 256 * textfile.MiB

// feature is one thing of a map file, whatever the format.
type feature struct {
	place  textfile.Place
	number int               // in its file, from 1
	tags   map[string]string // by names in lower case
	parts  []part
}

type partKind int

const (
	pointPart partKind = iota
	linePart
	polygonPart
)

// zMeaning is what the third number of a position says.
type zMeaning int

const (
	noZ         zMeaning = iota
	zOfAnything          // an altitude, which may be that of the foot
	zOverGround
	zOverSea
)

// part is one point, line or polygon.
type part struct {
	kind   partKind
	points []Position   // a polygon's outline
	holes  [][]Position // in a polygon
	z      zMeaning
	radius float64 // of a geozone round a point, m
	layer  *layer  // of a geozone
}

func (f *feature) name() string {
	for _, key := range []string{"identifier", "name", "ref", "id", "@id"} {
		if name := f.tags[key]; name != "" {
			return name
		}
	}
	return ""
}

func (f *feature) label() string { return cmp.Or(f.name(), fmt.Sprintf("feature %d", f.number)) }

func (f *feature) errorf(format string, arguments ...any) error {
	who := fmt.Sprintf("feature %d", f.number)
	if name := f.name(); name != "" {
		who += " (" + textfile.Quote(name) + ")"
	}
	return f.place.Errorf("%s: %w", who, fmt.Errorf(format, arguments...))
}

func (f *feature) setTag(key, value string) {
	if value = strings.TrimSpace(value); value != "" {
		if f.tags == nil {
			f.tags = map[string]string{}
		}
		f.tags[strings.ToLower(strings.TrimSpace(key))] = value
	}
}

// add checks a part. A polygon loses the corner that closes it.
func (f *feature) add(p part) error {
	for _, ring := range append([][]Position{p.points}, p.holes...) {
		for _, point := range ring {
			if err := point.Validate(); err != nil {
				return f.errorf("%w; this format puts the longitude first", err)
			}
		}
	}
	if p.kind == polygonPart && isClosed(p.points) {
		p.points = p.points[:len(p.points)-1]
	}
	if least := int(p.kind) + 1; len(p.points) < least {
		return f.errorf("its %s has %d positions, and needs %d", [...]string{"point", "line", "polygon"}[p.kind], len(p.points), least)
	}
	f.parts = append(f.parts, p)
	return nil
}

func isClosed(points []Position) bool {
	last := len(points) - 1
	return last > 0 && points[0].Latitude == points[last].Latitude && points[0].Longitude == points[last].Longitude
}

// errOtherFormat is for a file that is neither GeoJSON nor KML.
var errOtherFormat = errors.New("is neither GeoJSON nor KML")

// gdalVectorExtensions are those of the usual map files that only GDAL reads.
var gdalVectorExtensions = []string{".shp", ".gpkg", ".gml", ".fgb", ".gdb", ".sqlite", ".zip", ".osm", ".pbf", ".gpx", ".tab", ".mif", ".dxf"}

// readFeatures reads GeoJSON, ED-269, KML and KMZ by itself, and the usual other map files through GDAL.
func readFeatures(ctx context.Context, path string) ([]feature, error) {
	extension, read := strings.ToLower(filepath.Ext(path)), textfile.Read
	if slices.Contains(gdalVectorExtensions, extension) {
		return convertFeatures(ctx, path)
	} else if extension == ".kmz" {
		read = unzipKML
	}
	text, err := read(path, maxFeaturesSize)
	if err != nil {
		return nil, err
	}
	text = blankComments(text)
	switch start := strings.TrimSpace(text); {
	case strings.HasPrefix(start, "<"):
		return parseKML(path, text)
	case strings.HasPrefix(start, "{"), strings.HasPrefix(start, "["):
		features, err := parseGeoJSON(path, text)
		if errors.Is(err, errProjected) {
			return convertFeatures(ctx, path)
		}
		return features, err
	}
	return nil, errOtherFormat
}
