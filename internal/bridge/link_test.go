package bridge

import (
	"context"
	"math"
	"net"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/pkg/rollout"
)

func holdPort(t *testing.T) (*net.UDPConn, *net.UDPAddr) {
	t.Helper()
	socket, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { socket.Close() })
	return socket, socket.LocalAddr().(*net.UDPAddr)
}

func freePort(t *testing.T) *net.UDPAddr {
	socket, address := holdPort(t)
	socket.Close()
	return address
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("timed out waiting for " + what)
		}
	}
}

// background runs job until the returned function is called, or the test ends.
func background(t *testing.T, job func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	result := make(chan error)
	go func() { result <- job(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-result; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return stop
}

// startLink runs a bridge whose node answers each odometry with a left turn.
func startLink(t *testing.T, config Config) (link *Link, stop func()) {
	t.Helper()
	link, err := Open(config, Handlers{Odometry: func(Odometry) {
		_ = link.SetSetpoint(Setpoint{Command: rollout.Command{Airspeed: 16, Roll: -0.1}, Limits: paperLimits(), HoldClear: true})
	}})
	if err != nil {
		t.Fatal(err)
	}
	return link, background(t, link.Run)
}

func TestOverUDP(t *testing.T) {
	for bridgeScheme, px4Scheme := range map[string]string{"udpin://": "udpout://", "udpout://": "udpin://"} {
		t.Run(bridgeScheme, func(t *testing.T) {
			t.Parallel()
			address := freePort(t).String()
			var truth atomic.Pointer[sitl.Truth]
			px4 := sitl.DefaultConfig()
			px4.Endpoint, px4.SystemID, px4.WaitForPeer = px4Scheme+address, 42, true
			px4.OnTruth = func(now sitl.Truth) { truth.Store(&now) }
			background(t, func(ctx context.Context) error { return sitl.Run(ctx, px4) })
			config := DefaultConfig()
			config.Endpoint, config.SourcePort = bridgeScheme+address, freePort(t).Port

			// The second round is a restart, which must find the autopilot again.
			for _, release := range []bool{true, false} {
				link, stop := startLink(t, config)
				eventually(t, "a left turn", func() bool {
					// A loaded machine may make the bridge let go, as it should. Then ask again.
					return link.Engage() == nil && link.Await(t.Context()) == nil &&
						truth.Load().Mode == sitl.Offboard && math.Abs(truth.Load().State.Flown.Roll+0.1) < 0.01
				})
				if release && link.Release() == nil {
					if err := link.Await(t.Context()); err != nil || link.State().Mode != "HOLD" {
						t.Errorf("release gave %v, %+v", err, link.State())
					}
				}
				stop()
				eventually(t, "Hold", func() bool { return truth.Load().Mode == sitl.Hold })
			}
			if count := truth.Load().BadTargets; count > 0 {
				t.Errorf("%d bad targets", count)
			}
		})
	}
}

func TestAHandlerThatBlocksDoesNotHoldUpTheBridge(t *testing.T) {
	t.Parallel()
	px4, config := sitl.DefaultConfig(), DefaultConfig()
	address := freePort(t).String()
	px4.Endpoint, px4.WaitForPeer, config.Endpoint = "udpout://"+address, true, "udpin://"+address
	background(t, func(ctx context.Context) error { return sitl.Run(ctx, px4) })
	var told atomic.Pointer[State]
	stuck := make(chan struct{})
	link, err := Open(config, Handlers{
		State: func(state State) {
			<-stuck
			told.Store(&state)
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	stop, free := background(t, link.Run), sync.OnceFunc(func() { close(stuck) })
	defer free()
	eventually(t, "the engagement", func() bool {
		_ = link.SetSetpoint(Setpoint{Command: rollout.Command{Airspeed: 16}, Limits: paperLimits(), HoldClear: true})
		return link.Engage() == nil && link.State().Engaged
	})
	eventually(t, "the hand-back, for want of setpoints", func() bool { return link.State().Mode == "HOLD" })
	free()
	if stop(); told.Load().Mode != "HOLD" || told.Load().Reason != link.State().Reason {
		t.Errorf("the handler was last told %+v", told.Load())
	}
}

func TestOnlyWhatHasExpiredIsNotDelivered(t *testing.T) {
	var got []int
	note, now := func(number int) { got = append(got, number) }, time.Now()
	courier, finish := startCourier()
	post(courier, time.Time{}, note, 1, 2)
	post(courier, now.Add(-time.Second), note, 3)
	post(courier, now.Add(time.Hour), note, 4)
	if finish(); !slices.Equal(got, []int{1, 2, 4}) {
		t.Errorf("delivered %v", got)
	}
}

func TestOpenExplainsWhatIsWrong(t *testing.T) {
	_, taken := holdPort(t)
	for want, spoil := range map[string]func(*Config){
		"choose another endpoint":    func(c *Config) { c.Endpoint = "udpin://" + taken.String() },
		"choose another source_port": func(c *Config) { c.Endpoint, c.SourcePort = "udpout://"+taken.String(), taken.Port },
		"no known scheme":            func(c *Config) { c.Endpoint = "udp://:14540" },
		"setpoint_timeout is 0":      func(c *Config) { c.SetpointTimeout = 0 },
		"loops.airspeed_p is NaN":    func(c *Config) { c.Gains.AirspeedP = math.NaN() },
	} {
		config := Parameters().Defaults()
		config.Endpoint = "udpin://" + freePort(t).String()
		spoil(&config)
		if _, err := Open(config, Handlers{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
