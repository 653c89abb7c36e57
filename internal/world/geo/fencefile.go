package geo

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pimppi/pimppi/internal/support/textfile"
)

// FenceFile is what a user's fence file holds.
type FenceFile struct {
	Items    []Item
	Geozones *Volumes // to stay out of; nil with none
	// Doubts are about what was left out or guessed, which the user should confirm.
	Doubts []string
}

// ReadFence reads a ground station's fence, or the polygons or geozones of a map file.
func ReadFence(ctx context.Context, path string) (*FenceFile, error) {
	features, err := readFeatures(ctx, path)
	if errors.Is(err, errOtherFormat) {
		plan, err := ReadPlan(path)
		if err != nil {
			return nil, err
		}
		return &FenceFile{Items: plan.Fence}, nil
	}
	if err != nil {
		return nil, err
	}
	// In a file of geozones, an outline that says nothing of itself is one too. To stay inside it could be the worst mistake.
	if slices.ContainsFunc(features, func(f feature) bool { return f.restriction() != "" }) {
		return newGeozones(path, features)
	}
	file, unused := &FenceFile{}, 0
	for i := range features {
		f, before := &features[i], len(file.Items)
		if err := file.addPolygons(f); err != nil {
			return nil, err
		}
		if len(file.Items) == before {
			unused++
		}
	}
	if unused > 0 {
		file.Doubts = append(file.Doubts, fmt.Sprintf("%d of its %d features are neither polygons nor closed lines, and are no part of the fence", unused, len(features)))
	}
	return file, nil
}

// addPolygons takes a closed line for a polygon, since that is how many people draw one.
func (file *FenceFile) addPolygons(f *feature) error {
	command := commandInsidePolygon
	switch word := strings.ToLower(f.tags["exclude"]); word {
	case "true", "yes", "1":
		command = commandOutsidePolygon
	case "false", "no", "0", "":
	default:
		return f.errorf("exclude is %s; it must be true or false", textfile.Quote(word))
	}
	add := func(ring []Position, command int) {
		items := make([]Item, len(ring))
		for i, corner := range ring {
			items[i] = Item{Number: f.number, Position: corner, Place: f.place}
		}
		file.Items = append(file.Items, polygonItems(items, command)...)
	}
	for _, p := range f.parts {
		if p.kind != polygonPart && !isClosed(p.points) {
			continue
		}
		add(p.points, command)
		for _, hole := range p.holes {
			if command == commandInsidePolygon {
				add(hole, commandOutsidePolygon)
			}
		}
	}
	return nil
}
