package autopilot

import (
	"fmt"
	"time"

	"github.com/pimppi/pimppi/internal/autopilot/endpoint"
	"github.com/pimppi/pimppi/internal/autopilot/loops"
	"github.com/pimppi/pimppi/internal/params"
)

// Config holds the bridge's parameters. [Rows] describes each.
type Config struct {
	Endpoint        string
	SourcePort      int
	SystemID        int
	SetpointTimeout time.Duration
	Gains           loops.Gains
}

// DefaultConfig listens on loopback, where PX4's simulator sends.
func DefaultConfig() Config {
	return Config{Endpoint: "udpin://127.0.0.1:14540", SetpointTimeout: 500 * time.Millisecond, Gains: loops.DefaultGains()}
}

// Parameters returns the table of the bridge's parameters.
func Parameters() *params.Table[Config] {
	return params.NewTable(DefaultConfig, Rows(), CheckEndpoint)
}

// Rows describes the fields of [Config].
func Rows() []params.Row[Config] {
	return []params.Row[Config]{
		{Name: "endpoint", Field: func(c *Config) any { return &c.Endpoint },
			Help: "Where the autopilot is."},
		{Name: "source_port", Max: 65535, Field: func(c *Config) any { return &c.SourcePort },
			Help: "The local port of a udpout endpoint. 0 takes 20000 plus the last four digits of the remote port."},
		{Name: "system_id", Max: 255, Field: func(c *Config) any { return &c.SystemID },
			Help: "The MAVLink system to fly. 0 takes the first autopilot heard, and keeps to it."},
		{Name: "setpoint_timeout", Unit: "s", Min: 0.05, Max: 5, Field: func(c *Config) any { return &c.SetpointTimeout },
			Help: "The bridge hands back when the newest setpoint is older than this."},
		{Name: "loops.trim_airspeed", Unit: "m/s", Min: 3, Max: 100, Field: func(c *Config) any { return &c.Gains.TrimAirspeed },
			Help: "The airspeed at which the trims below hold."},
		{Name: "loops.trim_thrust", Max: 1, Field: func(c *Config) any { return &c.Gains.TrimThrust },
			Help: "Thrust for level flight. Engaging corrects it from the throttle in use."},
		{Name: "loops.thrust_per_airspeed", Unit: "s/m", Max: 0.5, Field: func(c *Config) any { return &c.Gains.ThrustPerAirspeed },
			Help: "Further thrust to hold each m/s above the trim airspeed."},
		{Name: "loops.weight_over_thrust", Max: 10, Field: func(c *Config) any { return &c.Gains.WeightOverThrust },
			Help: "The aircraft's weight over its full thrust. It sets the thrust added to climb or speed up."},
		{Name: "loops.airspeed_p", Unit: "s/m", Min: 0.001, Max: 2, Field: func(c *Config) any { return &c.Gains.AirspeedP },
			Help: "Thrust per m/s of airspeed error."},
		{Name: "loops.airspeed_i", Unit: "1/m", Min: 0.001, Max: 2, Field: func(c *Config) any { return &c.Gains.AirspeedI },
			Help: "Thrust per m/s of airspeed error and second."},
		{Name: "loops.trim_attack", Unit: "rad", Max: 0.3, Field: func(c *Config) any { return &c.Gains.TrimAttack },
			Help: "Angle of attack above that of zero lift. It sets how far the nose rises as the aircraft slows."},
		{Name: "loops.attack_time", Unit: "s", Min: 0.5, Max: 60, Field: func(c *Config) any { return &c.Gains.AttackTime },
			Help: "Time constant with which pitch minus flight-path angle is learned."},
	}
}

// CheckEndpoint refuses an endpoint that cannot be read.
func CheckEndpoint(config *Config) *params.Conflict {
	if _, err := endpoint.Parse(config.Endpoint); err != nil {
		return &params.Conflict{Names: []string{"endpoint"}, Message: err.Error()}
	}
	return nil
}

// Validate holds a Config that was filled in by code to the same rules as a user's file.
func (c Config) Validate() error {
	for _, row := range Rows() {
		var number float64
		switch field := row.Field(&c).(type) {
		case *float64:
			number = *field
		case *int:
			number = float64(*field)
		case *time.Duration:
			number = field.Seconds()
		}
		if !(number >= row.Min && number <= row.Max) {
			return fmt.Errorf("%s is %g, but must be from %g to %g", row.Name, number, row.Min, row.Max)
		}
	}
	_, err := endpoint.Parse(c.Endpoint)
	return err
}
