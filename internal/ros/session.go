//go:build ros

package ros

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/tiiuae/rclgo/pkg/rclgo"

	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/ros/live"
	"github.com/pimppi/pimppi/internal/ros/loop"
	"github.com/pimppi/pimppi/internal/ros/rosargs"
	"github.com/pimppi/pimppi/internal/version"
)

const (
	exitFailed      = 1
	exitBadInput    = 2
	warningInterval = 5 * time.Second
)

// errRunning marks a failure that came after a good start.
var errRunning = errors.New("failed while running")

// program is what the node and the bridge have in common. S holds its parameters.
type program[S any] struct {
	name    string
	summary string
	table   *params.Table[S]
	foreign func(name string) bool // parameters of the other program, which a shared file may hold
	run     func(context.Context, *session, *params.Values[S]) error
}

// main runs the program until SIGINT or SIGTERM, and returns its exit status.
func (p program[S]) main(words []string) int {
	err := p.start(words)
	if err == nil {
		return 0
	}
	fmt.Fprintf(os.Stderr, "%s: %v\n", p.name, err)
	if errors.Is(err, errRunning) {
		return exitFailed
	}
	return exitBadInput
}

func (p program[S]) start(words []string) error {
	// The signals stay caught to the end, since ros2 launch sends a second one while the bridge hands back.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	arguments, err := rosargs.Parse(words)
	if err != nil {
		return err
	}
	if arguments.Version {
		fmt.Println(version.Line(p.name))
		return nil
	}
	if arguments.Help {
		fmt.Printf("Usage: %s [--help] [--version] [--ros-args OPTION...]\n\n%s\n\n%s\nParameters:\n%s", p.name, p.summary, rosargs.Usage, rosargs.Describe(p.table))
		return nil
	}
	forRCL, _, err := rclgo.ParseArgs(arguments.ForRCL)
	if err != nil {
		return fmt.Errorf("ROS 2 refuses the arguments: %w", err)
	}
	rcl, err := rclgo.NewContextWithOpts(forRCL, nil)
	if err != nil {
		return fmt.Errorf("cannot start ROS 2: %w", err)
	}
	defer rcl.Close()
	node, err := rcl.NewNode(p.name, "")
	if err != nil {
		return fmt.Errorf("cannot start the ROS 2 node: %w", err)
	}
	s := &session{node: node, clock: loop.WallClock(), warned: map[string]time.Time{}}

	values := p.table.New()
	values.Foreign = p.foreign
	warnings, err := rosargs.Apply(arguments, values, node.FullyQualifiedName())
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		s.warnf("%s", warning)
	}
	s.parameters = live.New(p.table, values, live.Tuning[S]{})
	return p.run(ctx, s, values)
}

// session is one ROS node.
type session struct {
	node       *rclgo.Node
	clock      loop.Clock
	parameters parameterStore // read-only, unless the program replaces it before it spins
	setupErr   error          // of topics and services; spin reports it

	mutex  sync.Mutex // for warned, and for rcl's logging, which has no lock of its own
	warned map[string]time.Time
}

func (s *session) fail(err error) { s.setupErr = errors.Join(s.setupErr, err) }

// spin serves callbacks, one after another, while work runs beside them. Either's end ends the other.
func (s *session) spin(ctx context.Context, work func(context.Context) error) error {
	if offerParameters(s); s.setupErr != nil {
		return s.setupErr
	}
	ctx, cancel := context.WithCancel(ctx)
	spun := make(chan error)
	go func() {
		err := s.node.Spin(ctx)
		if ctx.Err() != nil {
			err = nil
		}
		cancel()
		spun <- err
	}()
	err := work(ctx)
	cancel()
	if err = errors.Join(err, <-spun); err != nil {
		return fmt.Errorf("%w: %w", errRunning, err)
	}
	return nil
}

func (s *session) infof(format string, arguments ...any) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	_ = s.node.Logger().Infof(format, arguments...)
}

func (s *session) warnf(format string, arguments ...any) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	_ = s.node.Logger().Warnf(format, arguments...)
}

// warnSeldom keeps a fault that repeats at a topic's rate from flooding the log.
func (s *session) warnSeldom(kind, format string, arguments ...any) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if time.Since(s.warned[kind]) >= warningInterval {
		s.warned[kind] = time.Now()
		_ = s.node.Logger().Warnf(format, arguments...)
	}
}
