package released

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pimppi/pimppi/internal/bridge"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/params"
	"github.com/pimppi/pimppi/internal/testkit/testenv"
)

func TestReleasedParameterNames(t *testing.T) {
	Check(t, "parameters", append(parameterNames("pimppi_node", onboard.Table), parameterNames("pimppi_bridge", bridge.Parameters())...))
}

func parameterNames[S any](program string, table *params.Table[S]) (lines []string) {
	defaults := table.Defaults()
	for _, row := range table.Rows() {
		lines = append(lines, strings.TrimSpace(fmt.Sprintf("%s %s %T %s", program, row.Name, row.Get(&defaults), row.Unit)))
		for _, choice := range row.Choices {
			lines = append(lines, fmt.Sprintf("%s %s = %s", program, row.Name, choice))
		}
	}
	return lines
}

// The page is made from the running programs, and the end-to-end tests keep it current.
func TestReleasedTopicAndServiceNames(t *testing.T) {
	var lines []string
	for _, page := range readAll(t, "docs/topics.md") {
		var program string
		for line := range strings.Lines(page) {
			if heading, found := strings.CutPrefix(line, "## "); found {
				program = strings.TrimSpace(heading)
			} else if strings.HasPrefix(line, "| `") {
				lines = append(lines, program+" "+strings.Join(strings.Fields(strings.NewReplacer("|", "", "`", "").Replace(line)), " "))
			}
		}
	}
	Check(t, "topics", lines)
}

func TestReleasedMessageFieldNames(t *testing.T) {
	var lines []string
	for file, definition := range readAll(t, "msgs/msg/*.msg") {
		lines = append(lines, messageNames(strings.TrimSuffix(file, ".msg"), definition)...)
	}
	Check(t, "messages", lines)
}

// messageNames numbers the fields, since a bag holds them by position.
func messageNames(message, definition string) (lines []string) {
	position := 0
	for line := range strings.Lines(definition) {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(line)
		switch {
		case len(words) < 2:
		case strings.Contains(strings.Join(words[1:], ""), "="):
			lines = append(lines, fmt.Sprintf("%s const %s %s", message, words[0], strings.Join(words[1:], "")))
		default:
			position++
			lines = append(lines, fmt.Sprintf("%s %02d %s %s", message, position, words[0], words[1]))
		}
	}
	return lines
}

// Replay matches the journal's fields by name, so one that is renamed would be read as zero from every old bag.
func TestReleasedJournalNames(t *testing.T) {
	var lines []string
	for _, definition := range strings.Split(readAll(t, "internal/record/bag/definitions/journal.txt")["journal.txt"], "MSG: ")[1:] {
		message, fields, _ := strings.Cut(definition, "\n")
		for field := range strings.SplitSeq(strings.TrimSpace(fields), "\n") {
			lines = append(lines, message+" "+field)
		}
	}
	Check(t, "journal", lines)
}

func TestOnlyABreakingChangeOfAMessageFails(t *testing.T) {
	promised := strings.Join(messageNames("M", "uint8 ON=1\nfloat64 a # m\nstring b\n"), "\n")
	for definition, breaks := range map[string]bool{
		"# a=b\nuint8 OFF=0\nuint8 ON = 1\nfloat64  a\nstring b\nbool c\n": false,
		"uint8 ON=2\nfloat64 a\nstring b\n":                                true,
		"uint8 ON=1\nfloat32 a\nstring b\n":                                true,
		"uint8 ON=1\nfloat64 a\nbool c\nstring b\n":                        true,
		"uint8 ON=1\nfloat64 a\n":                                          true,
	} {
		if lost := broken(promised, messageNames("M", definition)); (len(lost) > 0) != breaks {
			t.Errorf("%q loses %q", definition, lost)
		}
	}
}

func TestReleasedLaunchNames(t *testing.T) {
	argument := regexp.MustCompile(`DeclareLaunchArgument\(\s*"(\w+)"`)
	var lines []string
	for file, source := range readAll(t, "launch/*.launch.py") {
		lines = append(lines, file)
		for _, match := range argument.FindAllStringSubmatch(source, -1) {
			lines = append(lines, file+" "+match[1])
		}
	}
	Check(t, "launch", lines)
}

// readAll returns the text of the checkout's files that match, by their base names.
func readAll(t *testing.T, pattern string) map[string]string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(testenv.Root(t), pattern))
	if err != nil {
		t.Fatal(err)
	}
	texts := map[string]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[filepath.Base(path)] = string(text)
	}
	return texts
}
