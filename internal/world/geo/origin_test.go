package geo

import (
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// must is for set-up that has no reason to fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestGlobalUndoesLocal(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		within := func(limit float64) float64 { return rapid.Float64Range(-limit, limit).Draw(t, "number") }
		origin := Origin{Position{within(maxOriginLatitude), within(180), within(4000)}, rapid.SampledFrom([]float64{0, PX4Radius, ArduPilotRadius}).Draw(t, "radius")}
		local := rollout.Vector{North: within(100_000), East: within(100_000), Down: within(3000)}
		global := origin.Global(local)
		if miss := origin.Local(global).Sub(local).Norm(); !(miss < 1e-4) || global.Validate() != nil {
			t.Fatalf("%v misses by %g m", global, miss)
		}
	})
}

func TestLayoutsAgreeWithPROJ(t *testing.T) {
	transform := testenv.Tool(t, "gdaltransform")
	home, far := Position{-27.27444, 151.290064, 343}, Position{-27.6, 151.8, 400}
	for radius, pipeline := range map[float64]string{
		PX4Radius: "+proj=aeqd +R=6371000 +lat_0=-27.27444 +lon_0=151.290064",
		0:         "+proj=cart +ellps=WGS84 +step +proj=topocentric +ellps=WGS84 +lat_0=-27.27444 +lon_0=151.290064",
		// A plate carrée that is true at the mean latitude.
		ArduPilotRadius: "+proj=eqc +R=6378100 +lat_0=-27.27444 +lon_0=151.290064 +lat_ts=-27.43722",
	} {
		command := exec.CommandContext(t.Context(), transform, "-ct", "+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad +step "+pipeline)
		command.Stdin = strings.NewReader(fmt.Sprintln(far.Longitude, far.Latitude, 0))
		want := rollout.Vector{Down: -57}
		must(fmt.Sscan(string(must(command.Output())), &want.East, &want.North))
		if got := (Origin{home, radius}).Local(far); got.Sub(want).Norm() > 0.001 {
			t.Errorf("with a radius of %g: got %+v, want %+v", radius, got, want)
		}
	}
}

func TestPositionsThatAreInDoubt(t *testing.T) {
	origin := Origin{Position: Position{47.4, 8.5, 0}}
	for position, want := range map[Position]string{
		{8.5, 47.4, 0}:            "seem swapped",
		{151.3, -27.3, 0}:         "seem swapped",
		{-47.4, 8.5, 0}:           "check their signs",
		{474000000, 85000000, 0}:  "write decimal degrees",
		{47.4, 8.5, math.Inf(-1)}: "the altitude",
	} {
		_, err := origin.place(position)
		testenv.WantError(t, err, want)
	}
}
