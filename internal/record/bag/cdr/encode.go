package cdr

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
)

// A message starts with these many bytes, which give its byte order. Alignment counts from their end.
const preamble = 4

type encoder struct {
	data []byte
	err  error
}

// Encode writes a message over buffer. Each field comes from the first of the structs that has it, and is zero if none does.
func (t *Type) Encode(buffer []byte, structs ...any) ([]byte, error) {
	parts := make([]reflect.Value, len(structs))
	for i, part := range structs {
		parts[i] = reflect.Indirect(reflect.ValueOf(part))
	}
	e := encoder{data: append(buffer[:0], 0, 1, 0, 0)}
	e.message(t, parts...)
	return e.data, e.err
}

func (e *encoder) message(t *Type, parts ...reflect.Value) {
	for i := range t.fields {
		f, value := &t.fields[i], t.member(i, parts)
		if f.length == single {
			e.item(f, value)
		} else {
			e.array(f, value)
		}
	}
}

func (e *encoder) array(f *field, value reflect.Value) {
	given, item := 0, value.Index
	switch value.Kind() {
	case reflect.Slice, reflect.Array:
		given = value.Len()
	case reflect.Pointer:
		if item = func(int) reflect.Value { return value.Elem() }; !value.IsNil() {
			given = 1
		}
	case reflect.Invalid:
	default:
		e.err = fmt.Errorf("%s is a list, which %v is not", f.name, value.Type())
	}
	count := f.length
	if count == sequence {
		count = given
		e.number(4, uint64(count))
	}
	for i := range count {
		if i < given {
			e.item(f, item(i))
		} else {
			e.item(f, reflect.Value{})
		}
	}
}

func (e *encoder) item(f *field, value reflect.Value) {
	given := value.IsValid()
	var bits uint64
	switch {
	case given && !f.fits(value):
		e.err = fmt.Errorf("%s cannot hold a %v", f.name, value.Type())
	case f.class == nested && given:
		e.message(f.nested, value)
		return
	case f.class == nested:
		e.message(f.nested)
		return
	case f.class == text:
		var content string
		if given {
			content = value.String()
		}
		e.number(4, uint64(len(content)+1))
		e.data = append(append(e.data, content...), 0)
		return
	case !given:
	case f.class == boolean:
		if value.Bool() {
			bits = 1
		}
	case f.class == signed:
		bits = uint64(value.Int())
	case f.class == unsigned:
		bits = value.Uint()
	case f.size == 4:
		bits = uint64(math.Float32bits(float32(value.Float())))
	default:
		bits = math.Float64bits(value.Float())
	}
	e.number(f.size, bits)
}

func (e *encoder) number(size int, bits uint64) {
	for (len(e.data)-preamble)%size != 0 {
		e.data = append(e.data, 0)
	}
	e.data = binary.LittleEndian.AppendUint64(e.data, bits)[:len(e.data)+size]
}
