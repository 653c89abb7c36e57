package geo

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

// gdalInfo is the part of what "gdalinfo -json" prints that matters here.
type gdalInfo struct {
	Size             [2]float64
	GeoTransform     []float64
	CoordinateSystem struct{ WKT string }
	WGS84Extent      struct{ Coordinates [][][2]float64 } // longitude, latitude: down the west side, then round
	Bands            []gdalBand
}

type gdalBand struct {
	Type, Unit, ColorInterpretation string
	NoDataValue                     any // a number, or text such as "nan"
	Scale                           *float64
	Offset                          float64
}

var (
	verticalSystem = regexp.MustCompile(`VERT(?:CRS|_CS)\["([^"]*)"`)
	feet           = regexp.MustCompile(`(?i)foot|feet|\bft`)
	verticalUnit   = regexp.MustCompile(`(?s)(?:VERT(?:CRS|_CS)\[|AXIS\["ellipsoidal height).*?UNIT\["[^"]*",\s*([0-9.eE+-]+)`)
	metres         = regexp.MustCompile(`(?i)^(|m|met(er|re)s?)$`)
)

// describe asks GDAL about the file, and refuses one that is not an elevation model with a place on Earth.
func (e *Elevation) describe(ctx context.Context) error {
	var info gdalInfo
	err := e.raster.with(func(name, _ string) error {
		output, err := runGDAL(ctx, "gdalinfo", "-json", "-nomd", "-noct", "-norat", name)
		if err != nil {
			return err
		}
		// A file that is partly off the Earth has corners of another shape, and then no extent.
		if err := json.Unmarshal(output, &info); err != nil && len(info.Bands) == 0 {
			return fmt.Errorf("gdalinfo's answer is not understood: %w", err)
		}
		return nil
	})
	switch {
	case err != nil:
		return err
	case len(info.Bands) == 0:
		return errors.New("holds no single raster; take the heights out of it with gdal_translate")
	case info.Bands[0].ColorInterpretation == "Red" || info.Bands[0].ColorInterpretation == "Palette":
		return errors.New("holds colours, not heights; it must be an elevation model, not a picture of one")
	case len(info.GeoTransform) != 6:
		return errors.New("does not say where on Earth it lies; use a georeferenced file, such as a GeoTIFF")
	}
	if err := e.locate(&info); err != nil {
		return err
	}
	return e.readUnits(&info.Bands[0], info.CoordinateSystem.WKT)
}

func (e *Elevation) locate(info *gdalInfo) error {
	if t, system := info.GeoTransform, info.CoordinateSystem.WKT; system == "" || strings.HasPrefix(system, "ENGCRS") {
		e.centre = Position{Latitude: t[3] + t[5]*info.Size[1]/2, Longitude: t[0] + t[1]*info.Size[0]/2}
		if math.Abs(t[1]) >= minCellSize || e.centre.Validate() != nil {
			return errors.New("names no coordinate system; give it one with gdal_translate -a_srs, or convert a local grid with gdal_translate -of AAIGrid")
		}
		e.raster.options = append(e.raster.options, "-s_srs", "EPSG:4326")
		e.assumeDegrees(t[5], t[1])
		return nil
	}
	rings := info.WGS84Extent.Coordinates
	if len(rings) == 0 || len(rings[0]) < 4 {
		return errors.New("has a coordinate system that GDAL cannot turn into latitude and longitude; set the right one with gdal_translate -a_srs")
	}
	corner := func(i int) Position { return Position{Latitude: rings[0][i][1], Longitude: rings[0][i][0]} }
	e.centre = Position{
		Latitude:  (corner(0).Latitude + corner(2).Latitude) / 2,
		Longitude: corner(0).Longitude + math.Remainder(corner(2).Longitude-corner(0).Longitude, 360)/2,
	}
	e.cell = corner(0).Distance(corner(1)) / info.Size[1]
	return nil
}

func (e *Elevation) readUnits(band *gdalBand, system string) error {
	unit, declared := 1.0, 0.0 // m; the second is the vertical system's, if there is one
	if length := verticalUnit.FindStringSubmatch(system); length != nil {
		declared, _ = strconv.ParseFloat(length[1], 64)
	}
	switch {
	case feet.MatchString(band.Unit):
		unit = foot
	case !metres.MatchString(band.Unit):
		return fmt.Errorf("its values are in %s; heights must be in metres or feet", textfile.Quote(band.Unit))
	case band.Unit == "" && declared > 0:
		unit = declared
	case band.Unit == "" && feet.MatchString(system):
		e.Doubts = append(e.Doubts, "its map is in feet, and it gives its heights no unit; they are taken as metres. If they are feet, say so with gdal_edit.py -units ft")
	}
	if declared > 0 && math.Abs(unit/declared-1) > 0.01 {
		e.Doubts = append(e.Doubts, fmt.Sprintf("its values are said to be in %s, and are taken so, but its vertical coordinate system has another unit", textfile.Quote(band.Unit)))
	}
	e.raster.scale, e.raster.offset = unit, unit*band.Offset
	if band.Scale != nil {
		e.raster.scale *= *band.Scale
	}
	if band.NoDataValue == nil { // A mark that is left to be blended with real heights would come out as a valley.
		mark := "-9999"
		if band.Type == "Int16" {
			mark = "-32768"
		}
		e.raster.options = append(e.raster.options, "-srcnodata", mark)
	}
	if name := verticalSystem.FindStringSubmatch(system); name != nil {
		e.datum = textfile.Quote(name[1])
	}
	if strings.Contains(strings.ToLower(system), "ellipsoidal height") {
		e.datum = "the ellipsoid"
		e.Doubts = append(e.Doubts, "its heights are above the ellipsoid, which is up to 100 m from sea level; convert them with gdalwarp -t_srs EPSG:4326+5773")
	}
	return nil
}
