package geo

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Lists stay raw until they are counted, so that a huge one is refused before it is built.
type qgcPlan struct {
	FileType string
	Mission  struct {
		FirmwareType        whole
		Items               []json.RawMessage
		PlannedHomePosition []*float64
	}
	GeoFence struct {
		Polygons, Circles []json.RawMessage
		Polygon           []json.RawMessage // version 1 has one polygon, to stay inside
	}
}

type qgcItem struct {
	Type, ComplexItemType    string
	Command, Frame, DoJumpID *whole
	Params, Coordinate       []*float64 // null is NaN
	TransectStyleComplexItem *struct{ Items []json.RawMessage }
	qgcLanding
}

// whole takes 16.0 for 16, as scripts that make plans often write it.
type whole int

func (w *whole) UnmarshalJSON(data []byte) error {
	var number float64
	if err := json.Unmarshal(data, &number); err != nil {
		return err
	}
	if number != math.Trunc(number) || math.Abs(number) > math.MaxInt32 {
		return &json.UnmarshalTypeError{Value: string(data), Type: reflect.TypeFor[int]()}
	}
	*w = whole(number)
	return nil
}

type qgcZone struct {
	Inclusion *bool
	Polygon   []json.RawMessage
	Circle    struct {
		Center []*float64
		Radius float64
	}
}

type qgcReader struct {
	Plan
	place textfile.Place
}

func parseQGroundControl(name, text string) (*Plan, error) {
	var file qgcPlan
	reader := qgcReader{place: textfile.Place{File: name}}
	text = blankJSONComments(text)
	if err := json.Unmarshal([]byte(text), &file); err != nil {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			reader.place.Line = 1 + strings.Count(text[:max(syntax.Offset-1, 0)], "\n")
		}
		return nil, reader.place.Errorf("%w", explainJSON(err))
	}
	if !strings.EqualFold(file.FileType, "Plan") {
		return nil, reader.place.Errorf(`fileType is %s, not "Plan"; save it from QGroundControl as a .plan`, textfile.Quote(file.FileType))
	}
	reader.Mission.Firmware = firmwares[file.Mission.FirmwareType]
	if home := file.Mission.PlannedHomePosition; len(home) > 0 {
		reader.Home = &Position{at(home, 0), at(home, 1), at(home, 2)}
	}
	if err := reader.addItems(file.Mission.Items, false); err != nil {
		return nil, err
	}
	reader.place.File += ", in geoFence"
	if len(file.GeoFence.Polygon) > 0 {
		if err := reader.addPolygon(file.GeoFence.Polygon, commandInsidePolygon); err != nil {
			return nil, err
		}
	}
	for _, zone := range append(file.GeoFence.Polygons, file.GeoFence.Circles...) {
		if err := reader.addZone(zone); err != nil {
			return nil, err
		}
	}
	return &reader.Plan, nil
}

// firmwares are by MAV_AUTOPILOT.
var firmwares = map[whole]string{3: ArduPlane, 12: PX4}

// jsonComment matches a string too, so that a "//" in one is passed over.
var jsonComment = regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"|//.*|(?s:/\*.*?\*/)`)

// blankJSONComments keeps the line ends, so that an error names the right line.
func blankJSONComments(text string) string {
	if json.Valid([]byte(text)) {
		return text
	}
	return jsonComment.ReplaceAllStringFunc(text, func(match string) string {
		if match[0] == '"' {
			return match
		}
		return " " + strings.Repeat("\n", strings.Count(match, "\n"))
	})
}

func explainJSON(err error) error {
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%s is not what a plan has at %s; save the plan again from QGroundControl", textfile.Quote(wrong.Value), textfile.Quote(wrong.Field))
	}
	return fmt.Errorf("not valid JSON: %w; was it cut short, or edited by hand?", err)
}

func at(numbers []*float64, index int) float64 {
	if index >= len(numbers) || numbers[index] == nil {
		return math.NaN()
	}
	return *numbers[index]
}

