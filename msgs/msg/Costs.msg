# One number for each term of the cost. The weights.* parameters price them.

float64 goal
float64 pitch
float64 climb
float64 obstacles
float64 terrain
float64 fence
float64 way_out
