package manned

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// tiny has two layers. In the lower it flies straight at 50 to 60 knots, and in the upper it turns right for ever.
var tiny = "# G_initial\n" + strings.Repeat("0 0 0 0 0 0 0\n", 2) + "0 0 0 0 0 0 1\n" + strings.Repeat("0 0 0 0 0 0 0\n", 4) +
	"# r_initial\n1 1 2 1 1 1 2\n# N_initial\n1 1 5 5 1 1 1 9 0 0 9\n" +
	"# G_transition\n" + strings.Repeat("0 0 0 0 0 0 0 0 0 0\n", 6) + "0 0 0 0 0 0 0 0 0 1\n" + strings.Repeat("0 0 0 0 0 0 0 0 0 0\n", 3) +
	"# r_transition\n1 1 2 1 1 1 2 1 1 2\n# N_transition\n1 1 7 0 0 0\n" +
	"# boundaries\n*\n*\n50 500 1200\n50 60\n-1 1\n-250 250\n-1.5 2.9 3.1\n# resample_rates\n0 0 0 0 0 0 0.1\n"

func TestAModelFliesAsItsCountsSay(t *testing.T) {
	model, err := ParseModel(tiny)
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for height, course := range map[float64]float64{100: 0, 200: math.Pi / 2} {
		flight := model.Fly(random, height, 31)
		_, velocity, _ := flight.At(30)
		if speed := velocity.Norm() / knot; speed < 50 || speed > 60 || velocity.Down != 0 || math.Abs(math.Atan2(velocity.East, velocity.North)-course) > 0.08 {
			t.Errorf("at %g m, its velocity after 30 s is %+v", height, velocity)
		}
	}
}

func TestABadModelNamesItsCause(t *testing.T) {
	for want, change := range map[string][2]string{
		"N_initial has too few counts":    {"9 0 0 9", "9 0 0"},
		"N_transition has 1 counts too":   {"7 0 0 0", "7 0 0 0 0"},
		"line 4 of boundaries":            {"50 60", "60 50"},
		"a value of resample_rates":       {"0.1", "often"},
		"r_initial and G_initial must be": {"# G_initial", "# G"},
	} {
		_, err := ParseModel(strings.Replace(tiny, change[0], change[1], 1))
		testenv.WantError(t, err, want)
	}
	_, err := ReadModels(t.TempDir())
	testenv.WantError(t, err, "there is no encounter model here")
}

func FuzzModel(f *testing.F) {
	f.Add(tiny)
	f.Fuzz(func(t *testing.T, text string) {
		if model, err := ParseModel(text); err == nil {
			if flight := model.Fly(rand.New(rand.NewPCG(1, 1)), 100, 5); !flight.Positions[5].Finite() {
				t.Errorf("it flies to %+v", flight.Positions[5])
			}
		}
	})
}

func TestTheLaboratorysAircraftFlyAtTheSpeedsOfTheirKinds(t *testing.T) {
	models, err := ReadModels(testenv.Data(t, "traffic"))
	if err != nil {
		t.Fatal(err)
	}
	const flights = 200
	for i, model := range models {
		random, mean, turned := rand.New(rand.NewPCG(1, 1)), 0.0, 0
		for range flights {
			flight := model.Fly(random, 100, 60)
			_, velocity, _ := flight.At(60)
			if mean += velocity.Norm() / knot / flights; math.Abs(math.Atan2(velocity.East, velocity.North)) > 0.3 {
				turned++
			}
		}
		if mean < 50 || mean > 110 || turned < flights/10 || turned > flights*9/10 {
			t.Errorf("model %d flies at %.0f knots, and %d turn", i, mean, turned)
		}
	}
}

func TestReportsAreLateAndATenthAreLost(t *testing.T) {
	sky, receiver := []Aircraft{Straight("a", rollout.Vector{}, rollout.Vector{North: 90})}, NewReceiver(90*1000, 1)
	heard, behind := 0, 0.0
	for now := time.Duration(0); now < 2000*time.Second; now += 200 * time.Millisecond {
		for _, report := range receiver.Hear(now, rollout.Vector{}, sky) {
			heard, behind = heard+1, behind+90*now.Seconds()-report.Position.North
		}
	}
	if heard < 870 || heard > 930 || math.Abs(behind/float64(heard)-90) > 2 {
		t.Errorf("%d of the 1000 in reach were heard, %.1f m behind", heard, behind/float64(heard))
	}
}
