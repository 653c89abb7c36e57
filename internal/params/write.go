package params

import (
	"fmt"
	"io"
	"strings"
	"unicode"
)

// Section is the part of a ROS 2 parameter file for one node, in any namespace.
type Section struct {
	Node  string // such as "/pimppi_node"
	Lines []Line
}

// Line is a parameter under its comment. With no value it is only a comment.
type Line struct {
	Name    string
	Value   any
	Comment string
}

// WriteFile writes what [Values.LoadFile] and ROS 2 read. Each section must have a value, or ROS 2 refuses it.
func WriteFile(to io.Writer, heading string, sections ...Section) error {
	var file strings.Builder
	writeComment(&file, "", heading)
	for _, section := range sections {
		fmt.Fprintf(&file, "\n/**%s:\n  %s:\n", section.Node, rosKey)
		for _, line := range section.Lines {
			const indent = "    "
			if writeComment(&file, indent, line.Comment); line.Value != nil {
				fmt.Fprintf(&file, "%s%s: %s\n", indent, line.Name, formatForROS(line.Value))
			}
		}
	}
	_, err := io.WriteString(to, file.String())
	return err
}

// formatForROS gives a list's numbers one type, as ROS 2 demands.
func formatForROS(value any) string {
	list, isList := value.([]float64)
	if !isList {
		return Format(value)
	}
	items := make([]string, len(list))
	for i, item := range list {
		if items[i] = Format(item); !strings.ContainsAny(items[i], ".e") {
			items[i] += ".0"
		}
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// writeComment wraps the text, and keeps a line break in a user's file name from ending the comment.
func writeComment(file *strings.Builder, indent, text string) {
	const width = 116
	line := ""
	for _, word := range strings.FieldsFunc(text, func(letter rune) bool { return letter == ' ' || !unicode.IsPrint(letter) }) {
		if line != "" && len(indent)+len(line)+len(word) > width {
			fmt.Fprintf(file, "%s#%s\n", indent, line)
			line = ""
		}
		line += " " + strings.ToValidUTF8(word, "?")
	}
	if line != "" {
		fmt.Fprintf(file, "%s#%s\n", indent, line)
	}
}
