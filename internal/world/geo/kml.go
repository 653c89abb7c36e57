package geo

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

type kmlPlacemark struct {
	Name string `xml:"name"`
	Data []struct {
		Name  string `xml:"name,attr"`
		Value string `xml:"value"`
	} `xml:"ExtendedData>Data"`
	SimpleData []struct {
		Name  string `xml:"name,attr"`
		Value string `xml:",chardata"`
	} `xml:"ExtendedData>SchemaData>SimpleData"`
	kmlGeometries
}

type kmlGeometries struct {
	Points   []kmlGeometry   `xml:"Point"`
	Lines    []kmlGeometry   `xml:"LineString"`
	Rings    []kmlGeometry   `xml:"LinearRing"`
	Polygons []kmlGeometry   `xml:"Polygon"`
	Groups   []kmlGeometries `xml:"MultiGeometry"`
}

type kmlGeometry struct {
	AltitudeMode string   `xml:"altitudeMode"`
	Coordinates  string   `xml:"coordinates"`
	Outline      string   `xml:"outerBoundaryIs>LinearRing>coordinates"`
	Holes        []string `xml:"innerBoundaryIs>LinearRing>coordinates"`
}

// parseKML takes the placemarks of every folder.
func parseKML(name, text string) (features []feature, err error) {
	decoder := xml.NewDecoder(strings.NewReader(text))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for isKML := false; ; {
		token, err := decoder.Token()
		place := textfile.Place{File: name}
		place.Line, _ = decoder.InputPos()
		var placemark kmlPlacemark
		start, _ := token.(xml.StartElement)
		switch element := start.Name.Local; {
		case errors.Is(err, io.EOF):
			return features, nil
		case element == "Placemark":
			isKML, err = true, decoder.DecodeElement(&placemark, &start)
		case element == "kml", element == "Document", element == "Folder":
			isKML = true
		case element == "NetworkLink":
			return nil, place.Errorf("links to another file, which is not followed; save the places themselves")
		case element != "" && !isKML:
			return nil, errOtherFormat
		}
		if err != nil {
			return nil, textfile.Place{File: name}.Errorf("not valid KML: %w; was it cut short, or edited by hand?", err)
		}
		if start.Name.Local == "Placemark" {
			f := feature{place: place, number: len(features) + 1}
			if err := f.readKML(&placemark); err != nil {
				return nil, err
			}
			features = append(features, f)
		}
	}
}

func (f *feature) readKML(placemark *kmlPlacemark) error {
	f.setTag("name", placemark.Name)
	for _, data := range placemark.Data {
		f.setTag(data.Name, data.Value)
	}
	for _, data := range placemark.SimpleData {
		f.setTag(data.Name, data.Value)
	}
	return f.addKML(&placemark.kmlGeometries)
}

func (f *feature) addKML(group *kmlGeometries) error {
	for kind, geometries := range [...][]kmlGeometry{pointPart: group.Points, linePart: append(group.Lines, group.Rings...), polygonPart: group.Polygons} {
		for _, geometry := range geometries {
			p := part{kind: partKind(kind), z: map[string]zMeaning{"relativeToGround": zOverGround, "absolute": zOverSea}[strings.TrimSpace(geometry.AltitudeMode)]}
			for _, ring := range append([]string{geometry.Coordinates + geometry.Outline}, geometry.Holes...) {
				positions, err := f.kmlPositions(ring)
				if err != nil {
					return err
				}
				p.holes = append(p.holes, positions)
			}
			p.points, p.holes = p.holes[0], p.holes[1:]
			if err := f.add(p); err != nil {
				return err
			}
		}
	}
	for i := range group.Groups {
		if err := f.addKML(&group.Groups[i]); err != nil {
			return err
		}
	}
	return nil
}

// The standard forbids spaces round a comma, but Google Earth takes them, and so files have them.
var spacedComma = regexp.MustCompile(`\s*,\s*`)

func (f *feature) kmlPositions(text string) (positions []Position, err error) {
	for tuple := range strings.FieldsSeq(spacedComma.ReplaceAllString(text, ",")) {
		var numbers [3]float64
		words := strings.Split(tuple, ",")
		if len(words) < 2 || len(words) > len(numbers) {
			return nil, f.errorf("%s is not a position; write longitude,latitude with decimal points, and a space before the next", textfile.Quote(tuple))
		}
		for i, word := range words {
			if numbers[i], err = textfile.Number(word); err != nil {
				return nil, f.errorf("a coordinate %w", err)
			}
		}
		positions = append(positions, Position{Latitude: numbers[1], Longitude: numbers[0], Altitude: numbers[2]})
	}
	return positions, nil
}

// unzipKML returns the text of a KMZ, which is that of the first KML in it.
func unzipKML(path string, limit int64) (string, error) {
	place := textfile.Place{File: path}
	archive, err := zip.OpenReader(path)
	if err != nil {
		return "", place.Errorf("cannot be unzipped: %w", textfile.Cause(err))
	}
	defer archive.Close()
	for _, file := range archive.File {
		if !strings.EqualFold(filepath.Ext(file.Name), ".kml") || strings.HasPrefix(filepath.Base(file.Name), ".") {
			continue
		}
		if file.UncompressedSize64 > uint64(limit) { // The reader holds the file to its stated size.
			return "", place.Errorf("is larger than the limit of %d MiB once it is unzipped", limit/textfile.MiB)
		}
		var data []byte
		packed, err := file.Open()
		if err == nil {
			data, err = io.ReadAll(packed)
		}
		if err != nil {
			return "", place.Errorf("cannot be unzipped: %w", err)
		}
		return textfile.Decode(path, data)
	}
	return "", place.Errorf("holds no KML file")
}
