package cdr

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"reflect"
)

var errShort = errors.New("it ends before its last field")

type decoder struct {
	data      []byte // after the preamble
	at        int
	bigEndian bool
	err       error
}

// Decode stores each field in the first of the structs, given by pointer, that has it, and passes over the others.
func (t *Type) Decode(data []byte, structs ...any) error {
	if len(data) < preamble || data[0] != 0 || data[1] > 1 {
		return errors.New("it is not in plain CDR")
	}
	parts := make([]reflect.Value, len(structs))
	for i, part := range structs {
		parts[i] = reflect.ValueOf(part).Elem()
	}
	d := decoder{data: data[preamble:], bigEndian: data[1] == 0}
	d.message(t, parts...)
	return d.err
}

func (d *decoder) message(t *Type, parts ...reflect.Value) {
	for i := 0; i < len(t.fields) && d.err == nil; i++ {
		f, value := &t.fields[i], t.member(i, parts)
		if f.length == single {
			d.item(f, value)
		} else {
			d.array(f, value)
		}
	}
}

func (d *decoder) array(f *field, value reflect.Value) {
	count := f.length
	if count == sequence {
		count = int(d.number(4))
	}
	if count < 0 || count > (len(d.data)-d.at)/f.size {
		d.err = errShort
	}
	if d.err == nil && count > 0 && f.class == unsigned && f.size == 1 && value.IsValid() && value.Type() == reflect.TypeFor[[]byte]() {
		value.SetBytes(bytes.Clone(d.take(count))) // A point cloud has millions.
		return
	}
	for i := 0; i < count && d.err == nil; i++ {
		var item reflect.Value
		switch kind := value.Kind(); {
		case kind == reflect.Slice: // It grows as it is filled, so that a damaged count claims no memory.
			value.Grow(1)
			value.SetLen(i + 1)
			item = value.Index(i)
		case kind == reflect.Array && i < value.Len():
			item = value.Index(i)
		case kind == reflect.Pointer && i == 0:
			value.Set(reflect.New(value.Type().Elem()))
			item = value.Elem()
		case kind != reflect.Invalid:
			d.err = fmt.Errorf("its field %s holds more than was expected", f.name)
		}
		d.item(f, item)
	}
}

func (d *decoder) item(f *field, value reflect.Value) {
	wanted := value.IsValid()
	switch {
	case wanted && !f.fits(value):
		d.err = fmt.Errorf("its field %s has another type than was expected", f.name)
	case f.class == nested && wanted:
		d.message(f.nested, value)
	case f.class == nested:
		d.message(f.nested)
	case f.class == text:
		if content := d.take(int(d.number(4))); wanted && len(content) > 0 {
			value.SetString(string(content[:len(content)-1]))
		}
	case !wanted:
		d.number(f.size)
	case f.class == boolean:
		value.SetBool(d.number(1) != 0)
	case f.class == signed:
		spare := 64 - 8*f.size
		value.SetInt(int64(d.number(f.size)) << spare >> spare)
	case f.class == unsigned:
		value.SetUint(d.number(f.size))
	case f.size == 4:
		value.SetFloat(float64(math.Float32frombits(uint32(d.number(4)))))
	default:
		value.SetFloat(math.Float64frombits(d.number(8)))
	}
}

func (d *decoder) number(size int) (bits uint64) {
	d.take(-d.at & (size - 1))
	for i, b := range d.take(size) {
		if d.bigEndian {
			i = size - 1 - i
		}
		bits |= uint64(b) << (8 * i)
	}
	return bits
}

func (d *decoder) take(size int) []byte {
	if size < 0 || size > len(d.data)-d.at {
		d.err = errShort
		return nil
	}
	d.at += size
	return d.data[d.at-size : d.at]
}
