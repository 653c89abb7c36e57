package geo

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

const (
	// storeyHeight is generous, and one more storey is allowed for the roof, m.
	storeyHeight = 4
	// lineReach is how far a line with no width reaches to each side, as a pylon's arms and a swinging wire do, m.
	lineReach = 15
	// A point with no width reaches half its height to each side, as a turbine's blades may, and at least this, m.
	leastPointReach = 5
)

// The names under which OpenStreetMap, and registers of obstacles and turbines, give each size.
var (
	heightTags   = []string{"height", "agl", "height_agl", "heightagl", "total_height", "tip_height", "building:height", "est_height"}
	altitudeTags = []string{"amsl", "msl", "height_amsl", "top_amsl", "top_elevation"}
	footTags     = []string{"ele", "ground_elevation", "base_elevation"}
	widthTags    = []string{"rotor:diameter", "rotor_diameter", "diameter", "width"}
	hubTags      = []string{"height:hub", "hub_height"}
)

// ReadObstacles reads a map of obstacles. One with no height gets a default, in metres above the ground.
// The doubts are about what was guessed, which the user should confirm.
func ReadObstacles(ctx context.Context, path string, defaultHeight float64) (obstacles *Volumes, doubts []string, err error) {
	features, err := readFeatures(ctx, path)
	if errors.Is(err, errOtherFormat) {
		features, err = convertFeatures(ctx, path)
	}
	if err != nil {
		return nil, nil, err
	}
	obstacles = &Volumes{place: textfile.Place{File: path}}
	var heightless []*feature
	for i := range features {
		f := &features[i]
		if f.restriction() != "" {
			return nil, nil, f.errorf("is a geozone, not an obstacle; name the file as fence.file")
		}
		size, err := f.size()
		if err != nil {
			return nil, nil, err
		}
		guessed := false
		for _, p := range f.parts {
			obstacle, known := size.of(p, defaultHeight)
			obstacle.id, guessed = f.label(), guessed || !known
			obstacles.list = append(obstacles.list, obstacle)
		}
		if guessed {
			heightless = append(heightless, f)
		} else if len(f.parts) == 0 && len(f.tags) > 0 { // With no tags either, it is a table's empty row.
			return nil, nil, f.errorf("has no position that can be read, so it could not be avoided; mend it or take it out")
		}
	}
	if len(obstacles.list) == 0 {
		return nil, nil, obstacles.place.Errorf("holds no point, line or polygon; a table must start with a row that names its latitude and longitude columns")
	}
	if len(heightless) > 0 {
		doubts = append(doubts, fmt.Sprintf("%d of its %d obstacles have no height, and are taken as %g m high (obstacles.default_height); the first is %s",
			len(heightless), len(features), defaultHeight, textfile.Quote(heightless[0].label())))
	}
	return obstacles, doubts, nil
}

// size is what a feature's tags say, in metres. What they do not say is NaN.
type size struct{ height, altitude, foot, radius float64 }

func (f *feature) size() (s size, err error) {
	// greatest reads some tags, each of which may end in its unit.
	greatest := func(names ...string) float64 {
		metres := math.NaN()
		for _, name := range names {
			for _, tag := range [...]string{name, name + "_m", name + "_ft"} {
				length, fault := parseLength(f.tags[tag], strings.HasSuffix(tag, "_ft"))
				if fault != nil && err == nil {
					err = f.errorf("%s %w", tag, fault)
				}
				metres = higher(metres, length)
			}
		}
		return metres
	}
	// Registers write 0 or -9999 for what they do not know.
	positive := func(names ...string) float64 {
		if metres := greatest(names...); metres > 0 {
			return metres
		}
		return math.NaN()
	}
	s = size{height: positive(heightTags...), altitude: positive(altitudeTags...), foot: greatest(footTags...), radius: higher(positive("radius"), positive(widthTags...)/2)}
	s.height = higher(s.height, positive(hubTags...)+positive(widthTags...)/2)
	if math.IsNaN(s.height) {
		s.height = storeyHeight * (positive("building:levels") + higher(positive("roof:levels"), 1))
	}
	if s.foot < lowestGround {
		s.foot = math.NaN()
	}
	return s, err
}

// higher passes over NaN.
func higher(a, b float64) float64 {
	if math.IsNaN(a) || b > a {
		return b
	}
	return a
}

// of returns the obstacle that a part stands for, and whether its height is known. Where the sizes disagree, each top is kept, and the highest counts.
func (s size) of(p part, defaultHeight float64) (obstacle volume, known bool) {
	obstacle = volume{points: p.points, line: p.kind == linePart, floor: height{metres: math.Inf(-1)}}
	top := func(metres float64, datum Datum) {
		if !math.IsNaN(metres) {
			obstacle.tops = append(obstacle.tops, height{metres, datum})
		}
	}
	z := math.NaN()
	for _, point := range p.points {
		if point.Altitude > 0 {
			z = higher(z, point.Altitude)
		}
	}
	switch p.z {
	case zOverGround:
		s.height = higher(s.height, z)
	case zOverSea:
		s.altitude = higher(s.altitude, z)
	case zOfAnything:
		top(z, SeaLevel)
	case noZ:
	}
	if known = !math.IsNaN(s.height) || !math.IsNaN(s.altitude); !known {
		s.height = defaultHeight
	}
	top(s.height, Ground)
	top(s.foot+s.height, SeaLevel)
	top(s.altitude, SeaLevel)
	switch {
	case p.kind == polygonPart:
	case !math.IsNaN(s.radius):
		obstacle.radius = s.radius
	case p.kind == linePart:
		obstacle.radius = lineReach
	case math.IsNaN(s.height):
		obstacle.radius = higher(defaultHeight, s.altitude-s.foot) / 2
	default:
		obstacle.radius = max(s.height/2, leastPointReach)
	}
	return obstacle, known
}

// A comma before three digits may be either a decimal one or a thousands', and so does not match.
var lengthForm = regexp.MustCompile(`^[~≈]?\s*(-?\d*\.?\d+(?:e[+-]?\d+)?|-?\d+,\d\d?)\s*(?:(m|met(?:er|re)s?)|(ft|feet|foot)|(')\s*(?:(\d+(?:\.\d+)?)")?)?$`)

// parseLength reads a length as OpenStreetMap writes it: 12, 12.5 m, 40 ft or 7'4". Of several with semicolons between, it takes
// the greatest. A text with no digit, such as "unknown", is NaN.
func parseLength(text string, inFeet bool) (float64, error) {
	greatest := math.NaN()
	if !strings.ContainsAny(text, "0123456789") {
		return greatest, nil
	}
	for one := range strings.SplitSeq(strings.ToLower(text), ";") {
		match := lengthForm.FindStringSubmatch(strings.TrimSpace(one))
		if match == nil {
			return greatest, fmt.Errorf("is %s; write a length as 12.5, 12.5 m or 40 ft", textfile.Quote(text))
		}
		length, _ := strconv.ParseFloat(strings.Replace(match[1], ",", ".", 1), 64)
		if inches, _ := strconv.ParseFloat(match[5], 64); match[3]+match[4] != "" || inFeet && match[2] == "" {
			length = (length + inches/12) * foot
		}
		if length > MaxAltitude {
			return greatest, fmt.Errorf("is %s; the limit is %d m", textfile.Quote(text), MaxAltitude)
		}
		greatest = higher(greatest, length)
	}
	return greatest, nil
}
