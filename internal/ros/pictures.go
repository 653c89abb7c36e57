//go:build ros

package ros

import (
	"context"
	"time"

	"github.com/pimppi/pimppi/internal/onboard/drawing"
	"github.com/pimppi/pimppi/internal/onboard/loop"
	geometry "github.com/pimppi/pimppi/internal/ros/_msgs/geometry_msgs/msg"
	std "github.com/pimppi/pimppi/internal/ros/_msgs/std_msgs/msg"
	visual "github.com/pimppi/pimppi/internal/ros/_msgs/visualization_msgs/msg"
	"github.com/pimppi/pimppi/internal/topics"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const (
	samplesShown  = 24
	picturePeriod = 200 * time.Millisecond
	terrainPeriod = 5 * time.Second
)

// pictures publishes the markers. The loop only copies a scene, and only while someone subscribes.
type pictures struct {
	publisher publisher[visual.MarkerArray]
	frames    chan frame

	// These belong to the loop's goroutine.
	asked    bool // for the samples of the next tick
	next     time.Time
	aircraft rollout.Vector

	// These belong to run's.
	shown       map[string]int32 // how many markers each layer has
	viewers     int
	terrain     *rollout.Terrain
	nextTerrain time.Time
}

type frame struct {
	drawing.Scene
	stamp time.Time
}

func newPictures(s *session) *pictures {
	return &pictures{publisher: advertise[visual.MarkerArray](s, "markers"), frames: make(chan frame, 1)}
}

func (p *pictures) observe(tick loop.Tick) {
	if p.asked {
		scene := drawing.Capture(tick.Output, p.aircraft)
		p.aircraft, p.asked = scene.Aircraft, false
		select {
		case p.frames <- frame{scene, tick.Stamp}:
		default: // A slow viewer loses pictures, and the aircraft nothing.
		}
	}
	if now := time.Now(); now.After(p.next) && p.publisher.subscribers() > 0 {
		tick.Picture.WantSamples(samplesShown)
		p.asked, p.next = true, now.Add(picturePeriod)
	}
}

func (p *pictures) run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case frame := <-p.frames:
			p.publisher.publish(p.draw(frame))
		}
	}
}

// draw deletes the markers that the last picture had and this one has not.
func (p *pictures) draw(frame frame) *visual.MarkerArray {
	shapes, shown := frame.Shapes(), map[string]int32{}
	viewers := p.publisher.subscribers()
	if frame.Terrain != p.terrain || viewers > p.viewers || time.Now().After(p.nextTerrain) {
		if ground := frame.TerrainShape(); len(ground.Points) > 0 {
			shapes = append(shapes, ground)
		}
		p.terrain, p.nextTerrain = frame.Terrain, time.Now().Add(terrainPeriod)
	} else {
		shown[drawing.TerrainLayer] = p.shown[drawing.TerrainLayer]
	}
	var markers []visual.Marker
	for _, shape := range shapes {
		markers = append(markers, writeMarker(shape, shown[shape.Layer], frame.stamp))
		shown[shape.Layer]++
	}
	for layer, count := range p.shown {
		for id := shown[layer]; id < count; id++ {
			markers = append(markers, visual.Marker{Header: header(frame.stamp), Ns: layer, Id: id, Action: visual.Marker_DELETE})
		}
	}
	p.shown, p.viewers = shown, viewers
	return &visual.MarkerArray{Markers: markers}
}

func writeMarker(shape drawing.Shape, id int32, stamp time.Time) visual.Marker {
	marker := visual.Marker{
		Header: header(stamp), Ns: shape.Layer, Id: id, Type: int32(shape.Kind), Text: shape.Text,
		Pose:  geometry.Pose{Orientation: geometry.Quaternion{W: 1}},
		Color: std.ColorRGBA(shape.Colour), Colors: topics.Each(shape.Colours, func(c drawing.Colour) std.ColorRGBA { return std.ColorRGBA(c) }),
	}
	// RViz warns of a scale or of points that a kind does not use.
	switch shape.Kind {
	case drawing.Sphere:
		marker.Pose.Position, marker.Scale = worldPoint(shape.Points[0]), geometry.Vector3{X: shape.Size, Y: shape.Size, Z: shape.Size}
	case drawing.Text:
		marker.Pose.Position, marker.Scale.Z = worldPoint(shape.Points[0]), shape.Size
	case drawing.Triangles:
		marker.Points, marker.Scale = topics.Each(shape.Points, worldPoint), geometry.Vector3{X: 1, Y: 1, Z: 1}
	case drawing.Line, drawing.Segments:
		marker.Points, marker.Scale.X = topics.Each(shape.Points, worldPoint), shape.Size
	}
	return marker
}

func header(stamp time.Time) std.Header {
	return std.Header{Stamp: writeTime(stamp), FrameId: topics.WorldFrame}
}

func worldPoint(v rollout.Vector) geometry.Point { return geometry.Point(topics.FromNED(v)) }
