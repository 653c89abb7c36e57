package replay

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"

	"github.com/foxglove/mcap/go/mcap"

	"github.com/pimppi/pimppi/internal/record/bag/store"
	"github.com/pimppi/pimppi/internal/topics"
)

// withOrigin copies a bag's odometry into a new one, after an origin whose home is 20 m up.
func withOrigin(t *testing.T, folder string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "theirs.mcap")
	file, recorded := must(os.Create(path)), must(store.Open(folder, func(string) {}))
	defer file.Close()
	defer recorded.Close()
	writer := must(mcap.NewWriter(file, &mcap.WriterOptions{}))
	must(0, writer.WriteHeader(&mcap.Header{Profile: "ros2"}))
	for i, name := range []string{"origin", "odometry"} {
		id := uint16(i + 1)
		must(0, writer.WriteSchema(&mcap.Schema{ID: id, Name: topics.Named(name).Type, Encoding: "ros2msg"}))
		must(0, writer.WriteChannel(&mcap.Channel{ID: id, SchemaID: id, Topic: "/" + name, MessageEncoding: "cdr"}))
	}
	// CDR: a header with no stamp, the place, has_home with its padding, and the home.
	origin := must(binary.Append([]byte("\x00\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x04\x00\x00\x00map\x00"), binary.LittleEndian, struct {
		Place   [4]float64
		HasHome uint64
		Home    [3]float64
	}{[4]float64{47, 8, 500}, 1, [3]float64{2: 20}}))
	for message := range recorded.Merged([]string{"/odometry"}) {
		must(0, writer.WriteMessage(&mcap.Message{ChannelID: 1, LogTime: uint64(message.Time), Data: origin}))
		must(0, writer.WriteMessage(&mcap.Message{ChannelID: 2, LogTime: uint64(message.Time), Data: message.Data}))
	}
	must(0, writer.Close())
	return path
}

func TestTheOriginTopicGivesTheFloorAboveHome(t *testing.T) {
	path, values := withOrigin(t, record(t, 5, nil)), given("samples=16", "rate=10", "floor_above_home=30")
	if margin := must(Run(t.Context(), path, Options{Parameters: values})).LimitMargin; margin == nil || margin.Metres < 49 || margin.Metres > 51 {
		t.Errorf("100 m up, the margin to the floor is %v, want 50 m", margin)
	}
	if margin := must(Run(t.Context(), path, Options{Parameters: values, Topics: map[string]string{"origin": ""}})).LimitMargin; margin != nil {
		t.Errorf("with the origin left out, there is a limit: %v", margin)
	}
}
