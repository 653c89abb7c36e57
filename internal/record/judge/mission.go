package judge

import (
	"math"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/guidance/mission"
	"github.com/pimppi/pimppi/internal/world/geo"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	// mostRecords bounds each list of a mission's record. Later entries are left out.
	mostRecords = 20_000
	// The middle of a leg of at least longLeg metres leaves out legEnd at each end.
	longLeg, legEnd = 600.0, 250.0
)

// Outcomes that guidance never reports.
const (
	NotFlown  mission.Outcome = "not flown"
	NotComeTo mission.Outcome = "not come to"
)

// MissionRecord is what became of a mission's items.
type MissionRecord struct {
	Items   []ItemOutcome `json:"items"`
	Reached []Pass        `json:"reached"` // one that a jump repeats counts each time
	Payload []Command     `json:"payload"`
	// Photographs are where the camera fires, if it obeys the commands.
	Photographs []Place `json:"photographs"`
	Lines       []Line  `json:"lines"`
	Survey      *Survey `json:"survey"` // nil with no line
	// CrossTrackRMS is the level distance from the line on the middle of the long legs, m; nil with none.
	CrossTrackRMS *float64 `json:"cross_track_rms"`
	LongLegs      int      `json:"long_legs"`
}

// ItemOutcome is the last outcome of an item.
type ItemOutcome struct {
	Item    int             `json:"item"`
	What    string          `json:"what"`
	Outcome mission.Outcome `json:"outcome"`
	Times   int             `json:"times"` // that it has had this outcome
	Note    string          `json:"note"`
}

// Failed reports an item that the author wanted, and that was given up in flight.
func (i ItemOutcome) Failed() bool {
	return i.Outcome == mission.Skipped || i.Outcome == mission.NotSent
}

// Pass is where the aircraft came nearest to a waypoint, or where it had done a loiter.
type Pass struct {
	Item        int     `json:"item"`
	Time        float64 `json:"time"`         // s
	Distance    float64 `json:"distance"`     // level, from the waypoint or the circle, m
	Height      float64 `json:"height"`       // above the origin, m
	HeightError float64 `json:"height_error"` // above the item's, m
}

// Place is a moment of the flight, in seconds and metres.
type Place struct {
	Time  float64 `json:"time"`
	North float64 `json:"north"`
	East  float64 `json:"east"`
	Down  float64 `json:"down"`
}

func newPlace(seconds float64, at rollout.Vector) Place {
	return Place{seconds, at.North, at.East, at.Down}
}

// Command is a payload command, and where it was sent.
type Command struct {
	Item    int `json:"item"`
	Command int `json:"command"` // MAV_CMD
	Place
}

// Mission measures the flight of one mission from the aircraft's track. The zero value is ready.
type Mission struct {
	record MissionRecord
	steps  []geo.Step
	rounds map[int]int // how often each jump has been come to, by index

	begun   bool
	seconds float64
	state   rollout.State
	stage   mission.Stage // in force since then, or the zero value

	nearest  approach   // to the stage's place
	closing  []approach // places that guidance has left, and the aircraft still nears
	from     *rollout.Vector
	middle   squares // of this leg
	middles  squares
	line     lineJudge
	sequence uint64
	camera   camera
}

type approach struct {
	Pass
	to    rollout.Vector
	index int // in Reached
}

type squares struct {
	sum   float64
	count int
}

func (s *squares) add(value float64)  { s.sum, s.count = s.sum+value*value, s.count+1 }
func (s *squares) join(other squares) { s.sum, s.count = s.sum+other.sum, s.count+other.count }
func (s squares) rms() float64        { return math.Sqrt(s.sum / float64(max(s.count, 1))) }

func keep[T any](list []T, entry T) []T {
	if len(list) < mostRecords {
		return append(list, entry)
	}
	return list
}

// Begin takes the mission that guidance was given. Another than the last starts the record afresh.
func (m *Mission) Begin(steps []geo.Step) {
	if !geo.SameMission(m.steps, steps) {
		*m = Mission{sequence: m.sequence, rounds: map[int]int{}}
		for _, step := range steps {
			item := ItemOutcome{Item: step.Item.Number, What: step.Item.Label(), Outcome: NotComeTo, Note: step.Omitted}
			if step.Omitted != "" {
				item.Outcome = NotFlown
			}
			m.record.Items = append(m.record.Items, item)
		}
	}
	m.steps = steps
}

