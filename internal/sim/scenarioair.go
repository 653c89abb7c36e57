package sim

import "github.com/pimppi/pimppi/internal/sim/plant"

// readAir takes the wind, and the errors of the state estimate.
func readAir(file fields, scenario *Scenario) {
	wind := file.group("wind", "north", "east", "down", "gust", "turbulence", "shear", "slope")
	scenario.Wind, scenario.Gust = wind.vector(speed), wind.number("gust", quantity{0, 30, "m/s"}, 0)
	scenario.Roughness = plant.Roughness{
		Turbulence: wind.number("turbulence", quantity{0, 10, "m/s"}, 0),
		Shear:      wind.number("shear", quantity{0, 1, ""}, 0),
		Slope:      wind.number("slope", quantity{0, 2, ""}, 0),
	}
	estimate := file.group("estimate", "position", "drift", "velocity", "attitude", "airspeed")
	scenario.Estimate = plant.Errors{
		Position: estimate.number("position", quantity{0, 100, "m"}, 0),
		Drift:    estimate.number("drift", quantity{0, 100, "m"}, 0),
		Velocity: estimate.number("velocity", quantity{0, 5, "m/s"}, 0),
		Attitude: estimate.number("attitude", quantity{0, 0.3, "rad"}, 0),
		Airspeed: estimate.number("airspeed", quantity{0, 5, "m/s"}, 0),
	}
}
