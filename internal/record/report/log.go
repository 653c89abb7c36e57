package report

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/wellclear"
	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/internal/record/bag"
	"github.com/pimppi/pimppi/internal/record/judge"
	"github.com/pimppi/pimppi/internal/world/clearance"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// A leg between ticks that are further apart than this, in seconds, is not known to be straight.
const longestLeg = 1.5

// Log gathers what a report shows, in memory that does not grow with the flight. The zero value is ready.
type Log struct {
	timeline bag.Timeline
	duration float64 // s
	seen     float64 // when the position was last known, s
	odometry *guidance.Odometry
	airspeed float64 // as sensed, or 0

	recorded     *bag.Tick // beside the next tick
	showRecorded bool

	track    thinned[rollout.Vector]
	frames   thinned[frame]
	height   series
	band     [2]series
	commands [mppi.Channels]commandLog
	tickTime series // ms
	scene    scene
	traffic  traffic
	judge    judge.Judge
	errand   errand
	mission  judge.Mission
	events   events
}

// moment is one tick, from guidance or from a trace.
type moment struct {
	clock     time.Duration // guidance's
	seconds   float64       // flown
	state     *rollout.State
	hasFlown  bool // whether the state has its Flown
	output    *guidance.Output
	took      time.Duration    // 0 if unknown
	recorded  *rollout.Command // where it is not the command shown
	world     rollout.World
	obstacles []guidance.Obstacle
	traffic   []wellclear.Intruder
	config    *guidance.Config
	homeFloor *float64
	straight  bool // the way from the last position, however long ago that was
}

// Tap is a guidance.Tap that fills the log.
func (l *Log) Tap(driver guidance.Driver) guidance.Driver { return tap{l, driver} }

// Beside gives the recorded outcome of the next tick, or nil. It is shown in place of guidance's, or else next to it.
func (l *Log) Beside(recorded *bag.Tick, inPlace bool) {
	l.recorded, l.showRecorded = recorded, inPlace
}

// Note adds an event at the present time.
func (l *Log) Note(text string) { l.events.Add(l.duration, text, false) }

// Verdict judges the flight so far, against the world as guidance knew it.
func (l *Log) Verdict() judge.Verdict {
	verdict := l.judge.Verdict()
	verdict.Separation = l.traffic.lookout.Separation
	verdict.Complete(l.errand.shortfall())
	return verdict
}

// Mission returns what became of the last mission, or nil with none.
func (l *Log) Mission() *judge.MissionRecord { return l.mission.Record() }

// JudgeAfresh leaves the flight so far out of the verdict, but for the goal or the waypoints that it has reached.
func (l *Log) JudgeAfresh() { l.judge, l.traffic.lookout = judge.Judge{}, judge.Lookout{} }

// StateOf returns the state that odometry shows, in a wind.
func StateOf(odometry guidance.Odometry, wind rollout.Vector) rollout.State {
	air := odometry.Velocity.Sub(wind)
	state := rollout.State{Position: odometry.Position, Yaw: odometry.Yaw, Flown: rollout.Command{Airspeed: air.Norm(), Roll: odometry.Roll}}
	if level := air.Level().Norm(); level > mppi.MinAirspeed {
		state.Yaw, state.Flown.Pitch = math.Atan2(air.East, air.North), math.Atan2(-air.Down, level)
	}
	return state
}

type tap struct {
	*Log
	driver guidance.Driver
}

func (t tap) Take(now time.Duration, input guidance.Input) error {
	t.duration = t.timeline.At(now).Seconds()
	if err := t.driver.Take(now, input); err != nil {
		t.events.refused(t.duration, err)
		return err
	}
	switch input := input.(type) {
	case guidance.Odometry:
		t.odometry = &input
	case guidance.AirData:
		t.airspeed = input.Airspeed
	case guidance.Goal:
		t.scene.aim([]rollout.Vector{input.Position}, input.KeepHeight)
	case guidance.Route:
		t.found(input)
	case guidance.Path:
		t.scene.aim(input.Waypoints, input.KeepHeight)
	case guidance.Mission:
		t.scene.aim(input.Outline, false)
		t.mission.Begin(input.Steps)
	}
	t.errand.take(input)
	t.events.took(t.duration, input)
	return nil
}

func (t tap) Drop(cause error) {
	t.events.refused(t.duration, cause)
	t.driver.Drop(cause)
}

