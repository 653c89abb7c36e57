package onboard

import "github.com/pimppi/pimppi/internal/planner/cost"

func weightRows() (rows []row) {
	for _, weight := range cost.Weights {
		rows = append(rows, row{Name: "weights." + weight.Name, Unit: weight.Unit, Max: weight.Max, Help: weight.Help,
			Field: func(s *Settings) any { return weight.In(&s.Guidance.Planner.Weights) }})
	}
	return rows
}
