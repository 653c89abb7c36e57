package geo

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// grid writes 41 by 41 posts round a centre. Height takes steps north and east of it.
func grid(x, y, cell float64, height func(north, east int) float64) string {
	text := fmt.Appendf(nil, "ncols 41\nnrows 41\nxllcenter %.9f\nyllcenter %.9f\ncellsize %g\nNODATA_value -9999\n", x-20*cell, y-20*cell, cell)
	for north := 20; north >= -20; north-- {
		for east := -20; east <= 20; east++ {
			text = fmt.Append(text, height(north, east), " ")
		}
		text = append(text, '\n')
	}
	return string(text)
}

func slope(north, east int) float64 {
	if north == 10 && east == 10 {
		return -9999
	}
	return float64(500 + 3*north + east)
}

func translate(t *testing.T, from string, options ...string) string {
	t.Helper()
	to := filepath.Join(t.TempDir(), "-höhe 1.tif")
	if output, err := exec.CommandContext(t.Context(), testenv.Tool(t, "gdal_translate"), append(options, "-q", from, to)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return to
}

// mosaic drops the unit of the tile's band.
func mosaic(t *testing.T, tile string) string {
	t.Helper()
	to := filepath.Join(t.TempDir(), "tiles.vrt")
	if output, err := exec.CommandContext(t.Context(), testenv.Tool(t, "gdalbuildvrt"), "-q", to, tile).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	return to
}

func zipped(t *testing.T, file string, names ...string) string {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, name := range names {
		must(must(archive.Create(name)).Write(must(os.ReadFile(file))))
	}
	must(0, archive.Close())
	return testenv.File(t, "tile.ZIP", packed.String())
}

func TestHeightsOfRealFiles(t *testing.T) {
	testenv.Tool(t, "gdalwarp")
	rows := strings.Fields(must(textfile.Read(testenv.Data(t, "dem/expected-heights.csv"), textfile.MiB)))
	for _, row := range rows[1:] {
		t.Run(row, func(t *testing.T) {
			t.Parallel()
			var name string
			var at Position
			must(fmt.Sscan(strings.ReplaceAll(row, ",", " "), &name, &at.Latitude, &at.Longitude, &at.Altitude))
			elevation := must(OpenElevation(t.Context(), testenv.Data(t, "dem/"+name)))
			if height := must(elevation.Height(t.Context(), at)); math.Abs(height-at.Altitude) > 0.1 {
				t.Errorf("the height is %.2f", height)
			}
			// What the planner flies over, in a frame whose origin is kilometres away.
			origin := Origin{Position{at.Latitude + 0.03, at.Longitude - 0.05, 250}, ArduPilotRadius}
			local := origin.Local(at)
			if height := must(elevation.Read(t.Context(), origin, Around(100, local))).Height(local.North, local.East); !(math.Abs(height+local.Down) < 2) {
				t.Errorf("in a window the ground is off by %.2f m", height+local.Down)
			}
		})
	}
}

func TestEveryFormGivesTheSameGround(t *testing.T) {
	text := grid(8, 47, 0.001, slope)
	plain := testenv.File(t, "a.asc", text)
	tiff := translate(t, plain, "-a_srs", "EPSG:4326")
	windows := testenv.File(t, "b.asc", must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("# Hills\r\n\r\n"+strings.ToUpper(strings.ReplaceAll(text, "\n", "\r\n")))))
	must(0, os.WriteFile(strings.TrimSuffix(windows, "asc")+"prj", must(exec.CommandContext(t.Context(), testenv.Tool(t, "gdalsrsinfo"), "--single-line", "-o", "wkt_esri", "EPSG:4326").Output()), 0o600))
	inFeet := translate(t, tiff, "-ot", "Float32", "-scale", "0", "0.3048", "0", "1")
	for name, path := range map[string]string{
		"VRT in feet":        translate(t, inFeet, "-of", "VRT", "-a_srs", "EPSG:4326+8228"),
		"VRT in survey feet": translate(t, inFeet, "-of", "VRT", "-a_srs", "EPSG:4326+6360"),
		"mosaic in feet":     mosaic(t, translate(t, inFeet, "-a_srs", "EPSG:4326+8228")),
		"grid in degrees":    plain, "GeoTIFF": tiff, "UTF-16 with a .prj": windows,
		"no coordinate system": translate(t, plain),
		"zipped":               zipped(t, tiff, "readme.txt", "tiles/a.tif", "__MACOSX/tiles/._a.tif"),
		"scaled":               translate(t, tiff, "-scale", "100", "101", "0", "10", "-a_scale", "0.1", "-a_offset", "100"),
		"feet":                 translate(t, tiff, "-ot", "Float32", "-scale", "0", "0.3048", "0", "1", "-a_srs", "EPSG:4326+8228"),
		"unnamed no-data":      translate(t, tiff, "-a_nodata", "none"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			origin := Origin{Position{47, 8, 100}, PX4Radius}
			terrain := must(must(OpenElevation(t.Context(), path)).Read(t.Context(), origin, Around(3000, rollout.Vector{})))
			for at, want := range map[Position]float64{{47, 8, 0}: 400, {46.99, 8.005, 0}: 375, {47.01, 8.01, 0}: math.NaN(), {47.025, 8, 0}: math.NaN()} {
				local := origin.Local(at)
				if got := terrain.Height(local.North, local.East); math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 0.05 {
					t.Errorf("at %v the ground is %g, want %g", at, got, want)
				}
			}
			for _, height := range terrain.Heights {
				if height < 319 {
					t.Fatalf("a height of %g is lower than any in the file", height)
				}
			}
		})
	}
}

