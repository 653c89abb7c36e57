package onboard

import (
	"slices"

	"github.com/pimppi/pimppi/internal/onboard/cloud"
	"github.com/pimppi/pimppi/internal/onboard/site"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/planner"
	"github.com/pimppi/pimppi/internal/planner/backends"
)

func runRows() []row {
	return []row{
		{Name: "preset", Choices: presetNames(), Field: func(s *Settings) any { return &s.Preset },
			Help: "A named set of defaults. Every other parameter wins over it."},
		{Name: "backend", Choices: backends.Names, Field: func(s *Settings) any { return &s.Backend },
			Help: "What runs the samples. `auto` takes the fastest that is there."},
		{Name: "threads", Max: 1024, Field: func(s *Settings) any { return &s.Threads },
			Help: "Threads of the CPU backend; 0 for every core. It does not change the result."},
		{Name: "seed", Field: func(s *Settings) any { return &s.Guidance.Planner.Seed },
			Help: "Decides the samples' noise and, in the simulator, gusts and generated scenes."},
		{Name: "rate", Unit: "Hz", Min: 1, Max: 500, Field: func(s *Settings) any { return &s.Rate },
			Help: "Control ticks a second. The simulator's default is the paper's 5."},
		{Name: "cruise", Unit: "m/s", Max: 200, Field: func(s *Settings) any { return &s.Guidance.Cruise },
			Help: "Airspeed to hold, within the limits. With 0 it is the middle of them on a path or a mission, and the highest on the way to a goal."},
		{Name: "follow_air", Field: func(s *Settings) any { return &s.FollowAir },
			Help: "Raise `limits.airspeed.min` in thin air and in gusts even though it is set, as a derived one is. It needs `airframe.stall_speed`."},
		{Name: "loiter_radius", Unit: "m", Max: 5000, Field: func(s *Settings) any { return &s.Guidance.LoiterRadius },
			Help: "Radius of the clockwise circle round a goal, and of a loiter that names none; 0 for the tightest circle, and for `hold_radius`."},
		{Name: "route.search", Field: func(s *Settings) any { return &s.Guidance.Routing },
			Help: "Search a route where the straight way is blocked, and keep the way home ready. Without it, the planner sees only its horizon."},
		{Name: "return.height", Unit: "m", Max: site.NoLimit, Field: func(s *Settings) any { return &s.Guidance.ReturnHeight },
			Help: "Height above home of the circle that ends a return; 0 for the autopilot's return altitude, or 100 m if that is unknown."},
		{Name: "traffic.well_clear", Unit: "m", Max: 10_000, Field: func(s *Settings) any { return &s.Guidance.WellClear },
			Help: "The distance to keep from manned aircraft: level, or else vertical. Zeros turn giving way off."},
		{Name: "hold_radius", Unit: "m", Min: 1, Max: 5000, Field: func(s *Settings) any { return &s.Guidance.HoldRadius },
			Help: "Radius of the autopilot's own circle, for when the bridge does not report it."},
	}
}

func plannerOf(s *Settings) *planner.Config { return &s.Guidance.Planner }

func modelRows() []row {
	delay := row{Name: "model.delay", Unit: "s", Max: 2, Field: func(s *Settings) any { return &s.Guidance.Delay },
		Help: "From a tick until its command starts to act."}
	return append([]row{delay}, params.Under(plannerOf, planner.ModelRows())...)
}

func siteRows() []row {
	rows := params.Under(func(s *Settings) *Site { return &s.Site }, site.Rows())
	floor := row{Name: "floor_above_home", Unit: "m", Min: -site.NoLimit, Max: site.NoLimit, Field: func(s *Settings) any { return &s.Guidance.FloorAboveHome },
		Help: "The least height above home, where there is neither terrain nor a fence floor. -100000 turns it off."}
	return slices.Insert(rows, len(rows)-1, floor) // The manual has it beside the fence's floor.
}

func cloudRows() []row {
	return params.Under(func(s *Settings) *cloud.Settings { return &s.Points }, cloud.Rows())
}

func timeoutRows() []row {
	timeout := func(name, help string, field func(*Settings) any) row {
		return row{Name: "timeouts." + name, Unit: "s", Min: 0.01, Max: 3600, Help: help, Field: field}
	}
	return []row{
		timeout("odometry", "With older odometry, no setpoint is sent.",
			func(s *Settings) any { return &s.Guidance.OdometryTimeout }),
		timeout("air_data", "With older air data, airspeed and wind are estimated from the odometry.",
			func(s *Settings) any { return &s.Guidance.AirDataTimeout }),
		timeout("autopilot_state", "When the bridge is silent for longer, the planner takes itself as not engaged.",
			func(s *Settings) any { return &s.Guidance.AutopilotTimeout }),
		timeout("obstacles", "A moving obstacle is forgotten this long after the stamp of its last report.",
			func(s *Settings) any { return &s.Guidance.ObstacleTimeout }),
		timeout("points", "When point clouds stop for longer, the status says so. What they have shown is kept.",
			func(s *Settings) any { return &s.Guidance.PointsTimeout }),
		timeout("traffic", "A manned aircraft is forgotten this long after its last report.",
			func(s *Settings) any { return &s.Guidance.TrafficTimeout }),
	}
}

func nodeRows() []row {
	return []row{
		{Name: "record", Path: true, Field: func(s *Settings) any { return &s.Node.Record },
			Help: "Node only: a folder to record the flight in, as a bag. If it is in use, a number is added to its name."},
		{Name: "publish_tf", Field: func(s *Settings) any { return &s.Node.PublishTF },
			Help: "Node only: publish the transform from `map` to the aircraft. Turn it off if the estimator does that."},
		{Name: "use_sim_time", Field: func(s *Settings) any { return &s.Node.UseSimTime },
			Help: "Node only: take the time from `/clock`, as a simulator or a bag publishes it."},
	}
}
