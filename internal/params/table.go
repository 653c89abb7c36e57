package params

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

// Row describes one parameter of the settings S.
type Row[S any] struct {
	Name string // dotted, such as "limits.roll.max"
	Unit string // a unit that starts with "rad" earns a hint when a value looks like degrees
	Help string
	// Field points into the settings. It returns *bool, *int, *uint64, *float64, *time.Duration (which
	// users write in seconds), *string or *[2]float64.
	Field    func(*S) any
	Min, Max float64  // of a number, inclusive; both 0 for no range
	Choices  []string // of a string; none for any
	Path     bool     // a string that names a file, relative to the file that set it
}

// Under makes the rows of a part into rows of the whole, so that each package can declare its own.
func Under[S, Part any](part func(*S) *Part, rows []Row[Part]) (whole []Row[S]) {
	for _, row := range rows {
		whole = append(whole, Row[S]{row.Name, row.Unit, row.Help, func(s *S) any { return row.Field(part(s)) }, row.Min, row.Max, row.Choices, row.Path})
	}
	return whole
}

// Conflict says that some values, each within its own range, do not fit together.
type Conflict struct {
	Names   []string // the parameters involved; the message is placed at the one set last
	Message string   // the cause and the cure
}

// Check looks for one kind of conflict, and returns nil if there is none.
type Check[S any] func(*S) *Conflict

// Table is every parameter of one program.
type Table[S any] struct {
	defaults func() S
	rows     []Row[S]
	checks   []Check[S]
	derive   []func(*Values[S])
}

// NewTable panics on a repeated name, or a default that its own row refuses: those are a programmer's errors.
func NewTable[S any](defaults func() S, rows []Row[S], checks ...Check[S]) *Table[S] {
	table := &Table[S]{defaults: defaults, checks: checks}
	settings := defaults()
	for _, row := range rows {
		if table.Has(row.Name) {
			panic("params: two rows are named " + row.Name)
		}
		if err := row.set(&settings, row.Get(&settings)); err != nil {
			panic(fmt.Sprintf("params: the default of %s %v", row.Name, err))
		}
		table.rows = append(table.rows, row)
	}
	return table
}

// Deriving adds steps that run before the checks. They give values that the user left alone defaults that depend on others.
func (t *Table[S]) Deriving(steps ...func(*Values[S])) *Table[S] {
	t.derive = append(t.derive, steps...)
	return t
}

// Rows returns the parameters in the manual's order.
func (t *Table[S]) Rows() []Row[S] { return slices.Clone(t.rows) }

// Defaults returns the settings that hold when the user sets nothing.
func (t *Table[S]) Defaults() S { return t.defaults() }

// Has reports whether there is a parameter of this name.
func (t *Table[S]) Has(name string) bool {
	return slices.ContainsFunc(t.rows, func(row Row[S]) bool { return row.Name == name })
}

// Row finds a parameter. Its error suggests the nearest name.
func (t *Table[S]) Row(name string) (Row[S], error) {
	var names, members []string
	for _, row := range t.rows {
		if row.Name == name {
			return row, nil
		}
		names = append(names, row.Name)
		if strings.HasPrefix(row.Name, name+".") {
			members = append(members, row.Name)
		}
	}
	if len(members) > 0 {
		return Row[S]{}, fmt.Errorf("%s is a group; set one of %s", name, strings.Join(members, ", "))
	}
	if nearest, found := textfile.Nearest(name, names); found {
		return Row[S]{}, fmt.Errorf("unknown parameter %s; did you mean %s?", textfile.Quote(name), nearest)
	}
	return Row[S]{}, fmt.Errorf("unknown parameter %s; the manual lists them all, under docs/", textfile.Quote(name))
}

// Markdown returns the table as the manual prints it.
func (t *Table[S]) Markdown() string {
	var page strings.Builder
	page.WriteString("| Name | Default | Unit | Range | Meaning |\n|---|---|---|---|---|\n")
	defaults := t.defaults()
	for _, row := range t.rows {
		fmt.Fprintf(&page, "| `%s` | `%s` | %s | %s | %s |\n", row.Name, Format(row.Get(&defaults)), row.Unit, row.Range(), row.Help)
	}
	return page.String()
}
