package endpoint

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync/atomic"
	"syscall"
	"time"

	"go.bug.st/serial"
)

const (
	redialPeriod = 500 * time.Millisecond
	// A TCP peer that lost power never says so.
	longestTCPSilence = 5 * time.Second
	// What does not fit is lost. A long queue would only deliver old commands.
	sendQueue = 64
)

// Packet is what a [Port] has read, or news of the connection.
type Packet struct {
	Data  []byte
	Whole bool         // a datagram, rather than a piece of a stream
	From  *net.UDPAddr // with udpin
	Err   error        // why there is no connection, for now
}

// Port carries bytes to and from an endpoint, and reconnects by itself. Sending never blocks.
type Port struct {
	Packets chan Packet // only to be read

	outgoing chan []byte
	peer     atomic.Pointer[net.UDPAddr]
	cancel   context.CancelFunc
	done     chan struct{}
}

// Open claims an endpoint. A udpout one calls from sourcePort, or with 0 from 20000 plus the last four
// digits of its own port: PX4 answers only the first address that it hears, even after we restart.
func Open(e Endpoint, sourcePort int) (*Port, error) {
	ctx, cancel := context.WithCancel(context.Background())
	p := &Port{Packets: make(chan Packet, 64), outgoing: make(chan []byte, sendQueue), cancel: cancel, done: make(chan struct{})}
	if sourcePort == 0 {
		sourcePort = 20000 + e.Port%10000
	}
	// A UDP port that is taken is a mistake to report at once, whereas a device or a server may only be late.
	var connection io.ReadWriteCloser
	if e.Scheme == UDPIn || e.Scheme == UDPOut {
		var err error
		if connection, err = p.dial(ctx, e, sourcePort); err != nil {
			cancel()
			return nil, err
		}
	}
	go func() {
		defer close(p.done)
		for ctx.Err() == nil {
			var err error
			if connection == nil {
				connection, err = p.dial(ctx, e, sourcePort)
			}
			if err == nil {
				err = p.serve(ctx, connection, e.Scheme)
			}
			connection = nil
			p.deliver(ctx, Packet{Whole: true, Err: err})
			select {
			case <-ctx.Done():
			case <-time.After(redialPeriod):
			}
		}
		if connection != nil {
			connection.Close()
		}
	}()
	return p, nil
}

func (p *Port) dial(ctx context.Context, e Endpoint, sourcePort int) (io.ReadWriteCloser, error) {
	switch e.Scheme {
	case Serial:
		device, err := serial.Open(e.Host, &serial.Mode{BaudRate: e.Port})
		if err != nil {
			return nil, fmt.Errorf("cannot open %s: %w", e.Host, err)
		}
		return device, nil
	case TCPOut:
		return (&net.Dialer{Timeout: longestTCPSilence}).DialContext(ctx, "tcp4", e.Address())
	case UDPOut:
		socket, err := (&net.Dialer{LocalAddr: &net.UDPAddr{Port: sourcePort}}).DialContext(ctx, "udp4", e.Address())
		if err != nil {
			return nil, fmt.Errorf("%w; check the host, or choose another source_port", err)
		}
		return socket, nil
	}
	socket, err := new(net.ListenConfig).ListenPacket(ctx, "udp4", e.Address())
	if err != nil {
		return nil, fmt.Errorf("%w; stop the program that holds it, or choose another endpoint", err)
	}
	return listener{socket.(*net.UDPConn), &p.peer}, nil
}

// serve reads until the connection fails or ctx ends, and closes it.
func (p *Port) serve(ctx context.Context, connection io.ReadWriteCloser, scheme Scheme) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer connection.Close()
	context.AfterFunc(ctx, func() { connection.Close() })
	for len(p.outgoing) > 0 { // These were meant for an earlier moment.
		select {
		case <-p.outgoing:
		default:
		}
	}
	go p.write(ctx, connection)

	buffer := make([]byte, 1<<16)
	for {
		var length int
		var err error
		packet := Packet{Whole: scheme == UDPIn || scheme == UDPOut}
		switch c := connection.(type) {
		case listener:
			length, packet.From, err = c.ReadFromUDP(buffer)
		case *net.TCPConn:
			_ = c.SetReadDeadline(time.Now().Add(longestTCPSilence))
			length, err = c.Read(buffer)
		default:
			length, err = c.Read(buffer)
		}
		if scheme == UDPOut && errors.Is(err, syscall.ECONNREFUSED) {
			continue // Nobody listens there yet.
		} else if err != nil {
			return fmt.Errorf("the connection broke: %w", err)
		}
		packet.Data = bytes.Clone(buffer[:length])
		p.deliver(ctx, packet)
	}
}

// write leaves it to the reader to notice a broken connection.
func (p *Port) write(ctx context.Context, connection io.Writer) {
	for {
		select {
		case <-ctx.Done():
			return
		case data := <-p.outgoing:
			_, _ = connection.Write(data)
		}
	}
}

func (p *Port) deliver(ctx context.Context, packet Packet) {
	select {
	case p.Packets <- packet:
	case <-ctx.Done():
	}
}

// Send queues data, or loses it if the link is not keeping up.
func (p *Port) Send(data []byte) {
	select {
	case p.outgoing <- data:
	default:
	}
}

// Answer makes a udpin port send to an address from now on. Until then it sends nothing.
func (p *Port) Answer(address *net.UDPAddr) { p.peer.Store(address) }

// Close frees the endpoint.
func (p *Port) Close() {
	p.cancel()
	<-p.done
}

type listener struct {
	*net.UDPConn
	peer *atomic.Pointer[net.UDPAddr]
}

func (l listener) Write(datagram []byte) (int, error) {
	if peer := l.peer.Load(); peer != nil {
		return l.WriteToUDP(datagram, peer)
	}
	return len(datagram), nil
}
