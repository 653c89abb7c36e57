package geo

import (
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	maxFileSize = 256 * textfile.MiB
	maxPosts    = 25_000_000
	// No ground on Earth is this far from any datum, so such a height is a no-data mark that the header left out.
	maxHeight = 9000 // m
	// Finer cells than this are degrees: one arc second is 0.00028, and 30 are 0.0083.
	minCellSize    = 0.05 // m
	minCellDegrees = 1e-8
	maxOffset      = 1e8 // m
	// The format's own no-data value, which holds when the header names none.
	defaultNoData = -9999
)

var headerKeys = []string{"ncols", "nrows", "xllcorner", "xllcenter", "yllcorner", "yllcenter", "cellsize", "dx", "dy", "nodata_value"}

// parseASCIIGrid reads an ESRI ASCII grid, in metres or in degrees.
func parseASCIIGrid(name, text string) (*mesh, error) {
	grid := gridReader{header: map[string]headerValue{}, place: textfile.Place{File: name}}
	for line := range strings.Lines(text) {
		grid.place.Line++
		line, _, _ = strings.Cut(line, "#")
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		read := grid.readHeights
		if grid.terrain == nil && unicode.IsLetter(rune(line[0])) && !isNaN(line[:min(3, len(line))]) {
			read = grid.readHeader
		}
		if err := read(line); err != nil {
			return nil, err
		}
	}
	return grid.finish()
}

type headerValue struct {
	number float64
	place  textfile.Place
}

type gridReader struct {
	place   textfile.Place
	header  map[string]headerValue
	mesh    mesh
	terrain *rollout.Terrain // its posts; nil until the header has ended
	noData  float64
}

func isNaN(word string) bool { return strings.EqualFold(strings.TrimPrefix(word, "-"), "nan") }

func number(word string) (float64, error) {
	if isNaN(word) {
		return math.NaN(), nil
	}
	return textfile.Number(word)
}

func (g *gridReader) readHeader(line string) error {
	end := strings.IndexFunc(line+" ", unicode.IsSpace)
	key := strings.ToLower(line[:end])
	if !slices.Contains(headerKeys, key) {
		return g.place.Errorf("%s is not in the header of an ESRI ASCII grid, which holds ncols, nrows, xllcorner, yllcorner, cellsize and NODATA_value",
			textfile.Quote(line[:end]))
	}
	if earlier, set := g.header[key]; set {
		return g.place.Errorf("%s is already set on line %d; keep one of the two", key, earlier.place.Line)
	}
	read := textfile.Number
	if key == "nodata_value" {
		read = number
	}
	value, err := read(strings.TrimSpace(line[end:]))
	if err != nil {
		return g.place.Errorf("%s %w", key, err)
	}
	g.header[key] = headerValue{value, g.place}
	return nil
}

// oneOf returns the value of the one key among names that the header holds, and that key.
func (g *gridReader) oneOf(names ...string) (headerValue, string, error) {
	given := slices.DeleteFunc(slices.Clone(names), func(name string) bool { _, set := g.header[name]; return !set })
	switch len(given) {
	case 0:
		return headerValue{}, "", g.place.Errorf("the header of an ESRI ASCII grid needs %s before the heights", strings.Join(names, " or "))
	case 1:
		return g.header[given[0]], given[0], nil
	}
	return headerValue{}, "", g.header[given[1]].place.Errorf("the header has both %s and %s; keep one of the two", given[0], given[1])
}

func (g *gridReader) count(key string) (int, error) {
	count, _, err := g.oneOf(key)
	if err == nil && (count.number != math.Trunc(count.number) || count.number < 2 || count.number > maxPosts) {
		err = count.place.Errorf("%s is %g; it must be a whole number from 2 to %d", key, count.number, maxPosts)
	}
	return int(count.number), err
}

func (g *gridReader) steps() (north, east float64, err error) {
	width, _, err := g.oneOf("cellsize", "dx")
	if err != nil {
		return 0, 0, err
	}
	height, _, err := g.oneOf("cellsize", "dy")
	switch least, most := min(width.number, height.number), max(width.number, height.number); {
	case err != nil:
	case least < minCellDegrees || most > maxOffset:
		err = width.place.Errorf("the cell size is %g; it must be from %g to %g m, or less in degrees", least, minCellSize, maxOffset)
	}
	return height.number, width.number, err
}

