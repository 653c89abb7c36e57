package params

import (
	"maps"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

// Values are settings that remember where each value came from. A later value replaces an earlier one.
type Values[S any] struct {
	Settings S
	// Foreign reports names that belong to another program. A section of a ROS 2 parameter file that
	// addresses several nodes, such as "/**", may hold them. If nil, there are none.
	Foreign func(name string) bool

	table   *Table[S]
	origins map[string]origin
	changes int
}

type origin struct {
	place textfile.Place
	order int // from 1
}

// New returns the defaults.
func (t *Table[S]) New() *Values[S] {
	return &Values[S]{Settings: t.defaults(), table: t, origins: map[string]origin{}}
}

// Table returns the table that the values belong to.
func (v *Values[S]) Table() *Table[S] { return v.table }

// Clone returns a copy, on which a change can be tried and checked as a whole.
func (v *Values[S]) Clone() *Values[S] {
	clone := *v
	clone.origins = maps.Clone(v.origins)
	return &clone
}

// Get returns a parameter as [Row.Get] does.
func (v *Values[S]) Get(name string) (any, error) {
	row, err := v.table.Row(name)
	if err != nil {
		return nil, err
	}
	return row.Get(&v.Settings), nil
}

// Origin returns where a parameter was last set, and false if it has its default.
func (v *Values[S]) Origin(name string) (textfile.Place, bool) {
	from, set := v.origins[name]
	return from.place, set
}

// ErrorAt puts the place where a parameter was set in front of an error about it.
func (v *Values[S]) ErrorAt(name string, err error) error {
	return v.origins[name].place.Errorf("%w", err)
}

// Set stores a bool, int, int64, float64, string, []int64 or []float64. On an error nothing changes.
func (v *Values[S]) Set(name string, value any, place textfile.Place) error {
	row, err := v.table.Row(name)
	if err != nil {
		return place.Errorf("%w", err)
	}
	if path, isText := value.(string); isText && row.Path {
		value = place.Resolve(path)
	}
	if err := row.set(&v.Settings, value); err != nil {
		return place.Errorf("%s %w", name, err)
	}
	v.changes++
	v.origins[name] = origin{place, v.changes}
	return nil
}

// Assign applies "name=value" or ROS 2's "name:=value". The source, such as "--set", starts its errors.
func (v *Values[S]) Assign(assignment, source string) error {
	place := textfile.Place{File: source}
	name, text, found := strings.Cut(assignment, "=")
	if !found {
		return place.Errorf("%s has no value; write name=value", textfile.Quote(assignment))
	}
	name = strings.TrimSpace(strings.TrimSuffix(name, ":"))
	node := &textfile.Node{Kind: textfile.Scalar, Text: strings.TrimSpace(text)}
	// Only lists and quotes need YAML. Other text stays whole, whatever "#" or ": " it holds.
	if strings.IndexAny(node.Text, `["'`) == 0 {
		if parsed, err := textfile.ParseYAML(source, text); err == nil {
			node = parsed
		}
	}
	return v.setNode(name, node, place)
}

func (v *Values[S]) setNode(name string, node *textfile.Node, place textfile.Place) error {
	row, err := v.table.Row(name)
	if err != nil && name == "use_sim_time" { // Launch files hand it to every node.
		if value, _ := parse(node, false); value == false {
			return nil
		}
		return place.Errorf("use_sim_time is only for pimppi_node; the bridge talks to an autopilot in real time, so leave it false")
	}
	if err != nil {
		return place.Errorf("%w", err)
	}
	value, err := parse(node, row.Get(&v.Settings))
	if err != nil {
		return place.Errorf("%s %w", name, err)
	}
	return v.Set(name, value, place)
}

// Default changes a parameter unless the user has set it. It panics on a bad name or value.
func (v *Values[S]) Default(name string, value any) {
	row, err := v.table.Row(name)
	if _, set := v.origins[name]; err == nil && !set {
		err = row.set(&v.Settings, value)
	}
	if err != nil {
		panic("params: a default for " + name + ": " + err.Error())
	}
}

// Check completes the defaults that follow other values, and reports values that contradict each
// other. Call it once all are set.
func (v *Values[S]) Check() error {
	for _, derive := range v.table.derive {
		derive(v)
	}
	for _, check := range v.table.checks {
		if conflict := check(&v.Settings); conflict != nil {
			return v.Blame(*conflict)
		}
	}
	return nil
}

// Blame words a conflict as an error at the value that was set last, and says where the others were set.
func (v *Values[S]) Blame(conflict Conflict) error {
	var last origin
	for _, name := range conflict.Names {
		if from := v.origins[name]; from.order > last.order {
			last = from
		}
	}
	message := conflict.Message
	for _, name := range conflict.Names {
		if from, set := v.origins[name]; set && from.place != last.place {
			message += " (" + name + " is set at " + from.place.String() + ")"
		}
	}
	return last.place.Errorf("%s", message)
}
