package sitl

import (
	"context"
	"fmt"
	"net"
	"sync/atomic"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/endpoint"
	"github.com/pimppi/pimppi/internal/bridge/wire"
)

// socket hears everyone but, like PX4's, answers for ever only the first address that it hears.
type socket struct {
	connection *net.UDPConn
	called     *net.UDPAddr // where to send until then; nil for udpin
	fickle     bool         // it answers the last address instead, so that ground stations may come and go
	peer       atomic.Pointer[net.UDPAddr]
}

func openSocket(text string) (*socket, error) {
	parsed, err := endpoint.Parse(text)
	if err != nil {
		return nil, err
	}
	if parsed.Scheme != endpoint.UDPIn && parsed.Scheme != endpoint.UDPOut {
		return nil, fmt.Errorf("endpoint %s: the simulated autopilot speaks only UDP; write udpout://HOST:PORT or udpin://HOST:PORT", text)
	}
	local, err := net.ResolveUDPAddr("udp4", parsed.Address())
	if err != nil {
		return nil, fmt.Errorf("endpoint %s: %w", text, err)
	}
	s := &socket{}
	if parsed.Scheme == endpoint.UDPOut {
		s.called, local = local, &net.UDPAddr{}
		if s.called.IP.IsLoopback() {
			local.IP = s.called.IP
		}
	}
	if s.connection, err = net.ListenUDP("udp4", local); err != nil {
		return nil, fmt.Errorf("endpoint %s: %w; stop the program that holds it, or choose another port", text, err)
	}
	return s, nil
}

// send sends one datagram. One that cannot be delivered is lost, as on any UDP link.
func (s *socket) send(datagram []byte) {
	to := s.peer.Load()
	if to == nil {
		to = s.called
	}
	if to != nil {
		_, _ = s.connection.WriteToUDP(datagram, to)
	}
}

type arrival struct {
	wire.Frame
	on *socket
}

// listen delivers frames until ctx ends or the socket is closed.
func (s *socket) listen(ctx context.Context, frames chan<- arrival) error {
	datagram, codec := make([]byte, 1<<16), wire.NewCodec(nil)
	for {
		length, from, err := s.connection.ReadFromUDP(datagram)
		if err != nil {
			return err
		}
		if !s.peer.CompareAndSwap(nil, from) && s.fickle {
			s.peer.Store(from)
		}
		for _, received := range codec.Decode(datagram[:length], true, time.Time{}) {
			select {
			case frames <- arrival{received, s}:
			case <-ctx.Done():
				return nil
			}
		}
	}
}
