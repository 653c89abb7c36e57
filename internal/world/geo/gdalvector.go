package geo

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

var layerName = regexp.MustCompile(`(?m)^Layer name: (.*)\nGeometry.*: (.*)`)

// convertFeatures has GDAL turn each layer of a file into GeoJSON.
func convertFeatures(ctx context.Context, path string) (features []feature, err error) {
	place := textfile.Place{File: path}
	if _, err := os.Stat(path); err != nil {
		return nil, place.Errorf("cannot be read: %w", textfile.Cause(err))
	}
	if _, err := exec.LookPath("ogr2ogr"); err != nil {
		return nil, place.Errorf("only KML, and GeoJSON in latitude and longitude, can be read without GDAL, and %w", ErrNoGDAL)
	}
	name, err := filepath.Abs(path) // It is then never taken for an option.
	if err != nil {
		return nil, err
	}
	source := []string{name}
	switch strings.ToLower(filepath.Ext(name)) {
	case ".zip":
		source = []string{"/vsizip/{" + name + "}"}
	case ".csv", ".tsv":
		source = []string{"-oo", "X_POSSIBLE_NAMES=lon,lng,long,longitude,x", "-oo", "Y_POSSIBLE_NAMES=lat,latitude,y", name}
	}
	summary, err := runGDAL(ctx, "ogrinfo", append([]string{"-ro", "-so", "-al", "-nomd", "-nocount", "-noextent"}, source...)...)
	if err != nil {
		return nil, place.Errorf("%w", err)
	}
	layers := strings.Split(string(summary), "\nLayer name: ")
	for _, description := range layers[1:] {
		layer := layerName.FindStringSubmatch("Layer name: " + description)
		if layer == nil || layer[2] == "None" {
			continue
		}
		options := []string{"-f", "GeoJSON", "-nlt", "CONVERT_TO_LINEAR", "/vsistdout/"}
		if !strings.Contains(description, "SRS WKT:\n(unknown)") { // With none, it must be in degrees already.
			options = append(options, "-t_srs", "EPSG:4326")
		}
		text, err := runGDAL(ctx, "ogr2ogr", slices.Concat(options, source, []string{layer[1]})...)
		if err != nil {
			return nil, place.Errorf("%w", err)
		}
		more, err := parseGeoJSON(path, string(text))
		if err != nil {
			return nil, err
		}
		features = append(features, more...)
	}
	return features, nil
}
