package sim

import "gonum.org/v1/gonum/mathext"

// harmless is the separation, in volumes, from which an encounter should cause no manoeuvre.
const harmless = 1.2

// Risk compares encounters with avoidance and without.
type Risk struct {
	WellClear     RiskRatio `json:"well_clear"`     // its losses
	NearCollision RiskRatio `json:"near_collision"` // as ASTM F3442 has it
	// Needless are the manoeuvres, of the encounters that would have stayed clear by a fifth more than the volume.
	Needless RiskRatio `json:"needless"`
	Least    float64   `json:"least_separation"` // with avoidance, in volumes
	Nearest  string    `json:"least_separation_flight"`
}

// RiskRatio is a count with avoidance over one without.
type RiskRatio struct {
	With    int     `json:"with"`
	Without int     `json:"without"`
	Induced int     `json:"induced"` // those of With that avoidance itself brought about
	Ratio   float64 `json:"ratio"`
	// Low and High bound it with 95 % confidence, by Clopper and Pearson.
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

func (r *RiskRatio) count(without, with bool) {
	if without {
		r.Without++
	}
	if with {
		if r.With++; !without {
			r.Induced++
		}
	}
}

func (r *RiskRatio) conclude() {
	with, without := float64(r.With), float64(r.Without)
	r.Ratio = with / max(without, 1)
	if r.High = max(r.Ratio, 1); with < without {
		r.High = mathext.InvRegIncBeta(with+1, without-with, 0.975)
	}
	if with > 0 && with <= without {
		r.Low = mathext.InvRegIncBeta(with, without-with+1, 0.025)
	}
}

func newRisk(results []Result) (risk *Risk) {
	for i := range results {
		without, with := results[i].Unavoided, results[i].Separation
		if without == nil || with == nil {
			continue
		}
		if risk == nil {
			risk = &Risk{Least: with.Least}
		}
		if with.Least <= risk.Least {
			risk.Least, risk.Nearest = with.Least, results[i].Name
		}
		risk.WellClear.count(!without.WellClear, !with.WellClear)
		risk.NearCollision.count(without.NearCollision, with.NearCollision)
		if without.Least >= harmless {
			risk.Needless.count(true, results[i].GivingWayTicks > 0)
		}
	}
	if risk != nil {
		risk.WellClear.conclude()
		risk.NearCollision.conclude()
		risk.Needless.conclude()
	}
	return risk
}
