package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/pimppi/pimppi/internal/support/textfile"
	"github.com/pimppi/pimppi/internal/world/geo"
)

func init() { register("terrain", "Look into an elevation file.", &terrainCommand{}) }

type terrainCommand struct {
	Height heightCommand `cmd:"" help:"Print the altitude of the ground in metres, as the planner reads it."`
}

type heightCommand struct {
	JSON bool `help:"Print the result as JSON."`
	// Passed through, or a southern latitude would be taken for a flag.
	Words []string `arg:"" name:"file latitude longitude" passthrough:"partial" help:"Any elevation file that GDAL reads, then decimal degrees on WGS 84; south and west are negative."`
}

type groundHeight struct {
	Latitude  float64 `json:"latitude"`
	Longitude float64 `json:"longitude"`
	Height    float64 `json:"height"` // m, above the datum
	Datum     string  `json:"datum"`
}

func (c *heightCommand) Run(ctx context.Context) error {
	file, at, err := c.arguments()
	if err != nil {
		return err
	}
	elevation, err := geo.OpenElevation(ctx, file)
	if err != nil {
		return err
	}
	height, err := elevation.Height(ctx, at)
	if err != nil {
		return err
	}
	for _, remark := range append(elevation.Doubts, elevation.Datum()) {
		fmt.Fprintf(os.Stderr, "%s: %s\n", file, remark)
	}
	if c.JSON {
		return printJSON(groundHeight{at.Latitude, at.Longitude, height, elevation.Datum()})
	}
	_, err = fmt.Printf("%.2f\n", height)
	return err
}

func (c *heightCommand) arguments() (file string, at geo.Position, err error) {
	c.JSON = c.JSON || slices.Contains(c.Words, "--json")
	words := slices.DeleteFunc(c.Words, func(word string) bool { return word == "--" || word == "--json" })
	if len(words) != 3 {
		return "", at, errors.New("it takes a file and two numbers: pimppi terrain height FILE LATITUDE LONGITUDE")
	}
	if at.Latitude, err = textfile.Number(words[1]); err != nil {
		return "", at, fmt.Errorf("the latitude %w", err)
	}
	if at.Longitude, err = textfile.Number(words[2]); err != nil {
		return "", at, fmt.Errorf("the longitude %w", err)
	}
	return words[0], at, at.Validate()
}
