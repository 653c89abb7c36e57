package geo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// The shore of the Dead Sea is at -440 m. Anything much lower is a sea bed or a no-data mark.
const lowestGround = -500

// Elevation is an elevation file that has been checked. It is safe for concurrent use.
type Elevation struct {
	// Local is the whole of a grid that is in the local frame already, and nil for a file with a place on Earth.
	Local *rollout.Terrain
	// Doubts are guesses made about the file, which its user should confirm.
	Doubts []string

	place  textfile.Place
	centre Position
	cell   float64 // m
	datum  string  // as the file names it, if it does
	// One of these holds a file that is not local.
	whole  *mesh
	raster *gdalRaster
}

// OpenElevation reads an ESRI ASCII grid with no .prj by itself, and hands any other file to GDAL.
func OpenElevation(ctx context.Context, path string) (*Elevation, error) {
	e := &Elevation{place: textfile.Place{File: path}}
	head, err := readHead(path)
	if err != nil {
		return nil, e.place.Errorf("cannot be read: %w", textfile.Cause(err))
	}
	if len(head) == 0 {
		return nil, e.place.Errorf("is empty; it must be an elevation model")
	}
	grid, plain := sniffGrid(path, head)
	system := sidecar(path)
	if grid && system == "" {
		return e, e.readGrid()
	}
	if err := CheckGDAL(); err != nil {
		return nil, e.place.Errorf("only an ESRI ASCII grid with no .prj can be read without GDAL, and %w", err)
	}
	e.raster = &gdalRaster{}
	if grid && !plain {
		if err := e.raster.readClean(path, system); err != nil {
			return nil, err
		}
	}
	if e.raster.name, err = gdalName(path); err == nil {
		err = e.describe(ctx)
	}
	if err != nil && strings.EqualFold(filepath.Ext(e.raster.name), ".hgt") {
		err = fmt.Errorf("%w An SRTM tile must keep its name, such as N46E009.hgt, which says where it lies", err)
	}
	if err != nil {
		return nil, e.place.Errorf("%w", err)
	}
	return e, nil
}

// readHead returns the start of a file. A folder may be a raster too, as ArcInfo's are.
func readHead(path string) ([]byte, error) {
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, err
	case info.IsDir():
		return []byte{0}, nil
	case !info.Mode().IsRegular():
		return nil, errors.New("it is not a plain file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, 4096))
}

// sniffGrid reports whether a file is an ESRI ASCII grid, and whether it starts as GDAL expects of one.
func sniffGrid(path string, head []byte) (grid, plain bool) {
	ascii := strings.Map(func(letter rune) rune {
		if letter == 0 || letter > '~' {
			return -1 // byte-order marks, and the other half of UTF-16
		}
		return letter
	}, strings.ReplaceAll(string(head), "\r", "\n"))
	words := strings.Fields(blankComments(ascii))
	if len(words) == 0 || !slices.Contains(headerKeys, strings.ToLower(words[0])) {
		// Other text formats share the extension, but a grid that is damaged is the likelier.
		return strings.EqualFold(filepath.Ext(path), ".asc") && !strings.Contains(strings.ToLower(ascii), "north:"), false
	}
	text := strings.ReplaceAll(string(head), "\r\n", "\n")
	return true, strings.HasPrefix(text, words[0]) && !strings.ContainsAny(text, "#\x00") && !strings.Contains(text, "\n\n")
}

// sidecar returns the file that holds a grid's coordinate system, if there is one.
func sidecar(path string) string {
	for _, extension := range []string{".prj", ".PRJ"} {
		name := strings.TrimSuffix(path, filepath.Ext(path)) + extension
		if _, err := os.Stat(name); err == nil {
			return name
		}
	}
	return ""
}

func (e *Elevation) readGrid() error {
	text, err := textfile.Read(e.place.File, maxFileSize)
	if err != nil {
		return err
	}
	grid, err := parseASCIIGrid(e.place.File, text)
	if err != nil {
		return err
	}
	if !grid.inDegrees() {
		e.Local = &grid.posts
		e.Local.North, e.Local.East, e.Local.Spacing = grid.south, grid.west, grid.northStep
		return nil
	}
	e.whole, e.centre = grid, Position{
		Latitude: grid.south + grid.northStep*float64(grid.posts.Rows)/2, Longitude: grid.west + grid.eastStep*float64(grid.posts.Columns)/2,
	}
	if err := e.centre.Validate(); err != nil {
		return e.place.Errorf("its cell size, %g, looks like degrees, but at its centre %w", grid.northStep, err)
	}
	e.assumeDegrees(grid.northStep, grid.eastStep)
	return nil
}

func (e *Elevation) assumeDegrees(northStep, eastStep float64) {
	e.cell = min(math.Abs(northStep), math.Abs(eastStep)) * degree * PX4Radius
	e.Doubts = append(e.Doubts, "it names no coordinate system; its small cells are taken as degrees on WGS 84")
}

// Centre returns the middle of a file that is not local, at sea level.
func (e *Elevation) Centre() Position { return e.centre }

// Datum says what the heights are taken to be measured from.
func (e *Elevation) Datum() string {
	const assumed = "heights are taken as metres above mean sea level, like the autopilot's altitude; "
	switch {
	case e.Local != nil:
		return "it is taken as a local grid: x east, y north, and heights in metres above the origin"
	case e.datum == "":
		return assumed + "the file names no height datum"
	}
	return assumed + "the file gives its datum as " + e.datum
}

// ErrUnknownGround is wrapped by the error for a place of which a file gives no height.
var ErrUnknownGround = errors.New("the ground is unknown")

// Height returns the altitude of the ground at one place, by the same steps as Read.
func (e *Elevation) Height(ctx context.Context, at Position) (float64, error) {
	if e.Local != nil {
		return 0, e.place.Errorf("is a grid in local metres, with no place on Earth; if it is on a map, put its .prj beside it")
	}
	origin := Origin{Position: Position{Latitude: at.Latitude, Longitude: at.Longitude}}
	if err := origin.Validate(); err != nil {
		return 0, err
	}
	terrain, err := e.read(ctx, origin, Area{}, min(e.cell/100, 1))
	if err != nil {
		return 0, err
	}
	if height := terrain.Height(0, 0); !math.IsNaN(height) {
		return height, nil
	}
	cause := fmt.Sprintf("the file has no data there, and its centre is %.1f km away at %v", at.Distance(e.centre)/1000, e.centre)
	if swapped := at.Swapped(); swapped.Validate() == nil && swapped.Distance(e.centre) < at.Distance(e.centre)/10 {
		cause += "; latitude and longitude seem swapped"
	}
	return 0, e.place.Errorf("%w at %v: %s", ErrUnknownGround, at, cause)
}
