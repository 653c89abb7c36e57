package textfile

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

func TestTextReadsTheSameHoweverItWasSaved(t *testing.T) {
	encodings := []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	}
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[a-z]{2}[a-z0-9 :πü🛩\n]*`).Draw(t, "text")
		lineEnd := rapid.SampledFrom([]string{"\n", "\r\n", "\r"}).Draw(t, "line end")
		saved, err := rapid.SampledFrom(encodings).Draw(t, "encoding").NewEncoder().String(strings.ReplaceAll(text, "\n", lineEnd))
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Decode("a", []byte(saved)); err != nil || got != text {
			t.Fatalf("read %q, %v", got, err)
		}
	})
}

func TestReadRefusals(t *testing.T) {
	for path, want := range map[string]string{
		testenv.File(t, "a", strings.Repeat("x", MiB+1)): "larger than the limit of 1 MiB",
		testenv.File(t, "a", "a: 1\nb: Z\xfcrich\n"):     "a:2: this line is not UTF-8",
		testenv.File(t, "a", "II*\x00\x08\x00\x00\x00"):  "not a text file",
		t.TempDir(): "cannot be read",
	} {
		_, err := Read(path, MiB)
		testenv.WantError(t, err, want)
	}
}

func TestYAMLRefusals(t *testing.T) {
	doubling := "a0: &a0 [1, 1]\n"
	for i := 1; i < 14; i++ {
		doubling += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d, *a%[2]d, *a%[2]d]\n", i, i-1)
	}
	for text, want := range map[string]string{
		"a: 1\nb: 2\na: 3":   `f:3: "a" is already set on line 1`,
		"a:\u00a01\nb: 2\n":  "no-break spaces",
		"a:\n\tb: 1":         "f:2: not valid YAML",
		"a: 1\n---\nb: 2":    "f:3: a second YAML document",
		"a: &loop [*loop]":   "limit of 32 levels",
		"a: {<<: 1}":         "<< merges groups",
		"x: 1\n? [a]\n: 1":   "f:2: a key must be a plain name",
		doubling:             "1000000 values",
		"a: 1\nb: 2\nc: : 3": "f:3: not valid YAML",
	} {
		_, err := ParseYAML("f", text)
		testenv.WantError(t, err, want)
	}
}

func TestOwnKeysWinOverMergedOnes(t *testing.T) {
	root, err := ParseYAML("f", "a: &base {x: 1, y: 2}\nb: {<<: *base, y: 3}")
	if err != nil {
		t.Fatal(err)
	}
	got := map[string]string{}
	for _, entry := range root.Entries[1].Value.Entries {
		got[entry.Key] += entry.Value.Text
	}
	if !reflect.DeepEqual(got, map[string]string{"x": "1", "y": "3"}) {
		t.Errorf("merged to %v", got)
	}
}

func TestTables(t *testing.T) {
	read := func(text string) (numbers []float64, err error) {
		err = ReadTable(testenv.File(t, "a", text), MiB, []string{"a", "b"}, func(row Row) error {
			numbers = append(numbers, row.Numbers...)
			return nil
		})
		return numbers, err
	}
	for _, text := range []string{"a,b\n1,2\n# note\n3,4", "# x;y\n\nB , note, A\n2,x,1\n,,\n4,,3\n", "sep=;\na;b;\n\"1\";2;\n3;4;", "a\tb\n1\t2\n3\t4"} {
		if got, err := read(text); err != nil || !slices.Equal(got, []float64{1, 2, 3, 4}) {
			t.Errorf("%q: read %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"":               "is empty",
		"a,c\n1,2":       `a:1: the header has no column "b"`,
		"a,b,a\n1,2,3":   "two columns",
		"a,b\n1,2\n3":    "a:3: this row has 1 cells",
		"a,b\n1,5,2,5":   "a:2: this row has 4 cells",
		"a,b\n#REF!,2":   `a:2: a is "#REF!"`,
		"a;b\n1,5;2":     "decimal point",
		"a,b\n\n1,NaN":   `a:3: b is "NaN"`,
		"a,b\n1,\"2\n3,": "not valid CSV",
	} {
		_, err := read(text)
		testenv.WantError(t, err, want)
	}
}
