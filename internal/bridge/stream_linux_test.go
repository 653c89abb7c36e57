package bridge

import (
	"context"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/pimppi/pimppi/internal/bridge/wire"
	"github.com/pimppi/pimppi/internal/sim/sitl"
)

// wired is a simulated PX4 on the far end of a stream that a test may unplug.
type wired struct {
	mutex     sync.Mutex
	autopilot *sitl.Autopilot
	codec     *wire.Codec
	stream    io.ReadWriteCloser
}

func (w *wired) plug(stream io.ReadWriteCloser) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.stream = stream
	go func() {
		buffer := make([]byte, 4096)
		for {
			length, err := stream.Read(buffer)
			if err != nil {
				return
			}
			w.mutex.Lock()
			for _, frame := range w.codec.Decode(buffer[:length], false, time.Now()) {
				w.autopilot.Receive(frame.System, frame.Component, frame.Message)
			}
			w.mutex.Unlock()
		}
	}()
}

func (w *wired) run(ctx context.Context) error {
	for tick := time.Tick(sitl.Period); ctx.Err() == nil; <-tick {
		var data []byte
		w.mutex.Lock()
		for _, m := range w.autopilot.Step() {
			data = append(data, w.codec.Encode(1, 1, m, time.Now())...)
		}
		stream := w.stream
		w.mutex.Unlock()
		if stream != nil {
			_, _ = stream.Write(data)
		}
	}
	return nil
}

func (w *wired) truth() sitl.Truth {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.autopilot.Truth()
}

// openTerminal makes a pseudo-terminal appear under a name, as plugging in a USB adapter does.
func openTerminal(t *testing.T, name string) io.ReadWriteCloser {
	descriptor, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK, 0)
	if err != nil {
		t.Fatal(err)
	}
	number, err := unix.IoctlGetInt(descriptor, unix.TIOCGPTN)
	if err != nil || unix.IoctlSetPointerInt(descriptor, unix.TIOCSPTLCK, 0) != nil {
		t.Fatalf("cannot set up a pseudo-terminal: %v", err)
	}
	// Until the bridge has opened it, the terminal would echo, and its near end would read as closed.
	device, err := os.OpenFile(fmt.Sprintf("/dev/pts/%d", number), os.O_RDWR|unix.O_NOCTTY, 0)
	if err != nil || unix.IoctlSetTermios(descriptor, unix.TCSETS, &unix.Termios{}) != nil || os.Symlink(device.Name(), name) != nil {
		t.Fatalf("cannot set up a pseudo-terminal: %v", err)
	}
	t.Cleanup(func() { device.Close() })
	return os.NewFile(uintptr(descriptor), "terminal")
}

func TestSignedStreamsReconnect(t *testing.T) {
	folder := t.TempDir()
	device, keyFile := filepath.Join(folder, "tty"), filepath.Join(folder, "key")
	server, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil || os.WriteFile(keyFile, []byte("01"+strings.Repeat("00", 31)), 0o600) != nil {
		t.Fatal("cannot set up", err)
	}
	t.Cleanup(func() { server.Close() })
	for address, connect := range map[string]func(*testing.T) io.ReadWriteCloser{
		"serial://" + device + ":921600": func(t *testing.T) io.ReadWriteCloser { return openTerminal(t, device) },
		"tcpout://" + server.Addr().String(): func(t *testing.T) io.ReadWriteCloser {
			connection, err := server.Accept()
			if err != nil {
				t.Fatal(err)
			}
			return connection
		},
	} {
		t.Run(address[:6], func(t *testing.T) {
			t.Parallel()
			far := &wired{autopilot: sitl.New(sitl.DefaultConfig()), codec: wire.NewCodec(wire.NewKey([32]byte{1}))}
			background(t, far.run)
			config := DefaultConfig()
			config.Endpoint, config.SigningKeyFile = address, keyFile
			link, _ := startLink(t, config)
			for range 2 {
				stream := connect(t)
				t.Cleanup(func() { stream.Close() })
				far.plug(stream)
				eventually(t, "a left turn", func() bool {
					return link.Engage() == nil && link.Await(t.Context()) == nil && math.Abs(far.truth().State.Flown.Roll+0.1) < 0.01
				})
				if strings.HasPrefix(address, "serial") {
					_ = os.Remove(device)
				}
				stream.Close()
				eventually(t, "the failsafe", func() bool {
					settled := locked(link, func(time.Duration) bool { settled, _ := link.bridge.Settled(); return settled })
					return settled && far.truth().Mode == sitl.Hold && !link.State().Connected
				})
			}
		})
	}
}
