package geo

import (
	"math"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

const sample = "ncols 3\nnrows 2\nxllcorner 100\nyllcorner -50\ncellsize 10\nNODATA_value -1\n1 2 -1\n4 5 6\n"

func TestEverySpellingGivesTheSameGround(t *testing.T) {
	for name, replacements := range map[string][]string{
		"corner":           {},
		"centre":           {"xllcorner 100", "xllcenter 105", "yllcorner -50", "yllcenter -45"},
		"capitals":         {"ncols ", "NCOLS\t"},
		"wrapped rows":     {"2 -1\n4", "2\n\n-1 4"},
		"comments":         {"ncols", "# Hills\nncols", "6\n", "6 # south\n"},
		"dx and dy":        {"cellsize 10", "dx 10\ndy 10"},
		"nan":              {"-1\n", "nan\n"},
		"default no-data":  {"NODATA_value -1\n", "", "2 -1", "2 -9999"},
		"float32's lowest": {"value -1", "value -3.4028234663852886e+38", "2 -1", "2 -3.40282347e+38"},
	} {
		grid, err := parseASCIIGrid("a.asc", strings.NewReplacer(replacements...).Replace(sample))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		southWest, northWest, between := grid.height(-45, 105), grid.height(-35, 105), grid.height(-40, 110)
		if southWest != 4 || northWest != 1 || between != 3 || !math.IsNaN(grid.height(-40, 120)) {
			t.Errorf("%s: read as %+v", name, grid)
		}
	}
}

func TestBadGridsNameTheLineAndTheCause(t *testing.T) {
	for _, test := range []struct{ old, replacement, want string }{
		{"ncols 3", "ncols 2.5", "a.asc:1: ncols is 2.5"},
		{"ncols 3", "ncols 20000000", "a.asc:2: 2 by 20000000 heights pass the limit"},
		{"ncols 3", "columns 3", `a.asc:1: "columns" is not in the header`},
		{"nrows 2", "nrows 2\nnrows 2", "a.asc:3: nrows is already set on line 2"},
		{"cellsize 10", "cellsize -1", "a.asc:5: the cell size is -1"},
		{"cellsize 10", "dx 10\ndy 12", "a.asc:6: the cells are 10 by 12"},
		{"cellsize 10\n", "", "needs cellsize or dx"},
		{"xllcorner 100", "xllcorner 100\nxllcenter 105", "a.asc:4: the header has both"},
		{"5 6", "5", "a.asc:8: the file ends after 5 heights"},
		{"5 6", "5 6 7", "a.asc:8: there are more heights"},
		{"5 6", "5,5 6", "a.asc:8: a height is \"5,5\"; write a number with a decimal point"},
		{"5 6", "-32768 6", "name it as NODATA_value"},
		{sample, "", "holds no heights"},
	} {
		_, err := parseASCIIGrid("a.asc", strings.Replace(sample, test.old, test.replacement, 1))
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q: got %v, want %q", test.replacement, err, test.want)
		}
	}
}

func TestTheBenchmarksHills(t *testing.T) {
	hills, err := OpenElevation(t.Context(), testenv.Data(t, "benchmark/hills.asc"))
	if err != nil {
		t.Fatal(err)
	}
	if northWest := hills.Local.Height(2000, -2000); math.Abs(northWest-4.38) > 1e-6 {
		t.Errorf("the first height of the file, 4.38, is read as %g", northWest)
	}
}

func FuzzASCIIGrid(f *testing.F) {
	f.Add(sample)
	f.Add("NCOLS 2\nNROWS 2\nxllcenter 0\nyllcenter 0\ndx 1\ndy 1\nnan 1 2 3")
	f.Fuzz(func(t *testing.T, text string) {
		grid, err := parseASCIIGrid("a.asc", text)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "a.asc:") {
				t.Fatalf("the error has no place: %v", err)
			}
			return
		}
		if err := grid.posts.Validate(); err != nil {
			t.Fatal(err)
		}
		for _, height := range grid.posts.Heights {
			if math.Abs(float64(height)) > maxHeight {
				t.Fatalf("took a height of %g", height)
			}
		}
	})
}
