// Package endpoint reads the address of a MAVLink peer, spelled as in MAVSDK.
package endpoint

import (
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
)

// Scheme is the kind of connection.
type Scheme string

// The schemes. An "in" listens, and an "out" calls.
const (
	UDPIn  Scheme = "udpin"
	UDPOut Scheme = "udpout"
	TCPOut Scheme = "tcpout"
	Serial Scheme = "serial"
)

// Endpoint is a parsed address.
type Endpoint struct {
	Scheme Scheme
	Host   string // or the path of the serial device
	Port   int    // or the baud rate
}

// Address returns HOST:PORT.
func (e Endpoint) Address() string { return net.JoinHostPort(e.Host, strconv.Itoa(e.Port)) }

// Parse reads text such as udpin://127.0.0.1:14540.
func Parse(text string) (Endpoint, error) {
	scheme, rest, _ := strings.Cut(strings.TrimSpace(text), "://")
	parsed := Endpoint{Scheme: Scheme(strings.ToLower(scheme))}
	if err := parsed.read(rest); err != nil {
		return Endpoint{}, fmt.Errorf("endpoint %.80q %w; write udpin://127.0.0.1:14540, udpout://HOST:PORT, "+
			"tcpout://HOST:PORT or serial:///dev/ttyTHS1:921600", text, err)
	}
	return parsed, nil
}

func (e *Endpoint) read(address string) error {
	place, number, most := "host", "port", 65535
	switch e.Scheme {
	case UDPIn, UDPOut, TCPOut:
	case Serial:
		place, number, most = "device", "baud rate", 12_000_000
	default:
		return errors.New("has no known scheme")
	}
	colon := strings.LastIndex(address, ":")
	port, err := strconv.Atoi(address[colon+1:])
	if colon < 0 || err != nil || port < 1 || port > most {
		return fmt.Errorf("needs a %s from 1 to %d after a colon", number, most)
	}
	e.Host, e.Port = address[:colon], port
	switch {
	case e.Host == "": // To the system that would mean every interface, which must be asked for by name.
		return fmt.Errorf("names no %s", place)
	case e.Scheme != Serial && strings.ContainsAny(e.Host, ":/ "):
		return errors.New("needs a host name or an IPv4 address")
	}
	return nil
}
