package replay

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/record/bag/store"
	"github.com/pimppi/pimppi/internal/record/report"
	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/topics"
)

var inputs = topics.Each(topics.Inputs, func(topic topics.Topic) string { return topic.Name })

// mapTopics returns the node's topic for each of the bag's that is to be played. Those that the user did not
// map are looked for by name, beside the odometry. An empty name leaves a topic out.
func mapTopics(present []store.Topic, given map[string]string, warn func(string)) (map[string]string, error) {
	for _, role := range slices.Sorted(maps.Keys(given)) {
		if !slices.Contains(inputs, role) {
			return nil, fmt.Errorf("--topic: the node has no topic %s; it listens to %s", textfile.Quote(role), strings.Join(inputs, ", "))
		}
	}
	roles, namespace := map[string]string{}, "/"
	for _, role := range inputs {
		name, mapped := given[role]
		switch {
		case role == "odometry" && name == "":
			var err error
			if name, err = findOdometry(present, warn); err != nil {
				return nil, err
			}
		case !mapped:
			name = path.Join(namespace, role)
		case name == "":
			continue
		}
		found := slices.IndexFunc(present, func(topic store.Topic) bool { return path.Join("/", topic.Name) == path.Join("/", name) })
		switch {
		case found < 0 && mapped:
			return nil, fmt.Errorf("it has no topic %s%s", textfile.Quote(name), listTopics(present))
		case found < 0:
		case present[found].Type == topics.Named(role).Type && present[found].Encoding == "cdr":
			roles[present[found].Name] = role
		case mapped || role == "odometry":
			return nil, fmt.Errorf("%s must be %s in CDR, which %s is not%s", role, topics.Named(role).Type, textfile.Quote(name), listTopics(present))
		default:
			warn(fmt.Sprintf("%s is left out, as it is no %s", textfile.Quote(name), topics.Named(role).Type))
		}
		if role == "odometry" {
			namespace = path.Dir(path.Join("/", name))
		}
	}
	return roles, nil
}

// findOdometry takes the only topic of that name or, failing that, the only one of that type.
func findOdometry(present []store.Topic, warn func(string)) (string, error) {
	var typed, named []string
	for _, topic := range present {
		if topic.Type == topics.Named("odometry").Type {
			if typed = append(typed, topic.Name); path.Base(topic.Name) == "odometry" {
				named = append(named, topic.Name)
			}
		}
	}
	switch {
	case len(named) == 1:
		return named[0], nil
	case len(typed) == 1:
		warn(fmt.Sprintf("%s is taken for the odometry, as the only topic of its type", textfile.Quote(typed[0])))
		return typed[0], nil
	case len(typed) == 0:
		return "", fmt.Errorf("it has no odometry, which is %s%s", topics.Named("odometry").Type, listTopics(present))
	}
	return "", fmt.Errorf("%d topics could be the odometry; choose one with --topic odometry=NAME%s", len(typed), listTopics(present))
}

func listTopics(present []store.Topic) string {
	if len(present) == 0 {
		return "; it has no topics at all"
	}
	lines := make([]string, len(present))
	for i, topic := range present {
		lines[i] = "\n  " + report.Printable(topic.Name) + "  (" + report.Printable(topic.Type) + ")"
	}
	slices.Sort(lines)
	return "; its topics are:" + strings.Join(lines, "")
}
