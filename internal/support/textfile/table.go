package textfile

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"
)

// Row is one line of a table of numbers.
type Row struct {
	Place   Place
	Numbers []float64 // in the order in which the columns were asked for
	Cells   []string  // the same, as written
}

// ReadTable calls visit with each row of a CSV file whose header names at least these columns, in
// any order and letter case. Commas, semicolons or tabs part the cells. The row is reused between calls.
func ReadTable(path string, limit int64, columns []string, visit func(Row) error) error {
	text, err := Read(path, limit)
	if err != nil {
		return err
	}
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = separator(text), -1, true
	reader.Comment = '#'
	reader.TrimLeadingSpace = reader.Comma != '\t'
	row := Row{Place{File: path}, make([]float64, len(columns)), make([]string, len(columns))}
	var indices []int
	var width int
	for {
		record, err := reader.Read()
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return Place{path, syntax.Line}.Errorf("not valid CSV: %w", syntax.Err)
		}
		if errors.Is(err, io.EOF) {
			break
		}
		row.Place.Line, _ = reader.FieldPos(0)
		switch {
		case filled(record) == 0, strings.HasPrefix(record[0], "sep="), strings.HasPrefix(record[0], "# "):
		case indices == nil:
			reader.Comment = 0 // From here on, "#" may start a spreadsheet's error, such as #REF!.
			width = filled(record)
			indices, err = findColumns(record, columns, row.Place)
		case len(record) < width || filled(record) > width:
			err = row.Place.Errorf("this row has %d cells, and the header %d; check its separators", len(record), width)
		default:
			if err = row.fill(record, indices, columns); err == nil {
				err = visit(row)
			}
		}
		if err != nil {
			return err
		}
	}
	if indices == nil {
		return Place{File: path}.Errorf("is empty; it needs a header with the columns %s", strings.Join(columns, ","))
	}
	return nil
}

// separator returns the one that the first line uses.
func separator(text string) rune {
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		if at := strings.IndexAny(line, ",;\t"); at >= 0 && line[0] != '#' {
			return rune(line[at])
		}
	}
	return ','
}

// filled counts cells up to the last that holds something.
func filled(record []string) int {
	count := len(record)
	for count > 0 && strings.TrimSpace(record[count-1]) == "" {
		count--
	}
	return count
}

func findColumns(header, columns []string, place Place) ([]int, error) {
	for i, name := range header {
		header[i] = strings.ToLower(strings.TrimSpace(name))
	}
	indices := make([]int, len(columns))
	for i, name := range columns {
		if indices[i] = slices.Index(header, name); indices[i] < 0 {
			return nil, place.Errorf("the header has no column %q; the first row must name %s", name, strings.Join(columns, ","))
		}
		if slices.Contains(header[indices[i]+1:], name) {
			return nil, place.Errorf("the header has two columns %q; keep one of the two", name)
		}
	}
	return indices, nil
}

func (r Row) fill(record []string, indices []int, columns []string) (err error) {
	for i, index := range indices {
		r.Cells[i] = strings.TrimSpace(record[index])
		if r.Numbers[i], err = Number(r.Cells[i]); err != nil {
			return r.Place.Errorf("%s %w", columns[i], err)
		}
	}
	return nil
}
