package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/pimppi/pimppi/internal/ros/rosargs"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

var update = flag.Bool("update", false, "rewrite docs/commands.md")

const commandsIntroduction = `# Commands

<!-- Written by: go test ./cmd/pimppi -run Manual -update -->

Results go to standard output, and progress and errors to standard error. The exit status is 0 for success, 1 if a
flight hit something or a check failed, and 2 for bad input or a missing requirement. All three programs answer
` + "`--help` and `--version`. [parameters.md](parameters.md) lists what `--set` and `-p` take.\n\n"

func TestTheManualOfCommandsIsCurrent(t *testing.T) {
	var index, sections strings.Builder
	for _, command := range newParser().Model.Leaves(true) {
		fmt.Fprintf(&index, "| [`%s`](#%s) | %s |\n", command.FullPath(), strings.ReplaceAll(command.FullPath(), " ", "-"), cell(command.Help))
		sections.WriteString(commandSection(command))
	}
	want := commandsIntroduction + "| Command | Does |\n|---|---|\n" + index.String() + sections.String() +
		"\n## pimppi_node and pimppi_bridge\n\n[topics.md](topics.md) lists their topics and services.\n\n```\n" + rosargs.Usage + "```\n"

	path := filepath.Join(testenv.Root(t), "docs", "commands.md")
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if page, err := os.ReadFile(path); err != nil || string(page) != want {
		t.Error("docs/commands.md is out of date; run: go test ./cmd/pimppi -run Manual -update")
	}
}

func commandSection(command *kong.Node) string {
	usage := command.FullPath()
	var rows strings.Builder
	for _, argument := range command.Positional {
		name := strings.ToUpper(argument.Name)
		fmt.Fprintf(&rows, "| `%s` | %s | %s |\n", name, defaultOf(argument), cell(argument.Help))
		if !argument.Required {
			name = "[" + name + "]"
		}
		usage += " " + name
	}
	for _, option := range ownFlags(command) {
		form := strings.Join(spellings(option), "`, `")
		if !option.IsBool() {
			form += " " + placeholder(option)
		}
		if option.Required {
			usage += " " + form
		}
		fmt.Fprintf(&rows, "| `%s` | %s | %s |\n", cell(form), defaultOf(option.Value), cell(option.Help))
	}
	return fmt.Sprintf("\n## %s\n\n%s\n\n```\n%s\n```\n\n| Argument | Default | Meaning |\n|---|---|---|\n%s", command.FullPath(), command.Help, usage, &rows)
}

// ownFlags leaves out --help and --version, and those that are not for people.
func ownFlags(command *kong.Node) []*kong.Flag {
	return slices.Concat(command.AllFlags(true)[1:]...)
}

func placeholder(option *kong.Flag) string {
	if option.PlaceHolder != "" {
		return option.PlaceHolder
	}
	return strings.ToUpper(option.Name)
}

func defaultOf(value *kong.Value) string {
	if value.Default == "" {
		return ""
	}
	return "`" + value.Default + "`"
}

func cell(text string) string { return strings.NewReplacer("|", `\|`, "\n", " ").Replace(text) }
