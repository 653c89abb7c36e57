package geo

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

// jsonObject is a collection, a feature or a geometry of GeoJSON (RFC 7946), with what ED-318 and ED-269 add.
type jsonObject struct {
	Type        string
	ID          any
	Features    []jsonObject
	Properties  map[string]any
	Geometry    jsonObjects
	Geometries  []jsonObject
	Coordinates json.RawMessage
	CRS         struct{ Properties struct{ Name string } }

	ed318Geometry
	ed269Object
}

// jsonObjects takes one object as a list of one.
type jsonObjects []jsonObject

func (o *jsonObjects) UnmarshalJSON(data []byte) error {
	if data[0] != '{' {
		return json.Unmarshal(data, (*[]jsonObject)(o))
	}
	*o = make(jsonObjects, 1)
	return json.Unmarshal(data, &(*o)[0])
}

var (
	errProjected = errors.New("is not in latitude and longitude")
	// WGS 84, and ETRS89 and NAD83, which lie within a metre or two of it.
	inDegrees = regexp.MustCompile(`^$|CRS:?84$|:(4326|4979|4258|4269)$`)
	// GDAL gathers OpenStreetMap's rarer tags in one text.
	otherTag = regexp.MustCompile(`"([^"]+)"=>"((?:[^"\\]|\\.)*)"`)
)

func parseGeoJSON(name, text string) (features []feature, err error) {
	place := textfile.Place{File: name}
	var roots jsonObjects
	var plan struct{ FileType string }
	if err := json.Unmarshal([]byte(text), &plan); err == nil && plan.FileType != "" {
		return nil, errOtherFormat
	}
	if err := json.Unmarshal([]byte(text), &roots); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			place.Line = 1 + strings.Count(text[:max(syntax.Offset-1, 0)], "\n")
		}
		return nil, place.Errorf("%w", explainGeoJSON(err))
	}
	for _, root := range roots {
		if !inDegrees.MatchString(root.CRS.Properties.Name) {
			return nil, errProjected
		}
		members := slices.Concat(root.Features, root.UASZoneList)
		if root.Features == nil && root.UASZoneList == nil {
			if root.Type == "" {
				return nil, errOtherFormat
			}
			members = []jsonObject{root}
		}
		for i := range members {
			f := feature{place: place, number: len(features) + 1}
			if err := f.readJSON(&members[i]); err != nil {
				return nil, err
			}
			features = append(features, f)
		}
	}
	return features, nil
}

func explainGeoJSON(err error) error {
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%s is not what GeoJSON has at %s", textfile.Quote(wrong.Value), textfile.Quote(cmp.Or(wrong.Field, "coordinates")))
	}
	return explainJSON(err)
}

func (f *feature) readJSON(object *jsonObject) error {
	f.setJSONTags(map[string]any{"id": object.ID, "identifier": object.Identifier, "restriction": object.Restriction})
	f.setJSONTags(object.Properties)
	geometries := object.Geometry
	if geometries == nil && !strings.EqualFold(object.Type, "Feature") {
		geometries = jsonObjects{*object}
	}
	return f.addGeometries(geometries, nil)
}

func (f *feature) setJSONTags(properties map[string]any) {
	if nested, ok := properties["tags"].(map[string]any); ok { // as Overpass exports them
		f.setJSONTags(nested)
	}
	if others, ok := properties["other_tags"].(string); ok {
		for _, pair := range otherTag.FindAllStringSubmatch(others, -1) {
			f.setTag(pair[1], strings.ReplaceAll(pair[2], `\"`, `"`))
		}
	}
	for key, value := range properties {
		f.setTag(key, scalarText(value))
	}
}

// scalarText is empty for null, a list or an object.
func scalarText(value any) string {
	switch value := value.(type) {
	case string:
		return value
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	case bool:
		return strconv.FormatBool(value)
	}
	return ""
}

func (f *feature) addGeometries(geometries []jsonObject, outer *layer) error {
	for i := range geometries {
		geometry, whole, err := geometries[i].volume()
		if err != nil {
			return f.errorf("%w", err)
		}
		if whole.layer = cmp.Or(whole.layer, outer); strings.EqualFold(geometry.Type, "GeometryCollection") {
			err = f.addGeometries(geometry.Geometries, whole.layer)
		} else {
			err = f.addGeometry(geometry, whole)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addGeometry wraps the coordinates of every type into those of a MultiPolygon.
func (f *feature) addGeometry(geometry *jsonObject, p part) error {
	single, many := strings.CutPrefix(strings.ToLower(geometry.Type), "multi")
	kind, known := map[string]partKind{"point": pointPart, "linestring": linePart, "polygon": polygonPart}[single]
	if !known {
		return f.errorf("%s is not a geometry of GeoJSON", textfile.Quote(geometry.Type))
	}
	members := []json.RawMessage{geometry.Coordinates}
	if many {
		if members = nil; json.Unmarshal(geometry.Coordinates, &members) != nil {
			return f.errorf("the coordinates of its %s are not a list", geometry.Type)
		}
	}
	for _, member := range members {
		var rings [][][]*float64
		missing := int(polygonPart - kind)
		if err := json.Unmarshal([]byte(strings.Repeat("[", missing)+string(member)+strings.Repeat("]", missing)), &rings); err != nil || len(rings) == 0 {
			return f.errorf("its coordinates are not those of a %s; each position must be [longitude, latitude], in numbers", geometry.Type)
		}
		p.kind, p.holes = kind, make([][]Position, len(rings))
		for i, ring := range rings {
			for _, numbers := range ring {
				position := Position{Latitude: at(numbers, 1), Longitude: at(numbers, 0)}
				if len(numbers) > 2 && numbers[2] != nil {
					position.Altitude, p.z = *numbers[2], zOfAnything
				}
				p.holes[i] = append(p.holes[i], position)
			}
		}
		p.points, p.holes = p.holes[0], p.holes[1:]
		if err := f.add(p); err != nil {
			return err
		}
	}
	return nil
}
