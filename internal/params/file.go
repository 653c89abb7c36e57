package params

import (
	"errors"
	"path"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

const (
	maxFileSize = 1 * textfile.MiB
	rosKey      = "ros__parameters"
)

// ErrNoSection is wrapped by the error for a ROS 2 parameter file that says nothing to this node.
// Nothing has changed then, so a program that shares its files with others may warn and go on.
var ErrNoSection = errors.New("no section applies")

// LoadFile applies plain YAML or a ROS 2 parameter file, with nested or dotted keys. Of the latter it
// takes, in the file's order, the sections that match the node's full name, such as "/uav1/pimppi_node".
func (v *Values[S]) LoadFile(file, node string) error {
	text, err := textfile.Read(file, maxFileSize)
	if err != nil {
		return err
	}
	if strings.TrimSpace(text) == "" { // As a failed copy leaves it: flying on the default limits would hide that.
		return textfile.Place{File: file}.Errorf("is empty; write parameters in it, or leave it out")
	}
	root, err := textfile.ParseYAML(file, text)
	if err != nil {
		return err
	}
	if !holdsSection(root) {
		return v.Load(root)
	}
	sections, err := findSections(root, "/")
	if err != nil {
		return err
	}
	var others []string
	for _, section := range sections {
		if !matches(segments(section.pattern), segments(node)) {
			others = append(others, section.pattern)
			continue
		}
		shared := strings.HasSuffix(section.pattern, "*")
		if err := v.loadGroup(section.parameters, "", shared, map[string]int{}); err != nil {
			return err
		}
	}
	if len(others) == len(sections) {
		return root.Place.Errorf("%w to %s, only to %s; name the section /**/%s",
			ErrNoSection, node, strings.Join(others, ", "), path.Base(node))
	}
	return nil
}

// HasSections reports whether a file can be read, and is a ROS 2 parameter file rather than plain YAML.
func HasSections(file string) bool {
	text, err := textfile.Read(file, maxFileSize)
	if err != nil {
		return false
	}
	root, err := textfile.ParseYAML(file, text)
	return err == nil && holdsSection(root)
}

// Load applies a group of nested or dotted keys, such as a block of a larger file.
func (v *Values[S]) Load(group *textfile.Node) error {
	return v.loadGroup(group, "", false, map[string]int{})
}

// loadGroup keeps the line of each name, since one may be written both nested and dotted.
func (v *Values[S]) loadGroup(group *textfile.Node, prefix string, shared bool, lines map[string]int) error {
	if group.Kind != textfile.Map && group.Kind != textfile.Empty {
		return group.Place.Errorf("parameters are lines of \"name: value\", but this is %s", group.Describe())
	}
	for _, entry := range group.Entries {
		name := prefix + entry.Key
		var err error
		switch ours := v.table.Has(name); {
		case !ours && entry.Value.Kind == textfile.Map:
			err = v.loadGroup(entry.Value, name+".", shared, lines)
		case !ours && shared && v.Foreign != nil && v.Foreign(name):
		case lines[name] != 0:
			err = entry.Place.Errorf("%s is already set on line %d; keep one of the two", name, lines[name])
		default:
			lines[name] = entry.Place.Line
			err = v.setNode(name, entry.Value, entry.Place)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type section struct {
	pattern    string // a node's full name, perhaps with wildcards
	parameters *textfile.Node
}

func holdsSection(node *textfile.Node) bool {
	return slices.ContainsFunc(node.Entries, func(entry textfile.Entry) bool {
		// The common slip of one underscore counts, so that it gets findSections' message.
		return entry.Key == rosKey || entry.Key == "ros_parameters" || holdsSection(entry.Value)
	})
}

func findSections(node *textfile.Node, pattern string) ([]section, error) {
	var sections []section
	for _, entry := range node.Entries {
		switch {
		case entry.Key == rosKey && pattern == "/":
			return nil, entry.Place.Errorf("%s must stand under a node's name, or under /**", rosKey)
		case entry.Key == rosKey:
			sections = append(sections, section{pattern, entry.Value})
		case holdsSection(entry.Value):
			inner, err := findSections(entry.Value, path.Join(pattern, entry.Key))
			if err != nil {
				return nil, err
			}
			sections = append(sections, inner...)
		default:
			return nil, entry.Place.Errorf("%s is outside every section; parameters go under a node's name and then %s, with two underscores",
				textfile.Quote(entry.Key), rosKey)
		}
	}
	return sections, nil
}

func segments(name string) []string {
	return strings.FieldsFunc(name, func(letter rune) bool { return letter == '/' })
}

// matches follows ROS 2: "*" stands for one part of a name, and "**" for any number of them.
func matches(pattern, name []string) bool {
	matched := make([]bool, len(name)+1) // whether the pattern so far matches the first i parts
	matched[0] = true
	for _, part := range pattern {
		next := make([]bool, len(matched))
		for i := range next {
			if part == "**" {
				next[i] = matched[i] || i > 0 && next[i-1]
			} else {
				next[i] = i > 0 && matched[i-1] && (part == "*" || part == name[i-1])
			}
		}
		matched = next
	}
	return matched[len(name)]
}
