package sitl

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"sync/atomic"

	"github.com/bluenviron/gomavlib/v3/pkg/dialect"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"

	"github.com/pimppi/pimppi/internal/autopilot/endpoint"
)

// socket hears everyone but, like PX4's, answers for ever only the first address that it hears.
type socket struct {
	connection *net.UDPConn
	dialect    *dialect.ReadWriter
	called     *net.UDPAddr // where to send until then; nil for udpin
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
	s := &socket{dialect: &dialect.ReadWriter{Dialect: common.Dialect}}
	if err := s.dialect.Initialize(); err != nil {
		return nil, err
	}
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

// Write sends one datagram. One that cannot be delivered is lost, as on any UDP link.
func (s *socket) Write(datagram []byte) (int, error) {
	to := s.peer.Load()
	if to == nil {
		to = s.called
	}
	if to != nil {
		_, _ = s.connection.WriteToUDP(datagram, to)
	}
	return len(datagram), nil
}

// listen delivers frames until ctx ends or the socket is closed.
func (s *socket) listen(ctx context.Context, frames chan<- frame.Frame) error {
	datagram := make([]byte, 1<<16)
	for {
		length, from, err := s.connection.ReadFromUDP(datagram)
		if err != nil {
			return err
		}
		s.peer.CompareAndSwap(nil, from)
		reader := frame.Reader{BufByteReader: bufio.NewReader(bytes.NewReader(datagram[:length])), DialectRW: s.dialect}
		if err := reader.Initialize(); err != nil {
			return err
		}
		for {
			received, err := reader.Read()
			if errors.As(err, new(frame.ReadError)) {
				continue
			} else if err != nil {
				break
			}
			select {
			case frames <- received:
			case <-ctx.Done():
				return nil
			}
		}
	}
}
