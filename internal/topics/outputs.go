package topics

import (
	"math"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/guidance/wayout"
	"github.com/pimppi/pimppi/internal/planner/cost"
	"github.com/pimppi/pimppi/pkg/projection"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Setpoint is pimppi_msgs/Setpoint. Its signs are those of aviation, not those of REP 103.
type Setpoint struct {
	Header
	Airspeed, Roll, Pitch             float64
	AirspeedRate, RollRate, PitchRate float64
	Limits                            Limits
	Unbounded, HasTerrain             bool
	TerrainFloor                      float64
	HoldClear                         bool
	Escape                            []rollout.Command
	EscapeStep                        float64
	Sender                            uint64
}

// Limits is pimppi_msgs/Limits.
type Limits struct{ Airspeed, Roll, Pitch Bounds }

// Bounds is pimppi_msgs/Bounds.
type Bounds struct{ Min, Max, RateMin, RateMax, AccelerationMin, AccelerationMax float64 }

// NewSetpoint takes the number that tells one running node from another.
func NewSetpoint(stamp time.Time, sender uint64, s guidance.Setpoint) *Setpoint {
	return &Setpoint{
		Header: NewHeader(stamp), Sender: sender,
		Airspeed: s.Command.Airspeed, Roll: s.Command.Roll, Pitch: s.Command.Pitch,
		AirspeedRate: s.Rate.Airspeed, RollRate: s.Rate.Roll, PitchRate: s.Rate.Pitch,
		Limits:    Limits{newBounds(s.Limits.Airspeed), newBounds(s.Limits.Roll), newBounds(s.Limits.Pitch)},
		Unbounded: s.Unbounded, HasTerrain: !math.IsInf(s.Floor, 1), TerrainFloor: s.Floor,
		HoldClear: s.HoldClear, Escape: s.Escape, EscapeStep: wayout.Step.Seconds(),
	}
}

func newBounds(b projection.Bounds) Bounds {
	return Bounds{b.Value.Min, b.Value.Max, b.Rate.Min, b.Rate.Max, b.Acceleration.Min, b.Acceleration.Max}
}

// Ranges is the inverse of newBounds.
func (b Bounds) Ranges() projection.Bounds {
	return projection.Bounds{
		Value:        projection.Range{Min: b.Min, Max: b.Max},
		Rate:         projection.Range{Min: b.RateMin, Max: b.RateMax},
		Acceleration: projection.Range{Min: b.AccelerationMin, Max: b.AccelerationMax},
	}
}

// WayOut is pimppi_msgs/WayOut.
type WayOut struct {
	Header
	Sender                       uint64
	Flown                        bool
	Lack                         string
	Track                        []TrackPoint
	Centre                       Vector
	Radius                       float64
	Clockwise                    bool
	Gradient                     float64
	HandBack                     Vector
	HandBackRadius               float64
	Wind                         Vector
	Gust                         float64
	Lag                          rollout.Command
	TurnGain, ClimbMin, ClimbMax float64
}

// TrackPoint is pimppi_msgs/TrackPoint.
type TrackPoint struct {
	Position, Velocity Vector
	Command            rollout.Command
}

// NewWayOut reads the tick's picture, and so must be called before the next tick.
func NewWayOut(stamp time.Time, sender uint64, tick guidance.Output) *WayOut {
	way, verdict := tick.Picture.WayOut()
	w := &WayOut{
		Header: NewHeader(stamp), Sender: sender, Flown: tick.Status.OnWayOut,
		Track: Each(way.Track, func(p wayout.Point) TrackPoint {
			return TrackPoint{FromNED(p.Position), FromNED(p.Velocity), p.Command}
		}),
		Centre: FromNED(way.Circle.Centre), Radius: way.Circle.Radius, Clockwise: way.Circle.Clockwise, Gradient: way.Circle.Gradient,
		HandBack: FromNED(way.HandBack), HandBackRadius: way.HandBackRadius, Wind: FromNED(way.Wind), Gust: way.Gust,
		Lag: way.Model.Lag, TurnGain: way.Model.TurnGain, ClimbMin: way.Model.Climb.Min, ClimbMax: way.Model.Climb.Max,
	}
	switch {
	case tick.Setpoint.Unbounded:
		w.Lack = "the paper's planners keep none"
	case tick.Status.NoWayOut:
		w.Lack = verdict.Cause()
	}
	return w
}

// Way returns the way out that NewWayOut was given.
func (w WayOut) Way() wayout.WayOut {
	return wayout.WayOut{
		Track: Each(w.Track, func(p TrackPoint) wayout.Point {
			return wayout.Point{Position: ToNED(p.Position), Velocity: ToNED(p.Velocity), Command: p.Command}
		}),
		Circle: wayout.Circle{Centre: ToNED(w.Centre), Radius: w.Radius, Clockwise: w.Clockwise, Gradient: w.Gradient},
		Model:  rollout.Model{Lag: w.Lag, TurnGain: w.TurnGain, Climb: projection.Range{Min: w.ClimbMin, Max: w.ClimbMax}},
		Wind:   ToNED(w.Wind), Gust: w.Gust, HandBack: ToNED(w.HandBack), HandBackRadius: w.HandBackRadius,
	}
}

// Status is pimppi_msgs/Status.
type Status struct {
	Header
	State, Reason                                      string
	Unsafe                                             bool
	ObstacleClearance, GroundClearance, FenceClearance float64
	Cost                                               float64
	CostShares                                         Costs
	EffectiveSamples                                   float64
	Wind                                               Vector
	Waypoint, WaypointsLeft, Skipped                   uint32
	LastSkip, Backend                                  string
	TickTime                                           float64
	Dropped                                            uint64
	LastDrop                                           string
}

// Costs is pimppi_msgs/Costs.
type Costs struct{ Goal, Pitch, Climb, Obstacles, Terrain, Fence, WayOut float64 }

// NewStatus takes the real time that the tick took.
func NewStatus(stamp time.Time, s guidance.Status, took time.Duration) *Status {
	share := cost.Shares(s.Costs)
	status := &Status{
		Header: NewHeader(stamp), State: string(s.State), Reason: s.Reason, Unsafe: s.Unsafe,
		ObstacleClearance: s.ObstacleClearance, GroundClearance: s.GroundClearance, FenceClearance: s.FenceClearance,
		Cost: s.Costs.Total(), EffectiveSamples: s.EffectiveSamples, Wind: FromNED(s.Wind),
		CostShares: Costs{share.Goal, share.Pitch, share.Climb, share.Obstacles, share.Terrain, share.Fence, share.WayOut},
		Waypoint:   uint32(s.Waypoint), WaypointsLeft: uint32(s.WaypointsLeft), Skipped: uint32(len(s.Skipped)),
		Backend: s.Backend, TickTime: took.Seconds(), Dropped: s.Dropped, LastDrop: s.LastDrop,
	}
	if len(s.Skipped) > 0 {
		status.LastSkip = s.Skipped[len(s.Skipped)-1].String()
	}
	return status
}
