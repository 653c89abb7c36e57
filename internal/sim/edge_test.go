package sim

import (
	"fmt"
	"testing"

	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

// Such a goal draws the aircraft to the edge for the rest of the flight, and gusts push it across.
func TestAGoalOffTheMap(t *testing.T) {
	testenv.Tool(t, "gdalwarp")
	davos := "plant: aircraft\nduration: 200\norigin: {latitude: 46.8182, longitude: 9.8278}\n" +
		fmt.Sprintf("terrain: {file: %q}\n", testenv.Data(t, "dem/davosdorf.tif"))
	for name, flight := range map[string]string{
		"beside rising ground": "wind: {east: -3, gust: 0.6}\nstart: {north: -1114, east: 978, yaw: -1.2}\ngoal: {north: -1000, east: 5000, down: -1700}",
		"upwind":               "wind: {north: 4.76, east: -1.25, gust: 0.98}\nstart: {north: -1500, east: 600, yaw: -3}\ngoal: {north: -2847, east: 5281, down: -1976}",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, result := flyClean(t, must(Parse(name, davos+flight, usual())))
			wantEvent(t, result, "the ground there is unknown")
		})
	}
}
