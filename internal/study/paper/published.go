package paper

// layout is one of the paper's tables. Its figures are from Andrejev, Manoharan, Unt and Singh, "π-MPPI".
type layout struct {
	title, note string
	metrics     []metric
	columns     []column
}

// column holds the published figures in the order of the metrics, for obstacles and for terrain. One with none is ours alone.
type column struct {
	variant   string
	published [2]string
}

// Table II's first column is also Table III's.
const (
	learnedAmongObstacles = "0.0591 0.0035 0.0078 0.3717 0 0 1.8406 0.0944 0.2088"
	learnedOverTerrain    = "0.5435 0.0618 0.0335 0.6090 0 0 3.1984 0.3811 0.2890"
)

var layouts = []layout{
	{
		title: "Table I", note: "π-MPPI against the baselines",
		metrics: append(outcomes(), derivativeResiduals()...),
		columns: []column{
			{"sgf", [2]string{
				"90.4 87.786 0.001 0.001 0.391 18.217 0 0 0.023 1.290 0 0.101 0.228 1.941",
				"92 235.252 0 0 0.095 6.296 3.71e-4 0.385 0.155 2.965 0.020 0.982 0.718 7.261"}},
			{"sgf-high-cov", [2]string{
				"93.6 81.173 0 4.145 0.554 37.817 2e-4 0.295 0.054 3.242 0.004 0.441 0.555 4.863",
				"97.2 248.234 0 0 1.020 21.762 0.00479 0.795 0.431 6.849 0.059 1.592 1.267 14.643"}},
			{"sgf-e", [2]string{
				"78.4 92.261 0 0 0.353 13.778 0 0 0.02 1.210 0 0.059 0.164 1.704",
				"96.8 263.998 0 0 9.8e-4 0.920 0 0 0.0068 1.288 0.002 0.307 0.054 2.458"}},
			{"poly", [2]string{
				"94.0 81.211 0.0058 0.985 0.043 12.167 0 0 0.00733 1.003 0.00686 0.778 0.154 5.003",
				"91.6 161.470 0 0.69 0.034 6.063 6.35e-4 0.383 0.092 3.065 0.00806 1.333 0.338 7.715"}},
			{"paper", [2]string{
				"99.6 103.960 0 0 4.8e-5 0.81 0 0 0 0.07 0 0 0.003 0.07",
				"99.2 305.140 0 0.35 0 1.42 0 0 0.002 0.08 0 0 0.001 0.07"}},
			{variant: "default"},
		},
	},
	{
		title: "Table II", note: "the learned start against the zero start, after 2 and 5 iterations",
		metrics: append(outcomes(), largestResiduals()...),
		columns: []column{
			{"learned-2", [2]string{"97.6 131.18 " + learnedAmongObstacles, "90.8 264.95 " + learnedOverTerrain}},
			{"learned-5", [2]string{
				"96.8 128.41 0.0559 0.0039 0.0081 0.3670 0 0 1.7366 0.0889 0.2107",
				"90.0 257.90 0.5187 0.0333 0.0429 0.9097 0 0 2.7405 0.2762 0.2591"}},
			{"zero-2", [2]string{
				"94.4 141.93 0 0.2005 0.3541 0 0.0950 0.2264 0 0.4217 0.5539",
				"82.0 342.43 1.8032 0.1423 0.0325 0.1890 0.2329 0 1.9961 0.6124 0.1670"}},
			{"zero-5", [2]string{
				"99.6 107.99 0.9126 0.0810 0.1565 0.3129 0.0922 0.0757 1.0179 0.4160 0.4776",
				"98.8 267.25 1.7457 0.1430 0.0580 1.7015 0.1505 0.0167 3.9043 0.5501 0.2267"}},
			{variant: "paper"}, {variant: "default"},
		},
	},
	{
		title: "Table III", note: "the ablations: starting from the sample, and predicting the answer directly",
		metrics: largestResiduals(),
		columns: []column{
			{"learned-2", [2]string{learnedAmongObstacles, learnedOverTerrain}},
			{"sample-2", [2]string{
				"1.5625 0.2119 0.2801 0.4098 0.1661 0.2033 1.2385 0.6066 0.6014",
				"1.9395 0.2563 0.1362 1.8993 0.1969 0.0146 5.6318 0.7405 0.3166"}},
			{"direct", [2]string{
				"5.7907 0.1908 0.2644 3.9304 0.2196 0.1976 3.0118 0.5016 0.6137",
				"21.3833 0.2944 0.2586 8.2567 0.3522 0.2332 8.4345 0.7159 0.9369"}},
			{variant: "default"},
		},
	},
}
