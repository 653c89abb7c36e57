package sim

import (
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// quantity is the range and unit of one kind of number in a scenario.
type quantity struct {
	low, high float64
	unit      string
}

// fields reads one group of keys. All groups of a file share its first error, so that the code that
// reads them can run straight through.
type fields struct {
	name    string // such as "start"
	place   textfile.Place
	entries map[string]textfile.Entry
	err     *error
}

func newFields(name string, node *textfile.Node, err *error, known ...string) fields {
	f := fields{name, node.Place, map[string]textfile.Entry{}, err}
	if node.Kind != textfile.Map {
		f.fail(node.Place, "%s is %s; it must be a group of keys from %s", name, node.Describe(), strings.Join(known, ", "))
	}
	for _, entry := range node.Entries {
		key := strings.ToLower(entry.Key)
		if earlier, set := f.entries[key]; set {
			f.fail(entry.Place, "%s is already set on line %d; keep one of the two", key, earlier.Place.Line)
		}
		if !slices.Contains(known, key) {
			cure := "it takes " + strings.Join(known, ", ")
			if nearest, found := textfile.Nearest(key, known); found && len(key) > 2 {
				cure = "did you mean " + nearest + "?"
			}
			f.fail(entry.Place, "unknown key %s in %s; %s", textfile.Quote(entry.Key), name, cure)
		}
		f.entries[key] = entry
	}
	return f
}

func (f fields) fail(place textfile.Place, format string, arguments ...any) {
	f.keep(place.Errorf(format, arguments...))
}

func (f fields) keep(err error) {
	if *f.err == nil {
		*f.err = err
	}
}

func (f fields) has(key string) bool { return f.entries[key].Value != nil }

func (f fields) require(keys ...string) {
	for _, key := range keys {
		if !f.has(key) {
			f.fail(f.place, "%s has no %s; it needs %s", f.name, key, strings.Join(keys, ", "))
		}
	}
}

// group returns the keys under key, which are none if it is absent.
func (f fields) group(key string, known ...string) fields {
	if !f.has(key) {
		return fields{name: key, place: f.place, err: f.err}
	}
	return newFields(key, f.entries[key].Value, f.err, known...)
}

func (f fields) label(key string) string {
	if f.name == rootName {
		return key
	}
	return f.name + "." + key
}

func (f fields) text(key, otherwise string) string {
	if !f.has(key) {
		return otherwise
	}
	entry := f.entries[key]
	if entry.Value.Kind != textfile.Scalar {
		f.fail(entry.Place, "%s is %s; it must be a single value", f.label(key), entry.Value.Describe())
	}
	return entry.Value.Text
}

func (f fields) number(key string, kind quantity, otherwise float64) float64 {
	if !f.has(key) {
		return otherwise
	}
	number, err := textfile.Number(f.text(key, ""))
	if err == nil {
		err = params.InRange(number, kind.low, kind.high, kind.unit)
	}
	if err != nil {
		f.fail(f.entries[key].Place, "%s %w", f.label(key), err)
	}
	return number
}

func (f fields) vector(kind quantity) rollout.Vector {
	return rollout.Vector{North: f.number("north", kind, 0), East: f.number("east", kind, 0), Down: f.number("down", kind, 0)}
}

// forward hands a key to the parameter that it stands for.
func (f fields) forward(key, parameter string, values *onboard.Values) {
	if entry, set := f.entries[key]; set {
		entry.Key = parameter
		f.keep(values.Load(&textfile.Node{Kind: textfile.Map, Entries: []textfile.Entry{entry}}))
	}
}

// forwardGroup forwards the keys of a group, if it is there, to the parameters of the same dotted names.
func (f fields) forwardGroup(key string, values *onboard.Values, required []string, optional ...string) {
	known := slices.Concat(required, optional)
	group := f.group(key, known...)
	if f.has(key) {
		group.require(required...)
	}
	for _, name := range known {
		group.forward(name, key+"."+name, values)
	}
}

// list returns the items under a key, or none if it is absent or has too many. What names them in the plural.
func (f fields) list(key, what string, most int) []*textfile.Node {
	if !f.has(key) {
		return nil
	}
	entry := f.entries[key]
	switch list := entry.Value; {
	case list.Kind != textfile.List && list.Kind != textfile.Empty:
		f.fail(entry.Place, "%s is %s; it must be a list, with a dash before each", key, list.Describe())
	case len(list.Items) > most:
		f.fail(entry.Place, "there are %d %s; the limit is %d", len(list.Items), what, most)
		return nil
	}
	return entry.Value.Items
}
