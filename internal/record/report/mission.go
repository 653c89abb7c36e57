package report

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot/vg/draw"

	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// mostRows bounds each of a mission's tables, and mostPhotographs the marks on the map.
const mostRows, mostPhotographs = 1000, 2000

// wellCovered is the share of a line, or of a survey, under which the report points it out.
const wellCovered = 0.99

var photographAmber = color.NRGBA{0xb8, 0x86, 0x0b, 0xff}

// table is one of the page's.
type table struct {
	ID, Title string
	Heads     []string
	Rows      []row
	Omitted   int // rows at the end
}

type row struct {
	Alarm bool
	Cells []string
}

func (t *table) add(alarm bool, cells ...string) {
	if len(t.Rows) == mostRows {
		t.Omitted++
		return
	}
	t.Rows = append(t.Rows, row{alarm, cells})
}

// MissionFigures words the survey and the payload of a mission, where it has any.
func MissionFigures(record *judge.MissionRecord) (figures []Figure) {
	if record == nil {
		return nil
	}
	if len(record.Payload) > 0 {
		figures = append(figures, Figuref("Payload", "%d commands, for %d photographs", len(record.Payload), len(record.Photographs)))
	}
	return append(figures, SurveyFigures(record.Survey)...)
}

// Uncovered ends a summary's first line. It is empty unless a mission's lines were not well covered.
func Uncovered(record *judge.MissionRecord) string {
	if record == nil || record.Survey == nil || record.Survey.Coverage >= wellCovered {
		return ""
	}
	return "; NOT COVERED: only " + percent(record.Survey.Coverage) + " of the survey lines"
}

// SurveyFigures words a survey, which may be nil.
func SurveyFigures(s *judge.Survey) []Figure {
	if s == nil {
		return nil
	}
	figures := []Figure{
		Figuref("Coverage", "%s of %d whole lines within %g m; the worst %s", percent(s.Coverage), s.Lines, judge.Covered, percent(s.LeastCoverage)),
		Figuref("Off the lines", "%.2f m RMS, %.2f m on the worst, and %.1f m at most", s.ErrorRMS, s.WorstErrorRMS, s.ErrorMax),
		Figuref("Airspeed on the lines", "within %.2f m/s RMS on the worst", s.WorstAirspeedRMS),
	}
	if s.Turns > 0 {
		figures = append(figures, Figuref("Turns", "%.1f s on average, and %.1f s at most", s.MeanTurn, s.LongestTurn))
	}
	return figures
}

// percent rounds down, so that 100 % means all.
func percent(share float64) string { return fmt.Sprintf("%.1f %%", math.Floor(1000*share+1e-9)/10) }

func missionTables(record *judge.MissionRecord) []table {
	if record == nil {
		return nil
	}
	lines := table{ID: "lines", Title: "Survey lines", Heads: []string{
		"Items", "Length, m", fmt.Sprintf("Within %g m", judge.Covered), "RMS, m", "Worst, m", "Airspeed RMS, m/s", "Roll at the start, °", "Turn before, s", "",
	}}
	for _, line := range record.Lines {
		turn := ""
		if line.Turn != nil {
			turn = fmt.Sprintf("%.1f", *line.Turn)
		}
		lines.add(line.Coverage < wellCovered, fmt.Sprintf("%d to %d", line.From, line.To), fmt.Sprintf("%.0f", line.Length), percent(line.Coverage),
			fmt.Sprintf("%.2f", line.ErrorRMS), fmt.Sprintf("%.1f", line.ErrorMax), fmt.Sprintf("%.2f", line.AirspeedRMS),
			fmt.Sprintf("%.1f", line.EntryRoll*180/math.Pi), turn, line.Note)
	}
	items := table{ID: "items", Title: "Mission items", Heads: []string{"Item", "What", "Outcome", "Times", ""}}
	for _, item := range record.Items {
		items.add(item.Failed(), fmt.Sprint(item.Item), item.What, string(item.Outcome), fmt.Sprint(item.Times), item.Note)
	}
	passes := table{ID: "passes", Title: "Passes", Heads: []string{"Item", "Time, s", "Distance, m", "Height, m", "Above the item's, m"}}
	for _, pass := range record.Reached {
		passes.add(false, fmt.Sprint(pass.Item), fmt.Sprintf("%.1f", pass.Time), fmt.Sprintf("%.1f", pass.Distance), fmt.Sprintf("%.1f", pass.Height), fmt.Sprintf("%+.1f", pass.HeightError))
	}
	payload := table{ID: "payload", Title: "Payload commands", Heads: []string{"Item", "Time, s", "Command", "North, m", "East, m"}}
	for _, sent := range record.Payload {
		payload.add(false, fmt.Sprint(sent.Item), fmt.Sprintf("%.1f", sent.Time), fmt.Sprint(sent.Command), fmt.Sprintf("%.0f", sent.North), fmt.Sprintf("%.0f", sent.East))
	}
	return []table{lines, items, passes, payload}
}

// photographs marks where the camera fired, and reports whether it did.
func (c *chart) photographs(record *judge.MissionRecord) bool {
	if record == nil || len(record.Photographs) == 0 {
		return false
	}
	var places []rollout.Vector
	for i := 0; i < len(record.Photographs); i += 1 + len(record.Photographs)/mostPhotographs {
		places = append(places, rollout.Vector{North: record.Photographs[i].North, East: record.Photographs[i].East})
	}
	c.dots(onMap(places...), draw.GlyphStyle{Color: photographAmber, Radius: 1.6, Shape: draw.BoxGlyph{}})
	return true
}
