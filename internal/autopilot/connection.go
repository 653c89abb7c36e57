package autopilot

import (
	"context"
	"fmt"
	"net"

	"github.com/bluenviron/gomavlib/v3"
	"github.com/bluenviron/gomavlib/v3/pkg/dialects/common"
	"github.com/bluenviron/gomavlib/v3/pkg/frame"
	"github.com/bluenviron/gomavlib/v3/pkg/message"

	"github.com/pimppi/pimppi/internal/autopilot/endpoint"
)

// connection carries MAVLink 2 frames, and reconnects by itself.
type connection struct {
	node     *gomavlib.Node
	sequence byte
}

func connect(config Config) (*connection, error) {
	transport, err := transportFor(config)
	if err != nil {
		return nil, err
	}
	node := &gomavlib.Node{
		Endpoints: []gomavlib.EndpointConf{transport}, Dialect: common.Dialect,
		OutVersion: gomavlib.V2, OutSystemID: 1, HeartbeatDisable: true,
	}
	if err := node.Initialize(); err != nil {
		return nil, fmt.Errorf("endpoint %s: %w; stop the program that holds it, or choose another endpoint", config.Endpoint, err)
	}
	return &connection{node: node}, nil
}

func transportFor(config Config) (gomavlib.EndpointConf, error) {
	peer, err := endpoint.Parse(config.Endpoint)
	if err != nil {
		return nil, err
	}
	switch peer.Scheme {
	case endpoint.UDPIn:
		return gomavlib.EndpointUDPServer{Address: peer.Address()}, nil
	case endpoint.TCPOut:
		return gomavlib.EndpointTCPClient{Address: peer.Address()}, nil
	case endpoint.Serial:
		return gomavlib.EndpointSerial{Device: peer.Host, Baud: peer.Port}, nil
	}
	// PX4 answers only the first address that it hears, so a restarted bridge must call from the same port.
	source := &net.UDPAddr{Port: config.SourcePort}
	if source.Port == 0 {
		source.Port = 20000 + peer.Port%10000
	}
	dial := func(ctx context.Context) (net.Conn, error) {
		return (&net.Dialer{LocalAddr: source}).DialContext(ctx, "udp4", peer.Address())
	}
	// gomavlib would retry a port that is taken for ever, and say nothing.
	trial, err := dial(context.Background())
	if err != nil {
		return nil, fmt.Errorf("endpoint %s: %w; check the host, or choose another source_port", config.Endpoint, err)
	}
	return gomavlib.EndpointCustomClient{Connect: dial, Label: config.Endpoint}, trial.Close()
}

// send builds each frame itself, because the system id is the vehicle's and is not known at the start.
func (c *connection) send(system byte, outgoing message.Message) error {
	framed := &frame.V2Frame{SequenceNumber: c.sequence, SystemID: system, ComponentID: ownComponent, Message: outgoing}
	c.sequence++
	if err := c.node.FixFrame(framed); err != nil {
		return err
	}
	return c.node.WriteFrameAll(framed)
}
