// Command pimppi flies and judges the planner in simulation. It needs no ROS.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/pimppi/pimppi/config/scenarios"
	"github.com/pimppi/pimppi/internal/planner/backends"
	"github.com/pimppi/pimppi/internal/sim/sitl"
	"github.com/pimppi/pimppi/internal/support/version"
)

// The exit statuses besides 0.
const (
	exitFailed      = 1 // a flight hit something, or a check failed
	exitBadInput    = 2 // or a missing requirement
	exitInterrupted = 130
)

// errFailed is returned once the result that says so has been printed.
var errFailed = errors.New("failed")

// commands are added by the files that hold them.
var commands []kong.Option

// register adds a subcommand: a pointer to a struct of flags with a Run method.
func register(name, help string, command any) {
	commands = append(commands, kong.DynamicCommand(name, help, "", command))
}

type globalFlags struct {
	Version kong.VersionFlag `help:"Print the version."`
}

func newParser() *kong.Kong {
	return kong.Must(&globalFlags{}, append(commands,
		kong.Name("pimppi"),
		kong.Description("Fly and judge the π-MPPI planner for fixed-wing aircraft in simulation. Try: pimppi sim demo --report demo.html"),
		kong.Vars{
			"scenario":      "A scenario file, or a built-in one: " + strings.Join(scenarios.Names(), ", ") + ".",
			"sitl_endpoint": sitl.DefaultConfig().Endpoint,
			"version":       version.Line("pimppi"),
		},
	)...)
}

func main() {
	command, err := newParser().Parse(keepSigns(os.Args[1:]))
	if err != nil {
		fmt.Fprintf(os.Stderr, "pimppi: %v\nRun \"pimppi --help\" for the commands and their flags.\n", err)
		os.Exit(exitBadInput)
	}
	backends.Log = func(line string) { fmt.Fprintln(os.Stderr, "pimppi:", line) }
	os.Exit(run(command))
}

func run(command *kong.Context) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // A second Ctrl-C ends the program at once.
	command.BindTo(ctx, (*context.Context)(nil))
	switch err := command.Run(); {
	case err == nil:
		return 0
	case errors.Is(err, errFailed):
		return exitFailed
	case ctx.Err() != nil:
		fmt.Fprintln(os.Stderr, "pimppi: interrupted")
		return exitInterrupted
	default:
		fmt.Fprintln(os.Stderr, "pimppi:", err)
		return exitBadInput
	}
}