func TestThinningKeepsAMast(t *testing.T) {
	plain := testenv.File(t, "a.asc", grid(8, 47, 0.00001, func(north, east int) float64 {
		if north == 1 && east == 3 {
			return 80
		}
		return 0
	}))
	for _, path := range []string{plain, translate(t, plain, "-a_srs", "EPSG:4326")} {
		terrain := must(must(OpenElevation(t.Context(), path)).Read(t.Context(), Origin{Position: Position{47, 8, 0}}, Around(8, rollout.Vector{})))
		if terrain.Spacing < 4 || terrain.LiesUnder(rollout.Vector{}, 1, 79.9) || !terrain.LiesUnder(rollout.Vector{}, 1, 80) {
			t.Errorf("%s: read as %+v", path, terrain)
		}
	}
}

func TestGroundAcrossTheDateLine(t *testing.T) {
	utm := translate(t, testenv.File(t, "a.asc", grid(819_500, 8_118_000, 100, slope)), "-a_srs", "EPSG:32760")
	elevation := must(OpenElevation(t.Context(), utm))
	terrain := must(elevation.Read(t.Context(), Origin{Position: Position{-17, 179.999, 0}}, Around(600, rollout.Vector{})))
	if rise := terrain.Height(0, 500) - terrain.Height(0, -500); !(math.Abs(rise-10) < 1) {
		t.Errorf("the ground rises by %g m, want 10", rise)
	}
}

func TestFilesThatAreNotGround(t *testing.T) {
	plain := testenv.File(t, "a.asc", grid(8, 47, 0.001, slope))
	tiff := translate(t, plain, "-a_srs", "EPSG:4326")
	for path, want := range map[string]string{
		testenv.File(t, "a.tif", ""):                           "is empty",
		testenv.File(t, "a.tif", "<html>Not found</html>"):     "GDAL cannot read it",
		testenv.File(t, "home.hgt", "\x00\x01"):                "must keep its name",
		testenv.File(t, "a.zip", "PK"):                         "cannot be unzipped",
		testenv.File(t, "a.asc", grid(47, 151, 0.001, slope)):  "seem swapped",
		zipped(t, tiff, "a.tif", "b.tif"):                      "holds 2 elevation files",
		translate(t, plain, "-a_ullr", "0", "410", "410", "0"): "names no coordinate system",
		translate(t, tiff, "-ot", "Byte", "-b", "1", "-b", "1", "-b", "1", "-colorinterp", "red,green,blue"): "holds colours",
	} {
		_, err := OpenElevation(t.Context(), path)
		testenv.WantError(t, err, want)
		testenv.WantError(t, err, path)
	}
	_, err := must(OpenElevation(t.Context(), tiff)).Height(t.Context(), Position{8, 47, 0})
	testenv.WantError(t, err, "seem swapped")

	whole := must(os.ReadFile(tiff))
	cut, err := OpenElevation(t.Context(), testenv.File(t, "cut.tif", string(whole[:len(whole)/2])))
	if err == nil {
		_, err = cut.Height(t.Context(), Position{46.99, 8, 0})
	}
	testenv.WantError(t, err, "GDAL cannot read it")
}

func TestDatumsAreNamed(t *testing.T) {
	plain := testenv.File(t, "a.asc", grid(8, 47, 0.001, slope))
	for system, want := range map[string]string{"EPSG:4326": "names no height datum", "EPSG:4326+5773": "EGM96", "EPSG:4979": "the ellipsoid"} {
		elevation := must(OpenElevation(t.Context(), translate(t, plain, "-a_srs", system)))
		if !strings.Contains(elevation.Datum(), want) || len(elevation.Doubts) > 0 != (system == "EPSG:4979") {
			t.Errorf("%s: %s, %q", system, elevation.Datum(), elevation.Doubts)
		}
		if height := must(elevation.Height(t.Context(), Position{47, 8, 0})); math.Abs(height-500) > 0.01 {
			t.Errorf("%s: the height has been shifted to %g", system, height)
		}
	}
}

func TestWithoutGDAL(t *testing.T) {
	t.Setenv("PATH", "")
	if local := must(OpenElevation(t.Context(), testenv.File(t, "a.txt", "\uFEFF"+grid(0, 0, 10, slope)))).Local; local.Height(10, 20) != 505 {
		t.Errorf("a local grid is read as %+v", local)
	}
	if height := must(must(OpenElevation(t.Context(), testenv.File(t, "a.asc", grid(8, 47, 0.1, slope)))).Height(t.Context(), Position{47.1, 8, 0})); math.Abs(height-503) > 0.01 {
		t.Errorf("a grid in degrees gives %g", height)
	}
	if _, err := OpenElevation(t.Context(), testenv.File(t, "a.tif", "II*\x00")); !errors.Is(err, ErrNoGDAL) {
		t.Errorf("a GeoTIFF gives %v", err)
	}
}
