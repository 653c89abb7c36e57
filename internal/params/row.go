package params

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

// Get returns the parameter as one of ROS 2's types: bool, int64, float64, string or []float64.
func (r Row[S]) Get(settings *S) any {
	switch field := r.Field(settings).(type) {
	case *bool:
		return *field
	case *int:
		return int64(*field)
	case *uint64:
		return int64(*field)
	case *float64:
		return *field
	case *time.Duration:
		return field.Seconds()
	case *string:
		return *field
	case *[2]float64:
		return []float64{field[0], field[1]}
	}
	panic("params: " + r.Name + " has a type that parameters cannot hold")
}

// Range says in words which values the parameter takes, or nothing if any will do.
func (r Row[S]) Range() string {
	if r.Min == 0 && r.Max == 0 {
		return strings.Join(r.Choices, ", ")
	}
	return Format(r.Min) + " to " + Format(r.Max)
}

// Format writes a value as a user would in YAML.
func Format(value any) string {
	switch value := value.(type) {
	case string:
		return strconv.Quote(value)
	case float64:
		if size := math.Abs(value); size >= 1e-6 && size < 1e15 {
			return strconv.FormatFloat(value, 'f', -1, 64)
		}
	case []float64:
		items := make([]string, len(value))
		for i, item := range value {
			items[i] = Format(item)
		}
		return "[" + strings.Join(items, ", ") + "]"
	}
	return fmt.Sprint(value)
}

// set stores a typed value, or changes nothing. Its error continues a sentence that starts with the name.
func (r Row[S]) set(settings *S, value any) error {
	value = widen(value, r.Get(settings))
	if text, isText := value.(string); isText && slices.Contains(r.Choices, strings.ToLower(text)) {
		value = strings.ToLower(text)
	}
	if wanted := typeName(r.Get(settings)); typeName(value) != wanted {
		return fmt.Errorf("is %s; it must be %s", Format(value), wanted)
	}
	if err := r.allow(value); err != nil {
		return err
	}
	switch field := r.Field(settings).(type) {
	case *bool:
		*field = value.(bool)
	case *int:
		*field = int(value.(int64))
	case *uint64:
		if value.(int64) < 0 {
			return fmt.Errorf("is %d; it must not be negative", value)
		}
		*field = uint64(value.(int64))
	case *float64:
		*field = value.(float64)
	case *time.Duration:
		*field = time.Duration(math.Round(value.(float64) * float64(time.Second)))
	case *string:
		*field = value.(string)
	case *[2]float64:
		*field = [2]float64(value.([]float64))
	}
	return nil
}

// widen converts a number to the type of like, where nothing is lost by it.
func widen(value, like any) any {
	switch value := value.(type) {
	case int:
		return widen(int64(value), like)
	case int64:
		if _, double := like.(float64); double {
			return float64(value)
		}
	case float64:
		if _, whole := like.(int64); whole && value == math.Trunc(value) && math.Abs(value) <= 1<<53 {
			return int64(value)
		}
	case []int64:
		doubles := make([]float64, len(value))
		for i, item := range value {
			doubles[i] = float64(item)
		}
		return doubles
	}
	return value
}

func typeName(value any) string {
	switch value := value.(type) {
	case bool:
		return "true or false"
	case int64:
		return "a whole number"
	case float64:
		return "a number"
	case string:
		return "text"
	case []float64:
		return fmt.Sprintf("a list of %d numbers", len(value))
	}
	return ""
}

func (r Row[S]) allow(value any) error {
	switch value := value.(type) {
	case int64:
		return r.allow(float64(value))
	case float64:
		return InRange(value, r.Min, r.Max, r.Unit)
	case []float64:
		for _, item := range value {
			if err := r.allow(item); err != nil {
				return fmt.Errorf("has an item that %w", err)
			}
		}
	case string:
		if len(r.Choices) > 0 && !slices.Contains(r.Choices, value) {
			return fmt.Errorf("is %s; choose from %s", textfile.Quote(value), r.Range())
		}
	}
	return nil
}

// InRange refuses a number that is not finite or, unless both ends are 0, lies outside low to high.
// Its error continues a sentence that starts with the number's name.
func InRange(value, low, high float64, unit string) error {
	radians := value * math.Pi / 180
	switch {
	case math.IsNaN(value) || math.IsInf(value, 0):
		return fmt.Errorf("is %g; it must be a finite number", value)
	case low == 0 && high == 0, value >= low && value <= high:
		return nil
	case strings.HasPrefix(unit, "rad") && math.Abs(value) >= 2 && radians >= low && radians <= high:
		return fmt.Errorf("is %g; angles are radians, so %g degrees is %.3f", value, value, radians)
	}
	return fmt.Errorf("is %s; it must be from %s to %s", Format(value), Format(low), strings.TrimSpace(Format(high)+" "+unit))
}

// parse reads YAML by the type of like, not by YAML's guess, which takes 010 for 8 and 1e3 for no integer.
func parse(node *textfile.Node, like any) (any, error) {
	_, wantsList := like.([]float64)
	_, wantsText := like.(string)
	switch {
	case wantsList && node.Kind == textfile.List:
		return parseList(node)
	case wantsText && node.Kind == textfile.Scalar:
		return node.Text, nil
	case wantsList || node.Kind != textfile.Scalar:
		return nil, fmt.Errorf("is %s; it must be %s", node.Describe(), typeName(like))
	}
	if _, wantsBool := like.(bool); wantsBool {
		switch strings.ToLower(node.Text) {
		case "true", "yes", "on":
			return true, nil
		case "false", "no", "off":
			return false, nil
		}
		return node.Text, nil
	}
	if whole, err := strconv.ParseInt(node.Text, 10, 64); err == nil {
		return whole, nil
	}
	return textfile.Number(node.Text)
}

func parseList(node *textfile.Node) ([]float64, error) {
	numbers := make([]float64, len(node.Items))
	for i, item := range node.Items {
		var err error
		if numbers[i], err = textfile.Number(item.Text); err != nil {
			return nil, fmt.Errorf("has an item that %w", err)
		}
	}
	return numbers, nil
}
