package bridge

import (
	"time"

	"github.com/pimppi/pimppi/internal/bridge/endpoint"
	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/internal/bridge/mavlink"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/support/textfile"
)

// Config holds the bridge's parameters. [Parameters] describes each.
type Config struct {
	Endpoint       string
	SourcePort     int
	SigningKeyFile string
	mavlink.Config
}

// DefaultConfig listens on loopback, where PX4's simulator sends.
func DefaultConfig() Config {
	c := Config{Endpoint: "udpin://127.0.0.1:14540"}
	c.SetpointTimeout, c.MaxJump, c.TrafficRadius, c.Gains = 500*time.Millisecond, 5, 150, loops.DefaultGains()
	c.WatchdogID, c.Station.System = int(mavlink.OwnComponent), 255
	c.Gains.TrimAirspeed, c.Gains.TrimThrust, c.Gains.WeightOverThrust = 0, 0, 0
	return c
}

// Parameters returns the table of the bridge's parameters.
func Parameters() *params.Table[Config] {
	return params.NewTable(DefaultConfig, []params.Row[Config]{
		{Name: "endpoint", Field: func(c *Config) any { return &c.Endpoint },
			Help: "Where the autopilot is."},
		{Name: "source_port", Max: 65535, Field: func(c *Config) any { return &c.SourcePort },
			Help: "The local port of a udpout endpoint. 0 takes 20000 plus the last four digits of the remote port."},
		{Name: "system_id", Max: 255, Field: func(c *Config) any { return &c.SystemID },
			Help: "The MAVLink system to fly. 0 takes the first autopilot heard, and keeps to it."},
		{Name: "watchdog_id", Min: 1, Max: 255, Field: func(c *Config) any { return &c.WatchdogID },
			Help: "The system under which the bridge sends a second heartbeat, if ArduPlane's failsafe watches that. Nothing else may use it."},
		{Name: "station.system_id", Max: 255, Field: func(c *Config) any { return &c.Station.System },
			Help: "The ground station's MAVLink system, from which alone commands count. 0 takes none."},
		{Name: "switch.channel", Max: 18, Field: func(c *Config) any { return &c.Station.Channel },
			Help: "The transmitter's channel that engages and releases. 0 for none."},
		{Name: "signing_key_file", Path: true, Field: func(c *Config) any { return &c.SigningKeyFile },
			Help: "A file with the MAVLink 2 signing key. With it, every frame is signed, and must be."},
		{Name: "setpoint_timeout", Unit: "s", Min: 0.05, Max: 5, Field: func(c *Config) any { return &c.SetpointTimeout },
			Help: "The bridge hands back when the newest setpoint is older than this."},
		{Name: "max_position_jump", Unit: "m", Min: 1, Max: 1000, Field: func(c *Config) any { return &c.MaxJump },
			Help: "The bridge hands back when the position estimate jumps by more than this."},
		{Name: "allow.weak_failsafe", Field: func(c *Config) any { return &c.Allow.WeakFailsafe },
			Help: "Engage although the autopilot's failsafe would not help if the bridge died."},
		{Name: "allow.wide_limits", Field: func(c *Config) any { return &c.Allow.WideLimits },
			Help: "Engage although the node's limits are wider than the autopilot's. Commands are clamped to both."},
		{Name: "allow.low_terrain", Field: func(c *Config) any { return &c.Allow.LowTerrain },
			Help: "Engage although the node's terrain band starts under 30 m."},
		{Name: "allow.unbounded", Field: func(c *Config) any { return &c.Allow.Unbounded },
			Help: "Engage although the node runs one of the paper's planners or baselines."},
		{Name: "allow.unread_fence", Field: func(c *Config) any { return &c.AllowUnreadFence },
			Help: "Engage although the fence that the autopilot enforces cannot be read, or not all of it be used."},
		{Name: "adsb.radius", Unit: "m", Max: 10000, Field: func(c *Config) any { return &c.TrafficRadius },
			Help: "If it is set, each aircraft that ADS-B reports is only a sphere of this radius, and `traffic.well_clear` does not apply. 0 ignores ADS-B."},
		{Name: "adsb.own_icao", Max: 0xffffff, Field: func(c *Config) any { return &c.OwnICAO },
			Help: "Our own transponder's address as a number, where the autopilot's ADSB_ICAO_ID does not give it."},
		{Name: "loops.trim_airspeed", Unit: "m/s", Max: 100, Field: func(c *Config) any { return &c.Gains.TrimAirspeed },
			Help: "The airspeed at which the trims below hold. 0 takes the autopilot's cruising speed."},
		{Name: "loops.trim_thrust", Max: 1, Field: func(c *Config) any { return &c.Gains.TrimThrust },
			Help: "Thrust for level flight, which is corrected from the moment of engaging. 0 takes the autopilot's."},
		{Name: "loops.thrust_per_airspeed", Unit: "s/m", Max: 0.5, Field: func(c *Config) any { return &c.Gains.ThrustPerAirspeed },
			Help: "Further thrust to hold each m/s above the trim airspeed."},
		{Name: "loops.weight_over_thrust", Max: 10, Field: func(c *Config) any { return &c.Gains.WeightOverThrust },
			Help: "The aircraft's weight over its full thrust. It sets the thrust added to climb or speed up. 0 learns it in flight."},
		{Name: "loops.airspeed_p", Unit: "s/m", Min: 0.001, Max: 2, Field: func(c *Config) any { return &c.Gains.AirspeedP },
			Help: "Thrust per m/s of airspeed error."},
		{Name: "loops.airspeed_i", Unit: "1/m", Min: 0.001, Max: 2, Field: func(c *Config) any { return &c.Gains.AirspeedI },
			Help: "Thrust per m/s of airspeed error and second."},
		{Name: "loops.trim_attack", Unit: "rad", Max: 0.3, Field: func(c *Config) any { return &c.Gains.TrimAttack },
			Help: "Angle of attack above that of zero lift. It sets how far the nose rises as the aircraft slows."},
		{Name: "loops.attack_time", Unit: "s", Min: 0.5, Max: 60, Field: func(c *Config) any { return &c.Gains.AttackTime },
			Help: "Time constant with which pitch minus flight-path angle is learned."},
	}, checkEndpoint, checkSystems)
}

func checkEndpoint(config *Config) *params.Conflict {
	if _, err := endpoint.Parse(config.Endpoint); err != nil {
		return &params.Conflict{Names: []string{"endpoint"}, Message: err.Error()}
	}
	return nil
}

func checkSystems(config *Config) *params.Conflict {
	if config.WatchdogID == config.Station.System {
		return &params.Conflict{Names: []string{"watchdog_id", "station.system_id"}, Message: "watchdog_id must not be the ground station's system"}
	}
	return nil
}

// checkRanges holds a Config that was filled in by code to the same rules as a user's file.
func (c *Config) checkRanges() error {
	values := Parameters().New()
	for _, row := range values.Table().Rows() {
		if err := values.Set(row.Name, row.Get(c), textfile.Place{}); err != nil {
			return err
		}
	}
	return nil
}