func (r *qgcReader) addItems(list []json.RawMessage, nested bool) error {
	for _, raw := range list {
		item := Item{Number: 1, Place: r.place}
		if count := len(r.Mission.Items); count >= MaxItems {
			return r.place.Errorf("the mission has more than %d items, which is the limit", MaxItems)
		} else if count > 0 {
			item.Number = r.Mission.Items[count-1].Number + 1
		}
		var written qgcItem
		if err := json.Unmarshal(raw, &written); err != nil {
			return item.errorf("%w", explainJSON(err))
		}
		if written.DoJumpID != nil {
			item.Number = int(*written.DoJumpID)
		}
		add := r.addSimple
		if (written.ComplexItemType != "" || strings.EqualFold(written.Type, "ComplexItem")) && !nested {
			add = r.addComplex
		}
		if err := add(item, &written); err != nil {
			return err
		}
	}
	return nil
}

func (r *qgcReader) addSimple(item Item, written *qgcItem) error {
	params := append(written.Params, written.Coordinate...) //nolint:gocritic // Old versions keep the last three apart.
	if written.Command == nil || written.Frame == nil || len(params) != 7 {
		return item.errorf("it needs a command, a frame and 7 params; save the plan again from QGroundControl")
	}
	item.Command, item.Frame = int(*written.Command), int(*written.Frame)
	item.Params = [4]float64{at(params, 0), at(params, 1), at(params, 2), at(params, 3)}
	item.Position = Position{at(params, 4), at(params, 5), at(params, 6)}
	r.Mission.Items = append(r.Mission.Items, item)
	return nil
}

// addComplex takes the waypoints that QGroundControl worked out and stored, which are what it would upload.
func (r *qgcReader) addComplex(item Item, written *qgcItem) error {
	switch kind := strings.ToLower(written.ComplexItemType); {
	case written.TransectStyleComplexItem != nil && len(written.TransectStyleComplexItem.Items) > 0:
		return r.addItems(written.TransectStyleComplexItem.Items, true)
	case kind == "survey" || kind == "corridorscan":
		return item.errorf("the %s holds no waypoints; open the plan in a current QGroundControl, and save it again", kind)
	case strings.HasSuffix(kind, "landingpattern"):
		r.Mission.Items = append(r.Mission.Items, written.items(item, kind)...)
		return nil
	default:
		item.Name = "pattern " + textfile.Quote(written.ComplexItemType) + ", whose waypoints are not in the file"
	}
	r.Mission.Items = append(r.Mission.Items, item)
	return nil
}

func (r *qgcReader) addZone(raw json.RawMessage) error {
	var zone qgcZone
	if err := json.Unmarshal(raw, &zone); err != nil {
		return r.place.Errorf("%w", explainJSON(err))
	}
	if zone.Inclusion == nil {
		return r.place.Errorf(`a zone has no "inclusion", which says whether to stay inside it or outside`)
	}
	polygon, circle := commandOutsidePolygon, commandOutsideCircle
	if *zone.Inclusion {
		polygon, circle = commandInsidePolygon, commandInsideCircle
	}
	if zone.Circle.Center == nil {
		return r.addPolygon(zone.Polygon, polygon)
	}
	return r.addVertex(Item{Command: circle, Params: [4]float64{zone.Circle.Radius}}, zone.Circle.Center)
}

func (r *qgcReader) addPolygon(corners []json.RawMessage, command int) error {
	if len(corners) < 3 {
		return r.place.Errorf("a polygon has %d corners; it needs 3", len(corners))
	}
	for _, raw := range corners {
		var corner []*float64
		if err := json.Unmarshal(raw, &corner); err != nil {
			return r.place.Errorf("%w", explainJSON(err))
		}
		if err := r.addVertex(Item{Command: command, Params: [4]float64{float64(len(corners))}}, corner); err != nil {
			return err
		}
	}
	return nil
}

func (r *qgcReader) addVertex(item Item, position []*float64) error {
	if len(r.Fence) == rollout.MaxFenceVertices {
		return r.place.Errorf("the fence has more than %d vertices, which is the limit", rollout.MaxFenceVertices)
	}
	item.Number, item.Place, item.Position = len(r.Fence)+1, r.place, Position{Latitude: at(position, 0), Longitude: at(position, 1)}
	r.Fence = append(r.Fence, item)
	return nil
}
