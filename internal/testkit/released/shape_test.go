package released

import (
	"reflect"
	"strings"
	"testing"
)

func TestOnlyABreakingChangeOfJSONFails(t *testing.T) {
	type pass struct {
		Time float64 `json:"time"`
	}
	type otherPass struct {
		Time float64 `json:"t"`
	}
	field := func(tag reflect.StructTag, example any) reflect.StructField {
		return reflect.StructField{Name: "Field", Tag: tag, Type: reflect.TypeOf(example)}
	}
	namesOf := func(fields ...reflect.StructField) []string { return JSONNames("$", reflect.StructOf(fields)) }
	count, passes := field(`json:"count"`, 0), field(`json:"passes"`, []pass{})
	for _, change := range []struct {
		from, to reflect.StructField
		breaks   bool
	}{
		{count, field(`json:"count"`, uint8(0)), false},
		{count, field(`json:"total"`, 0), true},
		{count, field(`json:"-"`, 0), true},
		{count, field(`json:"count"`, false), true},
		{count, field(`json:"count"`, new(0)), true},
		{count, field(`json:"count,omitempty"`, 0), true},
		{count, field(`json:"count,string"`, 0), true},
		{passes, field(`json:"passes"`, [2]pass{}), false},
		{passes, field(`json:"passes"`, pass{}), true},
		{passes, field(`json:"passes"`, []otherPass{}), true},
	} {
		added := reflect.StructField{Name: "Added", Type: reflect.TypeFor[string]()}
		if lost := broken(strings.Join(namesOf(change.from), "\n"), namesOf(added, change.to)); (len(lost) > 0) != change.breaks {
			t.Errorf("%s %s loses %q", change.to.Type, change.to.Tag, lost)
		}
	}
}