// See takes a tick: the aircraft's state, what guidance then said, and whether its setpoints are flown.
func (m *Mission) See(seconds float64, state rollout.State, progress *mission.Progress, steering bool) {
	if m.steps == nil {
		return
	}
	if !m.begun {
		m.begun, m.seconds, m.state, m.from = true, seconds, state, new(state.Position)
	}
	flown := stretch{m.seconds, seconds, m.state, state}
	m.measure(&flown, steering)
	for _, event := range progress.Events {
		m.note(seconds, state.Position, event)
	}
	for _, command := range progress.Commands {
		if command.Sequence > m.sequence {
			m.sequence = command.Sequence
			m.record.Payload = keep(m.record.Payload, Command{command.Item.Number, command.Item.Command, newPlace(seconds, state.Position)})
			m.record.Photographs = m.camera.obey(m.record.Photographs, &command.Item, seconds, state.Position)
		}
	}
	if stage := progress.Stage; stage.Serial != m.stage.Serial {
		m.record.Lines = m.line.end(m.record.Lines)
		m.nearest, m.middle = approach{Pass: Pass{Item: stage.Item, Distance: math.Inf(1)}, to: stage.To}, squares{}
		if stage.Line {
			if m.line.begin(&stage); m.stage.OnLine && stage.OnLine {
				m.line.fly(&flown, &stage) // The camera has stayed on.
			}
		}
	}
	m.seconds, m.state, m.stage, m.nearest.to = seconds, state, progress.Stage, progress.Stage.To
}

// stretch is the flight between two ticks, which is taken as straight.
type stretch struct {
	began, ended float64 // s
	from, to     rollout.State
}

func (s *stretch) at(share float64) (seconds float64, position rollout.Vector) {
	return s.began + share*(s.ended-s.began), s.from.Position.Add(s.to.Position.Sub(s.from.Position).Scale(share))
}

// nearer takes the nearest point of a stretch, if that is the nearest so far.
func (a *approach) nearer(flown *stretch) bool {
	way := flown.to.Position.Sub(flown.from.Position).Level()
	seconds, at := flown.at(min(max(a.to.Sub(flown.from.Position).Dot(way)/max(way.Dot(way), 1e-12), 0), 1))
	distance := Distance(at, a.to, true)
	if distance >= a.Distance {
		return false
	}
	a.Pass = Pass{a.Item, seconds, distance, 0 - at.Down, a.to.Down - at.Down}
	return true
}

func (m *Mission) measure(flown *stretch, steering bool) {
	m.record.Photographs = m.camera.fly(m.record.Photographs, flown)
	closing := m.closing[:0]
	for _, left := range m.closing {
		if left.nearer(flown) {
			m.record.Reached[left.index], closing = left.Pass, append(closing, left)
		}
	}
	if m.closing = closing; m.stage.Serial == 0 {
		return
	}
	if m.nearest.nearer(flown); m.stage.Leaving {
		m.nearest.Distance = math.Inf(1)
	}
	if m.stage.OnLine {
		m.line.fly(flown, &m.stage)
	}
	if !steering {
		m.from = nil
	} else if m.from != nil && m.stage.Radius == 0 {
		along, aside, length := offset(flown.to.Position, *m.from, m.stage.To)
		if length >= longLeg && along >= legEnd && along <= length-legEnd {
			m.middle.add(aside)
		}
	}
}

// offset returns how far a position is along a line and to its right, and the line's length. All are level.
func offset(position, from, to rollout.Vector) (along, aside, length float64) {
	way, away := to.Sub(from).Level(), position.Sub(from)
	length = max(way.Norm(), 1e-9)
	return away.Dot(way) / length, (way.North*away.East - way.East*away.North) / length, length
}

func (m *Mission) note(seconds float64, position rollout.Vector, event mission.Event) {
	if i := slices.IndexFunc(m.record.Items, func(item ItemOutcome) bool { return item.Item == event.Item }); i >= 0 {
		item := &m.record.Items[i]
		if m.steps[i].Action == geo.Jump {
			m.rounds[i]++
		}
		switch {
		case event.Outcome == mission.LeftLine:
			m.line.Note = strings.TrimPrefix(m.line.Note+"; left "+event.Note, "; ")
			return
		case event.Outcome != item.Outcome:
			item.Outcome, item.Times = event.Outcome, 0
		}
		item.Times, item.Note = item.Times+1, event.Note
	}
	if event.Outcome == mission.Skipped {
		m.from = nil
	}
	if event.Outcome != mission.Reached || len(m.record.Reached) == mostRecords {
		return
	}
	pass, to := m.nearest, m.stage.To
	if m.from = &to; m.stage.Radius > 0 {
		pass.Pass = Pass{event.Item, seconds, math.Abs(Distance(position, to, true) - m.stage.Radius), 0 - position.Down, to.Down - position.Down}
		m.from = nil
	} else {
		pass.index = len(m.record.Reached)
		m.closing = append(m.closing, pass)
	}
	if m.record.Reached = append(m.record.Reached, pass.Pass); m.middle.count > 0 {
		m.middles.join(m.middle)
		m.record.LongLegs++
	}
}

// Record returns the flight so far, or nil with no mission. Every line counts whole, flown or not.
func (m *Mission) Record() *MissionRecord {
	if m.steps == nil {
		return nil
	}
	record, line := m.record, m.line
	record.Lines = m.withUnflown(line.end(slices.Clone(record.Lines)))
	record.Reached, record.Payload = append([]Pass{}, record.Reached...), append([]Command{}, record.Payload...)
	record.Photographs, record.Survey = append([]Place{}, record.Photographs...), NewSurvey(record.Lines)
	if m.middles.count > 0 {
		record.CrossTrackRMS = new(m.middles.rms())
	}
	return &record
}
