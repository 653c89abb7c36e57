//go:build ros

package ros

import (
	"fmt"
	"strings"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/internal/onboard/health"
	"github.com/pimppi/pimppi/internal/record/bag"
)

// recording does nothing unless the record parameter is set.
type recording struct {
	session  *session
	recorder *bag.Recorder
}

func startRecording(s *session, values *onboard.Values) (recording, error) {
	folder := values.Settings.Node.Record
	if folder == "" {
		return recording{}, nil
	}
	// A node that is restarted in the air must not fail for finding its last bag.
	options := bag.Options{Name: s.node.Name(), Namespace: strings.TrimSuffix(s.node.Namespace(), "/"), Unique: true}
	recorder, err := bag.Record(folder, values, options)
	if err != nil {
		return recording{}, values.ErrorAt("record", fmt.Errorf("record: %w", err))
	}
	s.infof("recording to %s", recorder.Folder())
	return recording{s, recorder}, nil
}

func (r recording) tap(next guidance.Driver) guidance.Driver {
	if r.recorder == nil {
		return next
	}
	return r.recorder.Tap(next)
}

// report also logs what is being lost.
func (r recording) report() []health.Item {
	if r.recorder == nil {
		return nil
	}
	state := r.recorder.Health()
	item := health.Item{Name: "recording", Message: "nothing is lost", Values: []health.Value{
		{Key: "folder", Text: r.recorder.Folder()}, {Key: "dropped", Text: fmt.Sprint(state.Dropped)},
	}}
	switch {
	case state.Err != nil:
		item.Level, item.Message = health.Error, fmt.Sprintf("the recording has stopped, and the flight goes on: %v", state.Err)
	case state.Dropped > 0:
		item.Level, item.Message = health.Warn, fmt.Sprintf("the disk was too slow, and %d entries of the recording are lost", state.Dropped)
	}
	if item.Level != health.OK {
		r.session.warnSeldom("recording", "%s", item.Message)
	}
	return []health.Item{item}
}

func (r recording) close() {
	if r.recorder == nil {
		return
	}
	if err := r.recorder.Close(); err != nil {
		r.session.warnf("%v", err)
	}
}
