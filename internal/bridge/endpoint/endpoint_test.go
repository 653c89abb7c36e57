package endpoint

import (
	"strings"
	"testing"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]Endpoint{
		"udpin://127.0.0.1:14540":       {UDPIn, "127.0.0.1", 14540},
		"UDPout://localhost:14580":      {UDPOut, "localhost", 14580},
		"tcpout://127.0.0.1:5760":       {TCPOut, "127.0.0.1", 5760},
		"serial:///dev/ttyTHS1:921600":  {Serial, "/dev/ttyTHS1", 921600},
		"serial:///dev/usb-0:1.0:57600": {Serial, "/dev/usb-0:1.0", 57600},
	} {
		if got, err := Parse(" " + text + "\r\n"); got != want || err != nil {
			t.Errorf("%q gave %+v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"": "scheme", "127.0.0.1:14540": "scheme", "udpin://:14540": "no host", "udpin://14540": "port",
		"udpin://localhost:65536": "port", "udpin://[::1]:14540": "IPv4", "serial:///dev/ttyS0": "baud rate",
	} {
		if _, err := Parse(text); err == nil || !strings.Contains(strings.Split(err.Error(), ";")[0], want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}
