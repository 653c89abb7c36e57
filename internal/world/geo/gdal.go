package geo

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

const gdalTimeout = 2 * time.Minute

// ErrNoGDAL is wrapped by the error for a file that only GDAL can read, where GDAL is not installed.
var ErrNoGDAL = errors.New("GDAL's programs are not on PATH; install them (apt install gdal-bin, dnf install gdal, or brew install gdal)")

// CheckGDAL reports whether the programs are there that elevation files other than plain grids need.
func CheckGDAL() error {
	for _, program := range []string{"gdalinfo", "gdalwarp"} {
		if _, err := exec.LookPath(program); err != nil {
			return ErrNoGDAL
		}
	}
	return nil
}

// runGDAL runs a program rather than calling a library, so that no build needs GDAL, and no file can crash a flight.
func runGDAL(ctx context.Context, program string, arguments ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeoutCause(ctx, gdalTimeout, fmt.Errorf("%s took more than %v; crop the file, or make its cells larger", program, gdalTimeout))
	defer cancel()
	command := exec.CommandContext(ctx, program, arguments...)
	command.Env = append(os.Environ(), "CPL_VSIL_GZIP_WRITE_PROPERTIES=NO") // Leave nothing beside the user's file.
	command.WaitDelay = time.Second
	var complaints bytes.Buffer
	command.Stderr = &complaints
	output, err := command.Output()
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	if err != nil {
		expected := "an elevation model"
		if strings.HasPrefix(program, "ogr") {
			expected = "a map of points, lines or polygons"
		}
		for line := range strings.Lines(complaints.String()) {
			if strings.HasPrefix(line, "ERROR") {
				return nil, fmt.Errorf("GDAL cannot read it (%.300q); is it whole, and %s?", strings.TrimSpace(line), expected)
			}
		}
		if bytes.Contains(output, []byte("Unable to open")) { // ogrinfo says so in its answer.
			return nil, fmt.Errorf("GDAL knows no such format; is it whole, and %s?", expected)
		}
		return nil, fmt.Errorf("%s failed: %w: %.300q", program, err, strings.TrimSpace(complaints.String()))
	}
	return output, nil
}

var rasterExtensions = []string{".hgt", ".tif", ".tiff", ".asc", ".dem", ".img", ".bil", ".flt", ".dt0", ".dt1", ".dt2", ".nc", ".xyz"}

// gdalName returns what GDAL calls the raster in a file. It is absolute, so it is never taken for an option.
func gdalName(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	switch strings.ToLower(filepath.Ext(path)) {
	case ".gz":
		return "/vsigzip/" + path, nil
	case ".zip":
		member, err := onlyRaster(path)
		return "/vsizip/{" + path + "}/" + member, err
	}
	return path, nil
}

func onlyRaster(path string) (string, error) {
	archive, err := zip.OpenReader(path)
	if err != nil {
		return "", fmt.Errorf("cannot be unzipped: %w; was the download cut short?", err)
	}
	defer archive.Close()
	var rasters []string
	for _, file := range archive.File {
		if slices.Contains(rasterExtensions, strings.ToLower(filepath.Ext(file.Name))) && !strings.HasPrefix(filepath.Base(file.Name), ".") {
			rasters = append(rasters, file.Name)
		}
	}
	if len(rasters) != 1 {
		return "", fmt.Errorf("holds %d elevation files, not one; unzip it, and name one of them or join them with gdalbuildvrt", len(rasters))
	}
	return rasters[0], nil
}

// gdalRaster is a file that GDAL reads.
type gdalRaster struct {
	name          string
	options       []string // what the file leaves unsaid
	scale, offset float64  // from its numbers to metres
	// grid and its coordinate system stand in for a text file that GDAL would stumble over.
	grid, system string
}

// with calls use with GDAL's name for the raster, and a folder for scratch files.
func (r *gdalRaster) with(use func(name, scratch string) error) error {
	scratch, err := os.MkdirTemp("", "pimppi-terrain-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if r.grid == "" {
		return use(r.name, scratch)
	}
	name := filepath.Join(scratch, "grid.asc")
	if err := errors.Join(os.WriteFile(name, []byte(r.grid), 0o600), os.WriteFile(filepath.Join(scratch, "grid.prj"), []byte(r.system), 0o600)); err != nil {
		return err
	}
	return use(name, scratch)
}

// readClean holds an ASCII grid and its .prj as plain text, with no blank lines and no comments.
func (r *gdalRaster) readClean(grid, system string) (err error) {
	if r.system, err = textfile.Read(system, textfile.MiB); err != nil {
		return err
	}
	text, err := textfile.Read(grid, maxFileSize)
	var clean strings.Builder
	for line := range strings.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		if line = strings.TrimSpace(line); line != "" {
			clean.WriteString(line + "\n")
		}
	}
	r.grid = clean.String()
	return err
}

// warp fills a mesh. With highest, each post takes the highest of the cells round it, so that no peak is lost.
func (r *gdalRaster) warp(ctx context.Context, into *mesh, highest bool) error {
	resampling := "bilinear"
	if highest {
		resampling = "max"
	}
	degrees := func(first, step float64, posts int) string {
		return strconv.FormatFloat(first+(float64(posts)-0.5)*step, 'f', -1, 64)
	}
	rows, columns := into.posts.Rows, into.posts.Columns
	return r.with(func(name, scratch string) error {
		raw := filepath.Join(scratch, "window.raw")
		_, err := runGDAL(ctx, "gdalwarp", slices.Concat(r.options, []string{
			"-q", "-t_srs", "EPSG:4326", "-novshiftgrid", "-r", resampling, "-ovr", "NONE", "-et", "0.01",
			"-te", degrees(into.west, into.eastStep, 0), degrees(into.south, into.northStep, 0),
			degrees(into.west, into.eastStep, columns), degrees(into.south, into.northStep, rows),
			"-ts", strconv.Itoa(columns), strconv.Itoa(rows),
			"-ot", "Float32", "-dstnodata", "nan", "-wo", "INIT_DEST=NO_DATA", "-of", "ENVI", "-co", "INTERLEAVE=BSQ", name, raw,
		})...)
		if err != nil {
			return err
		}
		data, err := os.ReadFile(raw)
		if err != nil || len(data) < 4*rows*columns {
			return errors.Join(err, fmt.Errorf("gdalwarp wrote too little; is there room in %s?", os.TempDir()))
		}
		into.posts.Heights = make([]float32, rows*columns)
		for i := range into.posts.Heights {
			fromTop := (rows-1-i/columns)*columns + i%columns
			height := float64(math.Float32frombits(binary.NativeEndian.Uint32(data[4*fromTop:])))*r.scale + r.offset
			if height < lowestGround || height > maxHeight {
				height = math.NaN()
			}
			into.posts.Heights[i] = float32(height)
		}
		return nil
	})
}
