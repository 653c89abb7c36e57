package paper

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/pimppi/pimppi/internal/sim"
)

// Table is one benchmark's half of one of the paper's tables.
type Table struct {
	Title   string   `json:"title"`
	Note    string   `json:"note"`
	Task    sim.Task `json:"task"`
	Columns []Column `json:"columns"`
	Rows    []Row    `json:"rows"`
}

// Column is a planner, and how many scenes it flew.
type Column struct {
	Planner string `json:"planner"`
	Count   int    `json:"count"`
}

// Row is a metric, with a cell for each column.
type Row struct {
	Metric string `json:"metric"`
	Cells  []Cell `json:"cells"`
}

// Cell is our figure beside the paper's, if that has one.
type Cell struct {
	Estimate
	Published json.Number `json:"published,omitempty"`
}

// Tables returns the tables, with a column for each planner that has flown.
func (s *Study) Tables() (tables []Table) {
	for _, layout := range layouts {
		for t, task := range Tasks {
			table := Table{Title: layout.title, Note: layout.note, Task: task}
			for _, metric := range layout.metrics {
				table.Rows = append(table.Rows, Row{Metric: metric.name})
			}
			for _, column := range layout.columns {
				if results := s.results(task, column.variant); len(results) > 0 {
					table.add(column.variant, results, layout.metrics, strings.Fields(column.published[t]))
				}
			}
			if len(table.Columns) > 0 {
				tables = append(tables, table)
			}
		}
	}
	return tables
}

func (t *Table) add(planner string, results []*sim.Result, metrics []metric, published []string) {
	t.Columns = append(t.Columns, Column{planner, len(results)})
	for i, metric := range metrics {
		values := make([]float64, len(results))
		for k, result := range results {
			values[k] = metric.of(result)
		}
		cell := Cell{Estimate: metric.estimate(values)}
		if len(published) > 0 {
			cell.Published = json.Number(published[i])
		}
		t.Rows[i].Cells = append(t.Rows[i].Cells, cell)
	}
}

// Ours returns the figure as text.
func (c Cell) Ours() string { return brief(c.Value) }

// Interval returns the confidence interval as text, or nothing if every flight gave 0.
func (c Cell) Interval() string {
	if brief(c.High) == "0" {
		return ""
	}
	return brief(c.Low) + "–" + brief(c.High)
}

// brief keeps two or three digits, and takes rounding error for 0.
func brief(x float64) string {
	switch {
	case x < 1e-9:
		return "0"
	case x >= 99.95:
		return strconv.FormatFloat(x, 'f', 0, 64)
	case x >= 1:
		return strconv.FormatFloat(x, 'g', 3, 64)
	}
	return strings.Replace(strconv.FormatFloat(x, 'g', 2, 64), "e-0", "e-", 1)
}

// WriteMarkdown writes each cell as: ours (interval) *published*.
func WriteMarkdown(to io.Writer, tables []Table) error {
	var text strings.Builder
	for _, table := range tables {
		fmt.Fprintf(&text, "\n### %s, %s: %s\n\n| |", table.Title, table.Task, table.Note)
		for _, column := range table.Columns {
			fmt.Fprintf(&text, " `%s`, n = %d |", column.Planner, column.Count)
		}
		text.WriteString("\n|---|" + strings.Repeat("---|", len(table.Columns)) + "\n")
		for _, row := range table.Rows {
			text.WriteString("| " + row.Metric + " |")
			for _, cell := range row.Cells {
				text.WriteString(" **" + cell.Ours() + "**")
				if interval := cell.Interval(); interval != "" {
					text.WriteString(" (" + interval + ")")
				}
				if cell.Published != "" {
					text.WriteString(" *" + cell.Published.String() + "*")
				}
				text.WriteString(" |")
			}
			text.WriteString("\n")
		}
	}
	_, err := io.WriteString(to, text.String())
	return err
}
