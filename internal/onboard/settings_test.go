package onboard

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/projection"
)

var update = flag.Bool("update", false, "rewrite the table in docs/parameters.md")

func load(t *testing.T, text string) (*Values, error) {
	t.Helper()
	values := Table.New()
	if err := values.LoadFile(testenv.File(t, "p.yaml", text), NodeName); err != nil {
		return values, err
	}
	return values, values.Check()
}

func TestTheManualIsCurrent(t *testing.T) {
	const marker = "<!-- The rest is written by: go test ./internal/onboard -update -->\n\n"
	path := filepath.Join(testenv.Root(t), "docs", "parameters.md")
	page, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	introduction, _, _ := strings.Cut(string(page), marker)
	want := introduction + marker + Table.Markdown()
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if string(page) != want {
		t.Error("docs/parameters.md is out of date; run: go test ./internal/onboard -update")
	}
}

func TestEverySettingOfGuidanceHasExactlyOneRow(t *testing.T) {
	var settings Settings
	rows := map[any]int{}
	for _, row := range Table.Rows() {
		rows[reflect.ValueOf(row.Field(&settings)).UnsafePointer()]++
	}
	var walk func(name string, field reflect.Value)
	walk = func(name string, field reflect.Value) {
		if field.Kind() == reflect.Pointer {
			return // Loaded from a file that a row names.
		}
		if field.Kind() != reflect.Struct {
			if count := rows[field.Addr().UnsafePointer()]; count != 1 {
				t.Errorf("%s has %d rows", name, count)
			}
			return
		}
		for i := range field.NumField() {
			walk(name+"."+field.Type().Field(i).Name, field.Field(i))
		}
	}
	walk("Guidance", reflect.ValueOf(&settings.Guidance).Elem())
}

// What guidance refuses has no file and line, so the table must refuse it first.
func TestGuidanceTakesWhateverTheTableAllows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := Table.New()
		for _, row := range rapid.SliceOfN(rapid.SampledFrom(Table.Rows()), 1, 20).Draw(t, "rows") {
			value := rapid.OneOf(rapid.Just(row.Min), rapid.Just(row.Max), rapid.Float64Range(row.Min, row.Max)).Draw(t, row.Name)
			_ = values.Set(row.Name, value, textfile.Place{}) // A row of another type refuses it.
		}
		if err := values.Check(); err == nil {
			if err := values.Settings.Guidance.Validate(); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestADumpLoadsBackAndStarts(t *testing.T) {
	defaults, dump := Table.Defaults(), ""
	for _, row := range Table.Rows() {
		dump += fmt.Sprintf("%s: %s\n", row.Name, params.Format(row.Get(&defaults)))
	}
	values, err := load(t, dump)
	if err != nil || values.Settings != defaults {
		t.Fatalf("loaded %+v, %v", values.Settings, err)
	}
	runtime, err := Start(t.Context(), values)
	if err != nil {
		t.Fatal(err)
	}
	if err := runtime.Close(); err != nil {
		t.Error(err)
	}
}

func TestLimitsMirrorUnlessSet(t *testing.T) {
	values, err := load(t, "limits: {roll: {max: 0.1, rate: {min: -0.05, max: 0.5}}, pitch.max: 0.4}")
	if err != nil {
		t.Fatal(err)
	}
	limits := values.Settings.Guidance.Planner.Limits
	got := [...]projection.Range{limits.Roll.Value, limits.Roll.Rate, limits.Pitch.Value}
	if want := [...]projection.Range{{Min: -0.1, Max: 0.1}, {Min: -0.05, Max: 0.5}, {Min: -0.2, Max: 0.4}}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestStartRefusesTerrainThatIsNotThere(t *testing.T) {
	for text, want := range map[string]string{
		"terrain.band: [30, 60]": "p.yaml:1: terrain.band is set, but there is no ground",
		"terrain.file: none.asc": "/none.asc: cannot be read",
	} {
		values, _ := load(t, text)
		if _, err := Start(t.Context(), values); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", text, err, want)
		}
	}
}
