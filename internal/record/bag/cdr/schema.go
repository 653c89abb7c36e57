// Package cdr reads and writes ROS 2's wire format by a message's definition, with no generated code.
//
// A field is bound to the Go field of the same name, whatever the case and the underscores. So a
// message from a release with more or fewer fields still decodes. A sequence binds to a slice or,
// if it holds at most one item, to a pointer.
package cdr

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

const (
	single   = -1 // a field's length when it is no array
	sequence = 0  // and when the message gives it
	maxDepth = 32
)

var separator = strings.Repeat("=", 80)

type class int

const (
	boolean class = iota
	signed
	unsigned
	float
	text
	nested
)

type primitive struct {
	class class
	size  int // bytes; the least for text
}

var primitives = map[string]primitive{
	"bool": {boolean, 1}, "byte": {unsigned, 1}, "char": {unsigned, 1}, "string": {text, 4},
	"int8": {signed, 1}, "int16": {signed, 2}, "int32": {signed, 4}, "int64": {signed, 8},
	"uint8": {unsigned, 1}, "uint16": {unsigned, 2}, "uint32": {unsigned, 4}, "uint64": {unsigned, 8},
	"float32": {float, 4}, "float64": {float, 8},
}

// Type is a message's layout. It is not safe for concurrent use.
type Type struct {
	name     string
	fields   []field
	bindings map[reflect.Type][][]int
}

type field struct {
	primitive
	name   string
	length int
	nested *Type
}

// Library holds definitions in the syntax of .msg files, by names such as "nav_msgs/Odometry".
type Library map[string]string

// Add takes definitions joined as in a bag's schema, where all but the first follow a line that names them.
func (l Library) Add(first, joined string) {
	name := shortName(first)
	l[name] = ""
	for line := range strings.Lines(joined) {
		if next, found := strings.CutPrefix(line, "MSG: "); found {
			name = shortName(strings.TrimSpace(next))
			l[name] = ""
		} else if !strings.HasPrefix(line, "===") {
			l[name] += line
		}
	}
}

func shortName(name string) string { return strings.Replace(name, "/msg/", "/", 1) }

// Type parses a definition and those that it uses.
func (l Library) Type(name string) (*Type, error) {
	return l.parse(shortName(name), map[string]*Type{}, 0)
}

// Schema returns a type's definition joined with those that it uses, as a bag holds them.
func (l Library) Schema(t *Type) string {
	schema, types := l[t.name], []*Type{t}
	for i := 0; i < len(types); i++ {
		for _, f := range types[i].fields {
			if f.nested != nil && !slices.Contains(types, f.nested) {
				types = append(types, f.nested)
				schema += separator + "\nMSG: " + f.nested.name + "\n" + l[f.nested.name]
			}
		}
	}
	return schema
}

func (l Library) parse(name string, parsed map[string]*Type, depth int) (*Type, error) {
	if t := parsed[name]; t != nil {
		return t, nil
	}
	definition, found := l[name]
	if !found {
		return nil, fmt.Errorf("there is no definition of %.80q", name)
	}
	if depth > maxDepth {
		return nil, fmt.Errorf("the definition of %.80q holds itself", name)
	}
	t := &Type{name: name, bindings: map[reflect.Type][][]int{}}
	for line := range strings.Lines(definition) {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(line)
		if len(words) < 2 || strings.Contains(words[1], "=") || len(words) > 2 && words[2][0] == '=' {
			continue // blank, or a constant
		}
		f, typeName, err := parseField(words[0], words[1])
		if err == nil && f.class == nested {
			if owner, _, _ := strings.Cut(name, "/"); !strings.Contains(typeName, "/") {
				typeName = owner + "/" + typeName
			}
			f.nested, err = l.parse(shortName(typeName), parsed, depth+1)
		}
		if err != nil {
			return nil, err
		}
		t.fields = append(t.fields, f)
	}
	if len(t.fields) == 0 { // ROS pads an empty message with one byte.
		t.fields = []field{{primitive: primitives["uint8"], length: single}}
	}
	parsed[name] = t
	return t, nil
}

func parseField(spelling, name string) (f field, typeName string, err error) {
	f = field{name: name, length: single}
	typeName, bound, isArray := strings.Cut(strings.TrimSuffix(spelling, "]"), "[")
	if isArray && (bound == "" || strings.HasPrefix(bound, "<=")) {
		f.length = sequence
	} else if isArray {
		if f.length, err = strconv.Atoi(bound); err != nil || f.length < 1 {
			return f, "", fmt.Errorf("%.80q is not a type", spelling)
		}
	}
	typeName, _, _ = strings.Cut(typeName, "<=")
	var known bool
	if f.primitive, known = primitives[typeName]; !known {
		f.primitive = primitive{nested, 1}
	}
	return f, typeName, nil
}

// bind returns, for each field, where it is in a struct, or nil.
func (t *Type) bind(structure reflect.Type) [][]int {
	paths, found := t.bindings[structure]
	if !found {
		for _, f := range t.fields {
			plain := strings.ReplaceAll(f.name, "_", "")
			member, _ := structure.FieldByNameFunc(func(name string) bool { return strings.EqualFold(name, plain) })
			if !member.IsExported() {
				member.Index = nil
			}
			paths = append(paths, member.Index)
		}
		t.bindings[structure] = paths
	}
	return paths
}

// member finds field i in the first struct that has it. The result is not valid if none does.
func (t *Type) member(i int, parts []reflect.Value) reflect.Value {
	for _, part := range parts {
		if path := t.bind(part.Type())[i]; path != nil {
			return part.FieldByIndex(path)
		}
	}
	return reflect.Value{}
}

// fits reports whether one item of a field can be held in a value.
func (f *field) fits(value reflect.Value) bool {
	switch f.class {
	case boolean:
		return value.Kind() == reflect.Bool
	case signed:
		return value.CanInt()
	case unsigned:
		return value.CanUint()
	case float:
		return value.CanFloat()
	case text:
		return value.Kind() == reflect.String
	default:
		return value.Kind() == reflect.Struct
	}
}

// Unbound lists the fields that a struct has no place for, which Append would write as zeros.
func (t *Type) Unbound(structure reflect.Type) (names []string) {
	for i, path := range t.bind(structure) {
		f := t.fields[i]
		if path == nil {
			names = append(names, t.name+"."+f.name)
		} else if inner := structure.FieldByIndex(path).Type; f.nested != nil {
			if f.length != single {
				inner = inner.Elem()
			}
			names = append(names, f.nested.Unbound(inner)...)
		}
	}
	return names
}
