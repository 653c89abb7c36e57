package guidance_test

import (
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/guidance"
)

func TestTheGovernorShedsOnASlowMachineAndRestoresAfter(t *testing.T) {
	const period, wanted = 20 * time.Millisecond, 4096
	var governor guidance.Governor
	using := wanted
	run := func(ticks int, perSample time.Duration) (late, changes int) {
		for range ticks {
			took := time.Duration(using) * perSample
			if took > period {
				late++
			}
			if limit, changed := governor.Observe(took, period, wanted); changed {
				if changes, using = changes+1, limit.Samples; using == 0 {
					using = wanted
				}
			}
		}
		return late, changes
	}
	for range 50 {
		run(1, 100*time.Microsecond)
		run(9, time.Microsecond)
	}
	if using != wanted {
		t.Fatalf("shed to %d for a hiccup now and then", using)
	}
	if late, changes := run(1000, 30*time.Microsecond); late > 6 || changes > 2 || using < 256 {
		t.Fatalf("%d ticks late and %d changes, ending on %d samples", late, changes, using)
	}
	if run(1000, time.Microsecond); using != wanted {
		t.Fatalf("still on %d samples", using)
	}
}

func TestASampleLimitIsUsedAndReported(t *testing.T) {
	s := newScript(t)
	s.tell(guidance.SampleLimit{Samples: 64})
	s.fly(tick).Picture.WantSamples(1000)
	output := s.fly(tick)
	if s.expect(output, guidance.Circling, true, "64 of 128 samples"); len(output.Picture.Samples()) != 64 {
		t.Fatalf("drew %d samples", len(output.Picture.Samples()))
	}
	s.tell(guidance.SampleLimit{})
	if reason := s.fly(tick).Status.Reason; reason != "no goal" {
		t.Fatal(reason)
	}
}
