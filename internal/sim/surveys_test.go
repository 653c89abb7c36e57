package sim

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

func TestASliceOfTheSurveys(t *testing.T) {
	for _, scene := range must(Benchmark{Task: SurveyTask, First: 5, Count: 2}.Scenarios(usual())) {
		t.Run(scene.Name, func(t *testing.T) {
			t.Parallel()
			_, result := flyClean(t, scene)
			s := result.Mission.Survey
			if !result.Completed || s.Lines != surveyLines || s.LeastCoverage < 0.99 || s.WorstErrorRMS > 1.5 || s.WorstAirspeedRMS > 1 || s.MeanTurn > 36 {
				t.Errorf("completed: %v, with %+v", result.Completed, s)
			}
		})
	}
}

const mapperParameters = "params: {cruise: 22, limits.airspeed.min: 18, limits.airspeed.max: 28, limits.roll.max: 0.61}\n"

func TestALineThatTrafficCrossesIsFlownAgainAndThenHome(t *testing.T) {
	t.Parallel()
	mission := testenv.File(t, "m.txt", "QGC WPL 110\n0 1 0 16 0 0 0 0 47 8 400 1\n1 0 3 16 0 0 0 0 47.001 8 100 1\n2 0 3 206 25 0 1 0 0 0 0 1\n"+
		"3 0 3 16 0 0 0 0 47.007 8 100 1\n4 0 3 206 0 0 0 0 0 0 0 1\n5 0 3 20 0 0 0 0 0 0 0 1\n")
	trace, result := flyClean(t, must(Parse("s", fmt.Sprintf("plant: aircraft\nstart: {airspeed: 22}\nmission: %q\n", mission)+mapperParameters+
		"obstacles: [{north: 440, east: -200, down: -100, radius: 40, velocity: {east: 10}}]", usual())))
	wantEvent(t, result, "which is flown again")
	m := result.Mission
	if away := trace[len(trace)-1].State.Position.Level().Norm(); m.Lines[0].Coverage < 0.99 || len(m.Payload) != 4 || !result.Completed || away > 150 {
		t.Errorf("the line is %+v, the commands %+v, and it ends %g m from home", m.Lines[0], m.Payload, away)
	}
}

func TestALoiterIsFlownAtItsRadiusAndHeightInWind(t *testing.T) {
	t.Parallel()
	mission := testenv.File(t, "m.txt", "QGC WPL 110\n0 1 0 16 0 0 0 0 47 8 400 1\n1 0 3 31 0 -150 0 0 47.003 8 220 1\n2 0 3 16 0 0 0 0 47.003 8.007 220 1\n")
	scenario := must(Parse("s", fmt.Sprintf("plant: aircraft\nstart: {down: -100, airspeed: 22}\nwind: {east: 6, gust: 0.6}\nmission: %q\n", mission)+mapperParameters, usual()))
	trace, result := flyClean(t, scenario)
	loiter := result.Mission.Reached[0]
	circling := trace[slices.IndexFunc(trace, func(tick Tick) bool { return tick.Time.Seconds() > loiter.Time-10 })]
	// At any one moment the distance follows the gust, and so the vector unit. Half a lap does not.
	var off mean
	for _, tick := range trace {
		if before := loiter.Time - tick.Time.Seconds(); before >= 0 && before < 20 {
			off.add(math.Pow(tick.State.Position.Sub(scenario.Route.Points[0]).Level().Norm()-150, 2))
		}
	}
	t.Logf("%.2f m RMS from the circle", *off.root())
	if !result.Completed || *off.root() > 3 || math.Abs(loiter.HeightError) > 5 || circling.Command.Roll > -0.1 {
		t.Errorf("it left the loiter with %+v, after a roll of %g", loiter, circling.Command.Roll)
	}
	if slices.ContainsFunc(result.Events, func(e judge.Event) bool { return strings.Contains(e.Reason, "tightest") }) {
		t.Errorf("it said %v", result.Events)
	}
}
