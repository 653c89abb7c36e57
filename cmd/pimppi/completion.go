package main

import (
	"embed"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/pimppi/pimppi/config/scenarios"
	"github.com/pimppi/pimppi/internal/onboard"
)

func init() {
	register("completion", "Print the script that completes pimppi's commands, flags and parameters in a shell.", &completionCommand{})
}

//go:embed completion
var completionScripts embed.FS

type completionCommand struct {
	Shell string  `arg:"" enum:"bash,zsh,fish" default:"bash" help:"bash, zsh or fish."`
	Line  *string `hidden:"" help:"For the scripts: print the words that could end this command line."`
}

func (c *completionCommand) Run(command *kong.Context) error {
	if c.Line != nil {
		for _, word := range complete(command.Model.Node, *c.Line) {
			fmt.Println(word)
		}
		return nil
	}
	script, err := completionScripts.ReadFile("completion/pimppi." + c.Shell)
	if err == nil {
		_, err = os.Stdout.Write(script)
	}
	return err
}

// complete returns the words that the last one of the line could become. With none, the shell offers files.
func complete(command *kong.Node, line string) []string {
	words := strings.Split(line, " ")
	begun := words[len(words)-1]
	var awaitsValue *kong.Flag
	position := 0
	for _, word := range strings.Fields(strings.Join(words[min(1, len(words)-1):len(words)-1], " ")) {
		child := slices.IndexFunc(command.Children, func(child *kong.Node) bool { return child.Name == word })
		switch {
		case awaitsValue != nil:
			awaitsValue = nil
		case strings.HasPrefix(word, "-"):
			awaitsValue = flagWithValue(command, word)
		case child >= 0:
			command = command.Children[child]
		default:
			position++
		}
	}

	var offers []string
	name, value, joined := strings.Cut(begun, "=")
	switch {
	case awaitsValue != nil:
		offers = valuesFor(awaitsValue.Value, begun)
	case joined && flagWithValue(command, name) != nil:
		offers = prefixed(name+"=", valuesFor(flagWithValue(command, name).Value, value))
	case strings.HasPrefix(begun, "-"):
		for _, flag := range slices.Concat(command.AllFlags(true)...) {
			offers = append(offers, spellings(flag)...)
		}
	case position < len(command.Positional):
		offers = valuesFor(command.Positional[position], begun)
	default:
		for _, child := range command.Children {
			offers = append(offers, child.Name)
		}
	}
	return slices.DeleteFunc(offers, func(offer string) bool { return !strings.HasPrefix(offer, begun) })
}

func flagWithValue(command *kong.Node, word string) *kong.Flag {
	for _, flag := range slices.Concat(command.AllFlags(true)...) {
		if word == "--"+flag.Name && !flag.IsBool() {
			return flag
		}
	}
	return nil
}

func spellings(flag *kong.Flag) []string {
	if flag.Tag.Negatable != "" {
		return []string{"--" + flag.Name, "--no-" + flag.Name}
	}
	return []string{"--" + flag.Name}
}

func valuesFor(value *kong.Value, begun string) []string {
	switch {
	case value.Enum != "":
		return value.EnumSlice()
	case value.Name == "scenario":
		return scenarios.Names()
	case value.Name != "set":
		return choicesOf(value.Name) // --preset and --backend stand for the parameters of their names.
	}
	if name, _, assigned := strings.Cut(begun, "="); assigned {
		return prefixed(name+"=", choicesOf(name))
	}
	var names []string
	for _, row := range onboard.Table.Rows() {
		names = append(names, row.Name+"=")
	}
	return names
}

func choicesOf(parameter string) []string {
	row, _ := onboard.Table.Row(parameter) // An unknown one has no choices.
	return slices.Clone(row.Choices)
}

func prefixed(prefix string, words []string) []string {
	for i := range words {
		words[i] = prefix + words[i]
	}
	return words
}
