package textfile

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// These limits count aliases as what they stand for, so they also stop one that includes itself.
const (
	maxDepth = 32
	maxNodes = 1_000_000
)

// Node is a YAML value that knows its place. Aliases and merge keys are already resolved.
type Node struct {
	Place   Place
	Kind    Kind
	Text    string  // of a Scalar
	Items   []*Node // of a List
	Entries []Entry // of a Map, in the file's order, with no key twice
}

// Entry is one key of a map, and its value.
type Entry struct {
	Place Place
	Key   string
	Value *Node
}

// Kind is the shape of a Node.
type Kind int

// The shapes of a Node.
const (
	Empty Kind = iota
	Scalar
	List
	Map
)

// Describe says what was written, for a message.
func (n *Node) Describe() string {
	return [...]string{Empty: "empty", Scalar: Quote(n.Text), List: "a list", Map: "a group of keys"}[n.Kind]
}

// ParseYAML parses the text of the named file, which holds one document.
func ParseYAML(name, text string) (*Node, error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	root := &Node{Place: Place{name, 1}}
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return root, nil
		} else if err != nil {
			return nil, syntaxError(name, text, err)
		}
		node, err := (&converter{file: name}).convert(document.Content[0], 0)
		switch {
		case err != nil:
			return nil, err
		case root.Kind == Empty:
			root = node
		case node.Kind != Empty:
			return nil, node.Place.Errorf("a second YAML document starts here; keep one to a file")
		}
	}
}

var yamlMessage = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)

func syntaxError(name, text string, err error) error {
	parts := yamlMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1]) // The library leaves out line 1.
	cure := "check the indentation, colons and brackets from here on"
	if strings.Contains(text, "\n\t") {
		cure = "indent with spaces, not tabs"
	} else if strings.Contains(text, "\u00A0") {
		cure = "replace the no-break spaces, which come with text copied from a web page, by plain ones"
	}
	return Place{name, max(line, 1)}.Errorf("not valid YAML: %s; %s", parts[2], cure)
}

type converter struct {
	file  string
	nodes int
}

func (c *converter) convert(from *yaml.Node, depth int) (*Node, error) {
	node := &Node{Place: Place{c.file, from.Line}}
	if c.nodes++; depth > maxDepth || c.nodes > maxNodes {
		return nil, node.Place.Errorf("the file passes the limit of %d levels or %d values", maxDepth, maxNodes)
	}
	switch {
	case from.Kind == yaml.AliasNode:
		return c.convert(from.Alias, depth+1)
	case from.Kind == yaml.MappingNode:
		node.Kind = Map
		return node, c.addEntries(node, from, depth)
	case from.Kind == yaml.SequenceNode:
		node.Kind = List
		for _, child := range from.Content {
			item, err := c.convert(child, depth+1)
			if err != nil {
				return nil, err
			}
			node.Items = append(node.Items, item)
		}
	case from.ShortTag() != "!!null":
		node.Kind, node.Text = Scalar, from.Value
	}
	return node, nil
}

func (c *converter) addEntries(node *Node, from *yaml.Node, depth int) error {
	lines := map[string]int{}
	var merged []*Node
	for i := 0; i < len(from.Content); i += 2 {
		key := from.Content[i]
		place := Place{c.file, key.Line}
		value, err := c.convert(from.Content[i+1], depth+1)
		switch {
		case err != nil:
			return err
		case key.Kind != yaml.ScalarNode:
			return place.Errorf("a key must be a plain name")
		case lines[key.Value] != 0:
			return place.Errorf("%s is already set on line %d; keep one of the two", Quote(key.Value), lines[key.Value])
		case key.ShortTag() != "!!merge":
			node.Entries = append(node.Entries, Entry{place, key.Value, value})
		case value.Kind == List:
			merged = value.Items
		default:
			merged = []*Node{value}
		}
		lines[key.Value] = key.Line
	}
	for _, source := range merged {
		if source.Kind != Map {
			return source.Place.Errorf("<< merges groups of keys, but this is %s", source.Describe())
		}
		for _, entry := range source.Entries {
			if lines[entry.Key] == 0 {
				lines[entry.Key] = entry.Place.Line
				node.Entries = append(node.Entries, entry)
			}
		}
	}
	return nil
}
