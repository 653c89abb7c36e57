// Package live holds a running program's parameters, as the parameter services of ROS 2 show and change them.
// It needs no ROS.
package live

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

const readOnlyNote = "cannot change while the program runs; set it at the start"

var changePlace = textfile.Place{File: "set_parameters"}

// Parameter has a value of a type that [params.Row.Get] returns, or nil for none.
type Parameter struct {
	Name  string
	Value any
}

// Descriptor explains a parameter.
type Descriptor struct {
	Parameter
	Description, Constraints string
	ReadOnly                 bool
	Min, Max                 float64 // both 0 for no range
}

// Tuning says what can change in flight, and makes it so. The zero value changes nothing.
type Tuning[S any] struct {
	Tunable func(name string) bool
	// Apply gets settings that have passed the table's checks. After an error, the old ones must still hold.
	Apply func(old, wanted *S) error
}

// Store is not safe for concurrent use.
type Store[S any] struct {
	values *params.Values[S]
	tuning Tuning[S]
}

// New starts from a copy of values that have been checked.
func New[S any](values *params.Values[S], tuning Tuning[S]) *Store[S] {
	return &Store[S]{values.Clone(), tuning}
}

// List returns the names under any of the prefixes, or with none all names, that are at most depth
// parts longer than their prefix. A depth of 0 is no limit. The groups are those that hold the names.
func (s *Store[S]) List(prefixes []string, depth uint64) (names, groups []string) {
	if len(prefixes) == 0 {
		prefixes = []string{""}
	}
	for _, row := range s.values.Table().Rows() {
		if !slices.ContainsFunc(prefixes, func(prefix string) bool {
			rest, under := strings.CutPrefix(row.Name, prefix+".")
			return row.Name == prefix || (under || prefix == "") && (depth == 0 || uint64(strings.Count(rest, ".")) < depth)
		}) {
			continue
		}
		names = append(names, row.Name)
		if dot := strings.LastIndex(row.Name, "."); dot >= 0 && !slices.Contains(groups, row.Name[:dot]) {
			groups = append(groups, row.Name[:dot])
		}
	}
	return names, groups
}

// Describe gives an unknown parameter only its name.
func (s *Store[S]) Describe(name string) Descriptor {
	if !s.values.Table().Has(name) {
		return Descriptor{Parameter: Parameter{Name: name}}
	}
	row, _ := s.values.Table().Row(name)
	descriptor := Descriptor{
		Parameter: Parameter{name, row.Get(&s.values.Settings)}, Description: row.Help, ReadOnly: !s.tunable(name), Min: row.Min, Max: row.Max,
	}
	if row.Unit != "" {
		descriptor.Description += " Unit: " + row.Unit + "."
	}
	if allowed := row.Range(); allowed != "" {
		descriptor.Constraints = "Values: " + allowed + ". "
	}
	if descriptor.ReadOnly {
		descriptor.Constraints += "It " + readOnlyNote + "."
	}
	descriptor.Constraints = strings.TrimSpace(descriptor.Constraints)
	return descriptor
}

func (s *Store[S]) tunable(name string) bool {
	return s.tuning.Tunable != nil && s.tuning.Tunable(name)
}

// SetAll makes all the changes or none. It returns every parameter that has a new value, which
// includes the defaults that follow others. A read-only one may be set to the value that it has, so that a dump loads.
func (s *Store[S]) SetAll(changes []Parameter) (changed []Parameter, err error) {
	trial := s.values.Clone()
	for _, change := range changes {
		if change.Value == nil && s.values.Table().Has(change.Name) {
			return nil, changePlace.Errorf("%s needs a value; parameters cannot be deleted", change.Name)
		}
		target := trial
		if !s.tunable(change.Name) {
			target = s.values.Clone()
		}
		if err := target.Set(change.Name, change.Value, changePlace); err != nil {
			return nil, err
		}
		if target != trial && len(s.differences(target)) > 0 {
			return nil, changePlace.Errorf("%s is read-only: it %s", change.Name, readOnlyNote)
		}
	}
	if err := trial.Check(); err != nil {
		return nil, err
	}
	if changed = s.differences(trial); len(changed) > 0 {
		if err := s.tuning.Apply(&s.values.Settings, &trial.Settings); err != nil {
			return nil, changePlace.Errorf("%w", err)
		}
	}
	s.values = trial
	return changed, nil
}

// SetEach makes the changes together if they fit together, so that the order of a minimum and a
// maximum does not matter. Otherwise it makes each one that it can, in order.
func (s *Store[S]) SetEach(changes []Parameter) (changed []Parameter, errs []error) {
	errs = make([]error, len(changes))
	changed, err := s.SetAll(changes)
	if err == nil {
		return changed, errs
	}
	before := &Store[S]{values: s.values}
	for i := range changes {
		_, errs[i] = s.SetAll(changes[i : i+1])
	}
	return before.differences(s.values), errs
}

func (s *Store[S]) differences(other *params.Values[S]) (changed []Parameter) {
	for _, row := range s.values.Table().Rows() {
		if value := row.Get(&other.Settings); !reflect.DeepEqual(value, row.Get(&s.values.Settings)) {
			changed = append(changed, Parameter{row.Name, value})
		}
	}
	return changed
}

// String is for the log.
func (p Parameter) String() string { return fmt.Sprintf("%s to %s", p.Name, params.Format(p.Value)) }
