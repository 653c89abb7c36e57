package guidance

import (
	"cmp"
	"fmt"
	"time"

	"github.com/pimppi/pimppi/internal/guidance/wellclear"
	"github.com/pimppi/pimppi/internal/planner"
)

// Config holds guidance's settings.
type Config struct {
	Planner planner.Config
	// Delay runs from a tick to the moment that its command starts to act.
	Delay time.Duration
	// Cruise is the airspeed, m/s. With 0 it is the middle of the limits along a path, and the highest on the way to a goal.
	Cruise float64
	// LoiterRadius is that of the circle round a goal, m; 0 for the tightest.
	LoiterRadius float64
	// HoldRadius is that of the autopilot's own circle, in metres, for when the autopilot does not say.
	HoldRadius float64
	// FloorAboveHome is the least height where there is neither terrain nor a fence floor, m; NoHomeFloor for none.
	FloorAboveHome float64
	// Routing lets guidance ask for routes, and ReturnHeight is that of the circle over home in metres; 0 for the autopilot's.
	Routing      bool
	ReturnHeight float64
	// WellClear is the distance to keep from manned aircraft, level and vertical, m; zeros for none.
	WellClear [2]float64
	// An input counts for this long. ObstacleTimeout applies to moving obstacles.
	OdometryTimeout, AirDataTimeout, AutopilotTimeout, ObstacleTimeout, TrafficTimeout time.Duration
	// PointsTimeout is the silence of a lidar after which the status tells of it.
	PointsTimeout time.Duration
}

// DefaultConfig returns the settings for the paper's ideal aircraft, which has no lag and no delay.
func DefaultConfig() Config {
	return Config{
		Planner:          planner.DefaultConfig(),
		HoldRadius:       80,
		FloorAboveHome:   15,
		Routing:          true,
		OdometryTimeout:  500 * time.Millisecond,
		AirDataTimeout:   2 * time.Second,
		AutopilotTimeout: 3 * time.Second,
		ObstacleTimeout:  10 * time.Second,
		PointsTimeout:    1500 * time.Millisecond,
		TrafficTimeout:   30 * time.Second,
		WellClear:        [2]float64{wellclear.Standard.Level, wellclear.Standard.Vertical},
	}
}

// CruiseSpeed returns the airspeed along a path, m/s.
func (c *Config) CruiseSpeed() float64 {
	airspeeds := c.Planner.Limits.Airspeed.Value
	return airspeeds.Clamp(cmp.Or(c.Cruise, (airspeeds.Min+airspeeds.Max)/2))
}

// WellClearVolume returns WellClear as a volume.
func (c *Config) WellClearVolume() wellclear.Volume {
	return wellclear.Volume{Level: c.WellClear[0], Vertical: c.WellClear[1]}
}

// Validate reports the first setting that is out of range.
func (c *Config) Validate() error {
	const maxDelay = 2 * time.Second
	if c.Delay < 0 || c.Delay > maxDelay {
		return fmt.Errorf("the delay is %v; it must be from 0 to %v", c.Delay, maxDelay)
	}
	if !(c.Cruise >= 0 && c.Cruise <= MaxSpeed) || !(c.HoldRadius > 0 && c.HoldRadius <= maxHoldRadius) {
		return fmt.Errorf("the cruising airspeed is %g and the hold radius %g; they must be from 0 to %g and to %d", c.Cruise, c.HoldRadius, MaxSpeed, maxHoldRadius)
	}
	if !(c.LoiterRadius >= 0 && c.LoiterRadius <= maxHoldRadius) {
		return fmt.Errorf("the loiter radius is %g m; it must be from 0 to %d", c.LoiterRadius, maxHoldRadius)
	}
	if !(c.FloorAboveHome >= NoHomeFloor && c.FloorAboveHome <= -NoHomeFloor) {
		return fmt.Errorf("the floor above home is %g m; it must be from %d, which means none, to %d", c.FloorAboveHome, NoHomeFloor, -NoHomeFloor)
	}
	if !(c.ReturnHeight >= 0 && c.ReturnHeight <= -NoHomeFloor) {
		return fmt.Errorf("the return height is %g m; it must be from 0 to %d", c.ReturnHeight, -NoHomeFloor)
	}
	if level, vertical := c.WellClear[0], c.WellClear[1]; c.WellClear != [2]float64{} && !(level > 0 && vertical > 0 && level+vertical < MaxDistance) {
		return fmt.Errorf("traffic.well_clear is %g m level and %g m vertical; give both, or zeros not to give way", level, vertical)
	}
	if shortest := min(c.OdometryTimeout, c.AirDataTimeout, c.AutopilotTimeout, c.ObstacleTimeout, c.TrafficTimeout, c.PointsTimeout); shortest <= 0 {
		return fmt.Errorf("a time-out is %v; it must be positive", shortest)
	}
	return c.Planner.Validate()
}
