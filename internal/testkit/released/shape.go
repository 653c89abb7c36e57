package released

import (
	"encoding/json"
	"reflect"
	"strings"
)

// JSONNames returns a line for each key that encoding/json writes for a type, with its path and what it holds.
// "[]" in a path stands for the items of a list, and "*" for the keys of a map.
func JSONNames(path string, of reflect.Type) []string {
	return jsonNames(path, of, "")
}

// The remark says when a reader finds no value: to add one breaks them.
func jsonNames(path string, of reflect.Type, remark string) (lines []string) {
	if of.Kind() == reflect.Pointer {
		if remark == "" {
			remark = " or null"
		}
		return jsonNames(path, of.Elem(), remark)
	}
	switch of.Kind() {
	case reflect.Struct:
		lines = jsonFields(path, of)
	case reflect.Slice, reflect.Array:
		lines = jsonNames(path+"[]", of.Elem(), "")
	case reflect.Map:
		lines = jsonNames(path+".*", of.Elem(), "")
	}
	return append(lines, path+" "+KindName(of)+remark)
}

func jsonFields(path string, of reflect.Type) (lines []string) {
	for field := range of.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		var remark string
		if strings.Contains(options, "omit") {
			remark = " or absent"
		}
		switch {
		case name == "-":
		case name == "" && field.Anonymous && field.Type.Kind() == reflect.Pointer:
			lines = append(lines, jsonFields(path, field.Type.Elem())...)
		case name == "" && field.Anonymous:
			lines = append(lines, jsonFields(path, field.Type)...)
		case !field.IsExported():
		case name == "":
			lines = append(lines, jsonNames(path+"."+field.Name, field.Type, remark)...)
		case strings.Contains(options, "string"):
			lines = append(lines, path+"."+name+" text"+remark)
		default:
			lines = append(lines, jsonNames(path+"."+name, field.Type, remark)...)
		}
	}
	return lines
}

// KindName says what a user writes or reads for a Go type, so that a change of width or of name is no change.
func KindName(of reflect.Type) string {
	switch kind, zero := of.Kind(), reflect.Zero(of); {
	case kind == reflect.Pointer:
		return KindName(of.Elem())
	case of == reflect.TypeFor[json.Number](), zero.CanFloat():
		return "number"
	case of.String() == "time.Duration":
		return "duration"
	case zero.CanInt(), zero.CanUint():
		return "integer"
	case kind == reflect.String:
		return "text"
	case kind == reflect.Slice, kind == reflect.Array:
		return "list"
	case kind == reflect.Struct, kind == reflect.Map:
		return "object"
	}
	return of.Kind().String()
}