// firstPost returns the coordinate of the south-west post, which stands in the middle of its cell.
func (g *gridReader) firstPost(axis string, spacing float64) (float64, error) {
	edge, key, err := g.oneOf(axis+"llcorner", axis+"llcenter")
	if math.Abs(edge.number) > maxOffset {
		return 0, edge.place.Errorf("%s is %g; it must be within %g m of the origin", key, edge.number, maxOffset)
	}
	if strings.HasSuffix(key, "corner") {
		edge.number += spacing / 2
	}
	return edge.number, err
}

func (g *gridReader) endHeader() (err error) {
	terrain := &g.mesh.posts
	terrain.Spacing = 1
	if terrain.Columns, err = g.count("ncols"); err != nil {
		return err
	}
	if terrain.Rows, err = g.count("nrows"); err != nil {
		return err
	}
	if terrain.Rows > maxPosts/terrain.Columns {
		return g.header["nrows"].place.Errorf("%d by %d heights pass the limit of %d; crop or resample the grid", terrain.Rows, terrain.Columns, maxPosts)
	}
	if g.mesh.northStep, g.mesh.eastStep, err = g.steps(); err != nil {
		return err
	}
	if g.mesh.west, err = g.firstPost("x", g.mesh.eastStep); err != nil {
		return err
	}
	if g.mesh.south, err = g.firstPost("y", g.mesh.northStep); err != nil {
		return err
	}
	if m := &g.mesh; m.northStep != m.eastStep && !m.inDegrees() {
		return g.header["dy"].place.Errorf("the cells are %g by %g; resample the grid to square ones", m.eastStep, m.northStep)
	}
	g.terrain, g.noData = terrain, defaultNoData
	if noData, set := g.header["nodata_value"]; set {
		g.noData = noData.number
	}
	return nil
}

// inDegrees tells a grid that names no coordinate system from a local one, which would be too fine or too small to fly over.
func (m *mesh) inDegrees() bool {
	const smallestSite = 30 // m
	step := max(m.northStep, m.eastStep)
	return step < minCellSize || step < 1 && step*float64(max(m.posts.Rows, m.posts.Columns)) < smallestSite
}

// readHeights takes any number to a line: the format lets a row wrap.
func (g *gridReader) readHeights(line string) error {
	if g.terrain == nil {
		if err := g.endHeader(); err != nil {
			return err
		}
	}
	terrain := g.terrain
	for word := range strings.FieldsSeq(line) {
		height, err := number(word)
		switch {
		case err != nil:
			return g.place.Errorf("a height %w", err)
		case len(terrain.Heights) == terrain.Rows*terrain.Columns:
			return g.place.Errorf("there are more heights than the header's %d rows of %d; check nrows and ncols", terrain.Rows, terrain.Columns)
		case float32(height) == float32(g.noData): // Writers print a float's mark to differing lengths.
			height = math.NaN()
		case math.Abs(height) > maxHeight:
			return g.place.Errorf("a height of %g m is not on Earth; if it marks missing data, name it as NODATA_value", height)
		}
		terrain.Heights = append(terrain.Heights, float32(height))
	}
	return nil
}

func (g *gridReader) finish() (*mesh, error) {
	terrain := g.terrain
	if terrain == nil {
		return nil, g.place.Errorf("the file holds no heights; it must be an ESRI ASCII grid")
	}
	if len(terrain.Heights) < terrain.Rows*terrain.Columns {
		return nil, g.place.Errorf("the file ends after %d heights, but the header promises %d rows of %d; was it cut short?",
			len(terrain.Heights), terrain.Rows, terrain.Columns)
	}
	// The file runs north to south, and a Terrain south to north.
	slices.Reverse(terrain.Heights)
	for row := range slices.Chunk(terrain.Heights, terrain.Columns) {
		slices.Reverse(row)
	}
	return &g.mesh, nil
}
