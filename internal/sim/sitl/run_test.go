package sitl

import (
	"math"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"

	"github.com/pimppi/pimppi/internal/bridge/wire"
)

func TestTheFirstPeerIsKept(t *testing.T) {
	var clients [2]*net.UDPConn
	for i := range clients {
		var err error
		if clients[i], err = net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}); err != nil {
			t.Fatal(err)
		}
		defer clients[i].Close()
	}
	link, err := openSocket("udpout://" + clients[1].LocalAddr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer link.connection.Close()
	frames := make(chan arrival)
	go func() { _ = link.listen(t.Context(), frames) }()
	for _, client := range clients {
		// Noise, then a frame.
		if _, err := client.WriteTo(append([]byte{1, 2}, wire.NewCodec(nil).Encode(1, 191, &common.MessageTimesync{}, time.Time{})...), link.connection.LocalAddr()); err != nil {
			t.Fatal(err)
		}
		select {
		case <-frames:
		case <-time.After(30 * time.Second):
			t.Fatal("the frame was not heard")
		}
	}
	link.send([]byte("answer"))
	_ = clients[0].SetReadDeadline(time.Now().Add(30 * time.Second))
	if _, err := clients[0].Read(make([]byte, 16)); err != nil {
		t.Errorf("the first peer got no answer: %v", err)
	}
}

func TestTheFlightWaitsAndDoesNotRaceAfterAStall(t *testing.T) {
	start := time.Unix(1000, 0)
	f := flight{autopilot: New(DefaultConfig()), simulated: start}
	if sent := f.advance(start.Add(time.Minute), true); len(sent) != 1 || f.autopilot.now != 0 {
		t.Errorf("while waiting it sent %d messages and flew for %v", len(sent), f.autopilot.now)
	}
	if f.advance(start.Add(time.Hour), false); f.autopilot.now != longestCatchUp {
		t.Errorf("it flew for %v at once", f.autopilot.now)
	}
}

func TestRunRefusesWhatItCannotSimulate(t *testing.T) {
	for want, spoil := range map[string]func(*Config){
		"only UDP":   func(c *Config) { c.Endpoint = "tcpout://127.0.0.1:5760" },
		"airspeed":   func(c *Config) { c.Start.Flown.Airspeed = 0 },
		"finite":     func(c *Config) { c.Wind.East = math.NaN() },
		"latitude":   func(c *Config) { c.Origin.Latitude = 91 },
		"atmosphere": func(c *Config) { c.Start.Position.Down = -5e4 },
	} {
		config := DefaultConfig()
		config.Endpoint = "" // So that a check that fails to refuse opens no socket.
		spoil(&config)
		if err := Run(t.Context(), config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
