package sim

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/world/clearance"
)

const (
	minTicks     = 3 // for a second difference
	settlingTime = 20 * time.Second
)

// Metrics are the paper's measures of a flight or of many. One that does not apply is nil.
type Metrics struct {
	Clearance    *float64  `json:"clearance"`     // least, from a sphere's surface or the ground, m
	MeanDistance float64   `json:"mean_distance"` // to the goal, m; level with a terrain band
	InBand       *float64  `json:"in_band"`       // share of ticks, 0 to 1
	PitchRMS     *float64  `json:"pitch_rms"`     // of the command while circling, rad
	Residuals    Residuals `json:"residuals"`
}

// Result is the verdict on one flight.
type Result struct {
	Name string `json:"name"`
	judge.Verdict
	Duration float64  `json:"duration"` // s
	Ticks    int      `json:"ticks"`
	Arrival  *float64 `json:"arrival"` // when it first came within two turn radii of the goal, s
	Metrics

	// The rest is what guidance said, which Score cannot tell from a trace.
	Mission     *MissionResult `json:"mission"` // nil with none
	Events      []judge.Event  `json:"events"`
	UnsafeTicks int            `json:"unsafe_ticks"` // at which no plan was safe
	WayOut      WayOutUse      `json:"way_out"`
	Routes      *RouteUse      `json:"routes"` // nil where no route was needed, or asked for
	Return      *ReturnResult  `json:"return"` // nil with none

	GivingWayTicks int `json:"giving_way_ticks,omitempty"`
	// Unavoided is the separation of the same flight with no avoidance. Only an encounter of the campaign has it.
	Unavoided *judge.Separation `json:"unavoided,omitempty"`

	Handling *Handling `json:"handling,omitempty"` // nil with neither a data sheet nor a program
}

// Score judges a flight of this scenario from its trace alone, which has at least one tick.
func (s *Scenario) Score(trace Trace) Result {
	end := trace[len(trace)-1].Time
	result := Result{Name: s.Name, Duration: end.Seconds(), Ticks: len(trace), Events: []judge.Event{}, WayOut: WayOutUse{Ticks: len(trace)}}
	result.Verdict = s.verdict(trace)
	if result.Closest != nil {
		result.Clearance = &result.Closest.Clearance
	}
	result.Residuals = trace.residuals(s.limits())

	var distance, inBand, pitchSquared mean
	arrivalRadius := judge.GoalRadius(s.inWind())
	circlingFrom := time.Duration(math.MaxInt64)
	for _, tick := range trace {
		away := judge.Distance(tick.State.Position, s.Goal, s.FollowsTerrain())
		distance.add(away)
		if s.Mission == nil && result.Arrival == nil && away <= arrivalRadius {
			result.Arrival, circlingFrom = new(tick.Time.Seconds()), max(tick.Time+settlingTime, end/2)
		}
		if tick.Time >= circlingFrom {
			pitchSquared.add(tick.Command.Pitch * tick.Command.Pitch)
		}
		if s.Terrain != nil {
			inBand.addShare(s.Band().Excess(clearance.Height(s.Terrain, tick.State.Position)) == 0)
		}
	}
	result.MeanDistance, result.InBand, result.PitchRMS = *distance.value(), inBand.value(), pitchSquared.root()
	if result.Complete(judge.GoalShortfall(result.Arrival != nil)); s.Mission != nil {
		result.Complete(judge.MissionShortfall(0, s.waypointsAhead(trace), false))
	}
	return result
}

func (s *Scenario) verdict(trace Trace) judge.Verdict {
	var flight judge.Judge
	moment := judge.Moment{
		World:          new(s.World()),
		AircraftRadius: s.Params.Settings.Guidance.Planner.Margins.AircraftRadius,
		HomeFloor:      new(s.HomeFloor()),
		Name:           func(i int) string { return judge.ObstacleName(s.obstacleID(i), i) },
	}
	for _, tick := range trace {
		moment.Seconds, moment.Position = tick.Time.Seconds(), tick.State.Position
		for i, obstacle := range s.Obstacles {
			moment.World.Obstacles[i] = obstacle.After(moment.Seconds)
		}
		flight.See(moment)
	}
	verdict := flight.Verdict()
	verdict.Separation = s.separation(trace)
	return verdict
}

// waypointsAhead counts from the first that the trace does not pass in its turn.
func (s *Scenario) waypointsAhead(trace Trace) int {
	ahead, numbers, radius := s.Route.Points, s.Route.Numbers, judge.WaypointRadius(&s.Params.Settings.Guidance)
	own := map[int]float64{} // of a loiter, or of acceptance
	for _, step := range s.Route.Steps {
		own[step.Item.Number] = step.Radius
	}
	for _, tick := range trace {
		for len(ahead) > 0 && judge.Distance(tick.State.Position, ahead[0], s.FollowsTerrain()) <= radius+own[numbers[0]] {
			ahead, numbers = ahead[1:], numbers[1:]
		}
	}
	return min(len(ahead), len(s.Mission.Waypoints))
}

type mean struct {
	sum   float64
	count int
}

func (m *mean) add(value float64) { m.sum, m.count = m.sum+value, m.count+1 }

func (m *mean) addShare(holds bool) {
	if m.count++; holds {
		m.sum++
	}
}

// value is nil for the mean of nothing.
func (m *mean) value() *float64 {
	if m.count == 0 {
		return nil
	}
	return new(m.sum / float64(m.count))
}

func (m *mean) root() *float64 {
	if m.count == 0 {
		return nil
	}
	return new(math.Sqrt(*m.value()))
}
