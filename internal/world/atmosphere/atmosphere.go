// Package atmosphere is the International Standard Atmosphere, up to 11 km.
package atmosphere

import "math"

// Top is the altitude, in metres, above which the formulas do not hold.
const Top = 11_000

// RelativeDensity returns the air's density at an altitude in metres, as a share of that at sea level.
func RelativeDensity(altitude float64) float64 { return math.Pow(1-2.25577e-5*altitude, 4.25588) }

// TrueOverCalibrated returns by how much a wing must fly faster at an altitude than at sea level.
func TrueOverCalibrated(altitude float64) float64 { return 1 / math.Sqrt(RelativeDensity(altitude)) }
