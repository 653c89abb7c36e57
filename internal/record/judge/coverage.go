package judge

import (
	"math"

	"github.com/pimppi/pimppi/internal/guidance/mission"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// Covered is how near a line counts as on it, m.
	Covered = 5.0
	// A line is measured at each metre, or at this many places if it is longer.
	mostStations = 100_000
	// leastTurn is the change of course between two lines that counts as a turn, rad.
	leastTurn = 0.5
)

// Line is a leg on which the camera was to be on, measured from end to end. Where it was flown twice, the nearer pass counts.
type Line struct {
	From     int     `json:"from_item"`
	To       int     `json:"item"`
	Length   float64 `json:"length"`   // m
	Coverage float64 `json:"coverage"` // the share of the length that was flown within Covered, 0 to 1
	Flown    float64 `json:"flown"`    // and at any distance; the errors are over that part

	ErrorRMS    float64 `json:"error_rms"`    // level, m
	ErrorMax    float64 `json:"error_max"`    // m
	AirspeedRMS float64 `json:"airspeed_rms"` // from the one that was set, m/s
	EntryRoll   float64 `json:"entry_roll"`   // rad
	// Turn is the time from the end of the line before, s; nil for the first, and for one that goes straight on.
	Turn *float64 `json:"turn"`
	Note string   `json:"note"`

	Ends [2]rollout.Vector `json:"-"`
}

// Survey sums up lines.
type Survey struct {
	Lines    int     `json:"lines"`
	Coverage float64 `json:"coverage"` // of their whole length
	ErrorRMS float64 `json:"error_rms"`

	// The worst line's:
	LeastCoverage    float64 `json:"least_coverage"`
	WorstErrorRMS    float64 `json:"worst_error_rms"`
	ErrorMax         float64 `json:"error_max"`
	WorstAirspeedRMS float64 `json:"worst_airspeed_rms"`

	Turns       int     `json:"turns"`
	MeanTurn    float64 `json:"mean_turn"` // s
	LongestTurn float64 `json:"longest_turn"`
}

// NewSurvey returns nil for no lines.
func NewSurvey(lines []Line) *Survey {
	if len(lines) == 0 {
		return nil
	}
	s := Survey{Lines: len(lines), LeastCoverage: 1}
	var length, flown float64
	for _, line := range lines {
		length, flown = length+line.Length, flown+line.Flown*line.Length
		s.Coverage += line.Coverage * line.Length
		s.ErrorRMS += line.ErrorRMS * line.ErrorRMS * line.Flown * line.Length
		s.LeastCoverage, s.WorstErrorRMS = min(s.LeastCoverage, line.Coverage), max(s.WorstErrorRMS, line.ErrorRMS)
		s.ErrorMax, s.WorstAirspeedRMS = max(s.ErrorMax, line.ErrorMax), max(s.WorstAirspeedRMS, line.AirspeedRMS)
		if line.Turn != nil {
			s.Turns, s.MeanTurn, s.LongestTurn = s.Turns+1, s.MeanTurn+*line.Turn, max(s.LongestTurn, *line.Turn)
		}
	}
	s.Coverage, s.ErrorRMS, s.MeanTurn = s.Coverage/length, math.Sqrt(s.ErrorRMS/max(flown, 1e-9)), s.MeanTurn/float64(max(s.Turns, 1))
	return &s
}

// station is the best pass of one place on a line.
type station struct {
	passed          bool
	aside, airspeed float64 // errors
}

type lineJudge struct {
	Line
	stations     []station // empty between lines
	entered      bool
	began, ended float64 // when the first station was passed, and the last so far, s

	before      rollout.Vector // the direction of the last line that was flown
	beforeEnded float64
}

func (l *lineJudge) begin(stage *mission.Stage) {
	l.Line, l.entered = Line{From: stage.FromItem, To: stage.Item, Length: Distance(stage.From, stage.To, true), Ends: [2]rollout.Vector{stage.From, stage.To}}, false
	l.stations = make([]station, int(min(max(math.Round(l.Length), 1), mostStations)))
}

func (l *lineJudge) fly(flown *stretch, stage *mission.Stage) {
	from, fromAside, length := offset(flown.from.Position, stage.From, stage.To)
	to, toAside, _ := offset(flown.to.Position, stage.From, stage.To)
	spacing := length / float64(len(l.stations))
	for i := int(max(math.Ceil(from/spacing-0.5), 0)); i < len(l.stations) && (float64(i)+0.5)*spacing < to; i++ {
		share := ((float64(i)+0.5)*spacing - from) / (to - from)
		between := func(a, b float64) float64 { return a + share*(b-a) }
		pass := station{true, math.Abs(between(fromAside, toAside)), between(flown.from.Flown.Airspeed, flown.to.Flown.Airspeed) - stage.Airspeed}
		if best := &l.stations[i]; !best.passed || pass.aside < best.aside {
			*best = pass
		}
		if l.ended = between(flown.began, flown.ended); !l.entered {
			l.entered, l.began, l.EntryRoll = true, l.ended, between(flown.from.Flown.Roll, flown.to.Flown.Roll)
		}
	}
}

// end adds the line that is being judged, if any.
func (l *lineJudge) end(lines []Line) []Line {
	if len(l.stations) == 0 {
		return lines
	}
	var aside, airspeed squares
	covered := 0
	for _, station := range l.stations {
		if station.passed {
			aside.add(station.aside)
			airspeed.add(station.airspeed)
			if l.ErrorMax = max(l.ErrorMax, station.aside); station.aside <= Covered {
				covered++
			}
		}
	}
	count := float64(len(l.stations))
	l.Coverage, l.Flown, l.ErrorRMS, l.AirspeedRMS, l.stations = float64(covered)/count, float64(aside.count)/count, aside.rms(), airspeed.rms(), nil
	if l.entered {
		direction := l.Ends[1].Sub(l.Ends[0]).Level().Scale(1 / l.Length)
		if l.before != (rollout.Vector{}) && direction.Dot(l.before) < math.Cos(leastTurn) {
			l.Turn = new(l.began - l.beforeEnded)
		}
		l.before, l.beforeEnded = direction, l.ended
	}
	return keep(lines, l.Line)
}

// withUnflown returns every line that is due, in the mission's order, and then any other that was begun.
// Of a mission that goes on for ever, each lap that has begun is due.
func (m *Mission) withUnflown(begun []Line) []Line {
	waiting := map[[2]int][]int{}
	for i, line := range begun {
		waiting[[2]int{line.From, line.To}] = append(waiting[[2]int{line.From, line.To}], i)
	}
	lines, listed := []Line{}, make([]bool, len(begun))
	for _, due := range mission.Lines(m.steps, m.rounds, mostRecords) {
		items := [2]int{m.steps[due.Before].Item.Number, m.steps[due.Index].Item.Number}
		line := Line{From: items[0], To: items[1], Length: Distance(due.From, due.To, true), Note: "not flown", Ends: [2]rollout.Vector{due.From, due.To}}
		if queue := waiting[items]; len(queue) > 0 {
			line, listed[queue[0]], waiting[items] = begun[queue[0]], true, queue[1:]
		}
		lines = append(lines, line)
	}
	for i, line := range begun {
		if !listed[i] {
			lines = keep(lines, line)
		}
	}
	return lines
}
