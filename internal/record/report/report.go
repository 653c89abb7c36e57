// Package report shows flights to people: as text for a terminal, and as one HTML file that works offline.
package report

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"

	"github.com/pimppi/pimppi/internal/record/judge"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageProgram string

	pageTemplate = template.Must(template.New("page").Parse(pageSource))
)

type page struct {
	Summary
	Style   template.CSS
	Program template.JS
	Hash    string // of the program, which is the only one that the page may run
	Script  scriptData

	Map, Height, Costs, TickTimes drawing
	Commands                      []commandChart
	Profiles                      []profile
	Terms                         []term
	Events                        []judge.Event
	OmittedEvents                 int
	Tables                        []table
	Readout                       []string

	// These say what the legends explain.
	Hills, Fence, Path, Closest, Plans, Spheres, GoalHeight, Flown, Recorded, Photographs, Traffic bool
	GroundRange, GoalOffMap, LongestTick                                                           string
}

type scriptData struct {
	Span    float64      `json:"span"`    // of each time axis, s
	Opening float64      `json:"opening"` // where the slider starts, s
	View    [4]float64   `json:"view"`    // the map's left, top, right and bottom, m
	Spheres []sphereMark `json:"spheres"`
	Frames  []frame      `json:"frames"`
}

// WriteHTML writes the report of one flight. The page loads nothing.
func (l *Log) WriteHTML(to io.Writer, summary Summary) error {
	hash := sha256.Sum256([]byte(pageProgram))
	p := page{
		Summary: summary, Style: template.CSS(pageStyle), Program: template.JS(pageProgram), Hash: base64.StdEncoding.EncodeToString(hash[:]),
		Script: scriptData{Span: l.span(), Frames: l.frames.items},
		Tables: missionTables(l.Mission()), Events: l.events.List, OmittedEvents: l.events.Omitted, Readout: readoutLabels, Hills: l.scene.terrain != nil, Spheres: len(l.scene.spheres)+len(l.scene.shapes.list) > 0,
	}
	for _, s := range l.scene.spheres {
		p.Script.Spheres = append(p.Script.Spheres, markOf(s.Obstacle, s.offset, s.from, s.until))
	}
	for _, f := range l.frames.items {
		p.Plans, p.Spheres = p.Plans || len(f.Plan) > 0, p.Spheres || len(f.Spheres) > 0
	}
	if len(l.frames.items) > 0 {
		if err := errors.Join(p.drawMap(l), p.drawHeight(l), p.drawProfiles(l), p.drawCommands(l), p.drawCosts(l), p.drawTickTimes(l)); err != nil {
			return fmt.Errorf("drawing the charts: %w", err)
		}
	}
	return pageTemplate.Execute(to, p)
}