func (t tap) Tick(now time.Duration) guidance.Output {
	began := time.Now()
	output := t.driver.Tick(now)
	m := moment{clock: now, seconds: t.timeline.At(now).Seconds(), output: &output, took: time.Since(began), hasFlown: true, config: &guidance.Config{}}
	if output.Picture.Known() {
		m.world, m.obstacles, m.config = output.Picture.World(), output.Picture.Obstacles(), output.Picture.Config()
		m.homeFloor, m.traffic = new(output.Picture.HomeFloor()), output.Picture.Traffic()
	}
	switch recorded := t.recorded; {
	case recorded == nil:
	case t.showRecorded:
		m.output, m.took = &recorded.Output, recorded.Took
	case recorded.HasSetpoint:
		m.recorded = &recorded.Setpoint.Command
	}
	if t.odometry != nil && m.output.Status.State != guidance.Stale {
		if m.state = new(StateOf(*t.odometry, m.output.Status.Wind)); t.airspeed > 0 {
			m.state.Flown.Airspeed = t.airspeed
		}
	}
	t.events.ticked(m.seconds, &m.output.Status)
	if home := &m.output.Status.WayHome; home.Returning {
		t.scene.aim([]rollout.Vector{home.To}, false)
	}
	t.events.Mission(m.seconds, m.output.Mission.Events)
	t.errand.see(&m)
	if m.state != nil {
		t.mission.See(m.seconds, *m.state, &m.output.Mission, m.output.HasSetpoint && m.output.Status.State != guidance.Standby)
	}
	t.add(&m)
	return output
}

func (l *Log) add(m *moment) {
	l.duration = m.seconds
	height, floor, ceiling := math.NaN(), math.NaN(), math.NaN()
	if m.state != nil {
		at := m.state.Position
		l.scene.see(m)
		l.traffic.see(m)
		if l.track.due(m.seconds) {
			l.track.add(m.seconds, at, mostTrackPoints)
		}
		// A recording has a plan only at some ticks, so a frame waits for one.
		if l.frames.due(m.seconds) && (len(m.output.Plan) > 0 || !m.output.HasSetpoint || m.took == 0) {
			l.frames.add(m.seconds, l.newFrame(m), mostFrames)
		}
		l.judgeMoment(m)
		if height = heightOf(at, m.world.Terrain); m.world.Terrain != nil {
			floor, ceiling = m.world.Band.Min, m.world.Band.Max
		}
	}
	l.height.add(m.seconds, height)
	l.band[0].add(m.seconds, floor)
	l.band[1].add(m.seconds, ceiling)
	for channel := range l.commands {
		l.commands[channel].add(m, channel)
	}
	if m.took > 0 {
		l.tickTime.add(m.seconds, m.took.Seconds()*1e3)
	}
}

func (l *Log) judgeMoment(m *moment) {
	world, before := m.world, l.judge.Failure()
	world.Obstacles = make([]rollout.Obstacle, len(m.obstacles))
	for i := range m.obstacles {
		world.Obstacles[i] = m.obstacles[i].Obstacle
	}
	l.judge.See(judge.Moment{
		Seconds: m.seconds, Position: m.state.Position, World: &world, HomeFloor: m.homeFloor, AircraftRadius: m.config.Planner.Margins.AircraftRadius,
		Gap: !m.straight && m.seconds-l.seen > longestLeg, Standby: !m.output.HasSetpoint || m.output.Status.State == guidance.Standby,
		Name: func(i int) string {
			if id := m.obstacles[i].ID; id != "" {
				return judge.ObstacleName(id, i)
			}
			return "an obstacle" // Guidance's order is not the sender's.
		},
	})
	if l.seen = m.seconds; l.judge.Failure() != before {
		l.events.Add(m.seconds, l.judge.Failure(), true)
	}
}

// heightOf is above the ground or, with none, above down = 0.
func heightOf(at rollout.Vector, terrain *rollout.Terrain) float64 {
	if terrain == nil {
		return -at.Down
	}
	return clearance.Height(terrain, at)
}

// Retrace returns a function that adds a tick of which only the state and the command are known.
// The world's obstacles are as at time 0, and the ids name the first of them.
func (l *Log) Retrace(config *guidance.Config, world rollout.World, ids []string, homeFloor float64, targets []rollout.Vector) func(time.Duration, rollout.State, rollout.Command) {
	l.scene.aim(targets, false)
	output := guidance.Output{HasSetpoint: true, Setpoint: guidance.Setpoint{Limits: config.Planner.Limits}, Status: guidance.Status{State: guidance.Flying}}
	m := moment{output: &output, world: world, obstacles: make([]guidance.Obstacle, len(world.Obstacles)), config: config, homeFloor: &homeFloor, straight: true}
	for i, id := range ids {
		m.obstacles[i].ID = id
	}
	return func(now time.Duration, state rollout.State, command rollout.Command) {
		m.clock, m.seconds, m.state, output.Setpoint.Command = now, now.Seconds(), &state, command
		m.hasFlown = state.Flown != rollout.Command{}
		for i, obstacle := range world.Obstacles {
			m.obstacles[i].Obstacle = obstacle.After(m.seconds)
		}
		l.add(&m)
	}
}
