package topics

import (
	"fmt"
	"reflect"
	"strings"
)

// Match reports why [Copy] cannot go between two types: they must have the same fields in the same order, whatever the case.
func Match(ours, theirs reflect.Type) error {
	switch kind := ours.Kind(); {
	case ours == theirs:
		return nil
	case kind == reflect.Slice && theirs.Kind() == kind:
		return Match(ours.Elem(), theirs.Elem())
	case kind != reflect.Struct || theirs.Kind() != kind || ours.NumField() != theirs.NumField():
		return fmt.Errorf("%v does not have the shape of %v", ours, theirs)
	}
	for i := range ours.NumField() {
		our, their := ours.Field(i), theirs.Field(i)
		if !strings.EqualFold(our.Name, their.Name) {
			return fmt.Errorf("%v has %s where %v has %s", ours, our.Name, theirs, their.Name)
		}
		if err := Match(our.Type, their.Type); err != nil {
			return fmt.Errorf("%s: %w", our.Name, err)
		}
	}
	return nil
}

// Copy moves a message between its struct and a generated one that [Match] accepts.
func Copy(to, from reflect.Value) {
	switch {
	case to.Type() == from.Type():
		to.Set(from)
	case to.Kind() == reflect.Slice:
		to.Set(reflect.MakeSlice(to.Type(), from.Len(), from.Len()))
		for i := range to.Len() {
			Copy(to.Index(i), from.Index(i))
		}
	default:
		for i := range to.NumField() {
			Copy(to.Field(i), from.Field(i))
		}
	}
}
