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

	"github.com/tiiuae/rclgo/pkg/rclgo"

	"github.com/pimppi/pimppi/internal/onboard/live"
	"github.com/pimppi/pimppi/internal/onboard/loop"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/ros/rosargs"
	"github.com/pimppi/pimppi/internal/support/version"
)

const (
	exitFailed   = 1
	exitBadInput = 2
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

// main runs the program until SIGINT, SIGTERM or SIGHUP, and returns its exit status.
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
	inbox, err := newInbox()
	if err != nil {
		return fmt.Errorf("cannot wait for messages: %w", err)
	}
	defer inbox.close()
	rcl, err := rclgo.NewContextWithOpts(forRCL, nil)
	if err != nil {
		return fmt.Errorf("cannot start ROS 2: %w", err)
	}
	defer rcl.Close()
	node, err := rcl.NewNode(p.name, "")
	if err != nil {
		return fmt.Errorf("cannot start the ROS 2 node: %w", err)
	}
	clock, stopClock := loop.PunctualClock()
	defer stopClock()
	s := &session{logger: newLogger(node.Logger()), node: node, inbox: inbox, clock: clock}
	defer s.closeLog()

	values := p.table.New()
	values.Foreign = p.foreign
	warnings, err := rosargs.Apply(arguments, values, node.FullyQualifiedName())
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		s.warnf("%s", warning)
	}
	s.parameters = live.New(values, live.Tuning[S]{})
	return p.run(ctx, s, values)
}

// session is one ROS node.
type session struct {
	*logger
	node       *rclgo.Node
	inbox      *inbox
	services   []*rclgo.Service
	clients    []*rclgo.Client
	clock      loop.Clock
	parameters parameterStore // read-only, unless the program replaces it before it spins
	setupErr   error          // of topics and services; spin reports it
}

func (s *session) fail(err error) { s.setupErr = errors.Join(s.setupErr, err) }

// spin serves the subscriptions on one goroutine and the services on another, while work runs beside them.
// The end of any ends the others.
func (s *session) spin(ctx context.Context, work func(context.Context) error) error {
	if offerParameters(s); s.setupErr != nil {
		return s.setupErr
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	jobs := []func(context.Context) error{s.inbox.run, s.runServices, work}
	errs := make([]error, len(jobs))
	var running sync.WaitGroup
	for i, job := range jobs {
		running.Go(func() {
			defer cancel()
			errs[i] = job(ctx)
		})
	}
	running.Wait()
	if err := errors.Join(errs...); err != nil {
		return fmt.Errorf("%w: %w", errRunning, err)
	}
	return nil
}

func (s *session) runServices(ctx context.Context) error {
	waiting, err := s.node.Context().NewWaitSet()
	if err != nil {
		return err
	}
	defer waiting.Close()
	waiting.AddServices(s.services...)
	waiting.AddClients(s.clients...)
	if err := waiting.Run(ctx); ctx.Err() == nil {
		return err
	}
	return nil
}
