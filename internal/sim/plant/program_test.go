package plant

import (
	"context"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pimppi/pimppi/internal/bridge/loops"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// hovering is a sound answer for an aircraft that holds its place in a headwind.
const hovering = `{"position": [0, 0, -100], "velocity": [0, 0, 0], "attitude": [0.1, 0.05, 0], "airspeed": 20, "thrust": 0.4, "own": "key"}`

var hover = rollout.State{Position: rollout.Vector{Down: -100}, Flown: rollout.Command{Airspeed: 20}}

func echoing(answer string) string { return "while read -r _; do echo '" + answer + "'; done" }

// watched makes a command and all its children hold a pipe open. Gone returns once none of them runs.
func watched(t *testing.T, command string) (_ string, gone func()) {
	t.Helper()
	path, closed := filepath.Join(t.TempDir(), "pipe"), make(chan error, 1)
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	go func() {
		pipe, err := os.Open(path)
		if err == nil {
			_, err = io.ReadAll(pipe)
			closeAll(pipe)
		}
		closed <- err
	}()
	return "exec 9>'" + path + "'; " + command, func() {
		t.Helper()
		select {
		case err := <-closed:
			if err != nil {
				t.Error(err)
			}
		case <-time.After(time.Minute):
			t.Errorf("%q is left running", command)
		}
	}
}

func TestAProgramHearsTheProtocol(t *testing.T) {
	heard := filepath.Join(t.TempDir(), "heard")
	command, gone := watched(t, "sleep 100 & tee '"+heard+"' | "+echoing(hovering+"\r"))
	program, err := StartProgram(t.Context(), command, time.Minute, hover, 500, NewWind(rollout.Vector{North: -20}, 0, 0))
	if err != nil {
		t.Fatal(err)
	}
	program.Step(20*time.Millisecond, loops.Demand{Roll: 0.1, Pitch: 0.05, Thrust: 0.5})
	want := loops.Measured{Flown: rollout.Command{Airspeed: 20, Roll: 0.1}, Pitch: 0.05, Thrust: 0.4}
	if got := program.Measured(); program.Err() != nil || got != want {
		t.Errorf("measured %+v, %v", got, program.Err())
	}
	program.Close()
	gone()

	text, _ := os.ReadFile(heard) // An empty text fails below.
	var got, wanted any
	_ = json.Unmarshal([]byte("["+strings.Replace(string(text), "\n", ",", 1)+"]"), &got)
	if err := json.Unmarshal([]byte(`[{"position": [0, 0, -100], "yaw": 0, "airspeed": 20, "wind": [-20, 0, 0], "altitude": 600},
		{"dt": 0.02, "roll": 0.1, "pitch": 0.05, "thrust": 0.5, "wind": [-20, 0, 0]}]`), &wanted); err != nil || !reflect.DeepEqual(got, wanted) {
		t.Errorf("it heard %s", text)
	}
}

func TestAFaultyProgramIsNamedAndEnded(t *testing.T) {
	first := "read -r _; echo '" + hovering + "'; "
	with := func(old, replacement string) string { return echoing(strings.Replace(hovering, old, replacement, 1)) }
	for command, want := range map[string]string{
		"no-such-program 2>/dev/null":           "at 0.00 s the plant's program ended (exit status 127)",
		first + "read -r _; exit 3":             "at 0.02 s the plant's program ended (exit status 3)",
		first + "kill -s KILL $$":               "ended (signal: killed)",
		first:                                   "ended; it must answer until its input ends",
		"trap '' TERM; sleep 100 & sleep 100":   "gave no answer in",
		"printf '" + hovering + "'; sleep 100":  "must end each answer with a newline",
		"yes | tr -d '\\n'":                     "wrote a line of over 65536 bytes",
		echoing("Loading model..."):             `answered "Loading model...": an answer is one JSON object`,
		with("20", "NaN"):                       "whose numbers are finite",
		with("20", "1e999"):                     "whose numbers are finite",
		with("20", "-20"):                       `it needs "airspeed"`,
		with(`"thrust"`, `"throttle"`):          `it needs "thrust"`,
		with("0.4", "40"):                       `it needs "thrust", from 0 to 1`,
		with("0, -100", "null, -100"):           `it needs "position", a list of 3 numbers`,
		with("0.1, 0.05, 0", "1, 0, 0, 0"):      `it needs "attitude", a list of 3 numbers`,
		with("0.05", "3"):                       "angles are radians",
		with("-100", "100"):                     "200 m from the start",
		with(`city": [0, 0`, `city": [20, 0`):   "from where its velocity leads",
		with(`city": [0, 0`, `city": [2e99, 0`): "its velocity is over",
	} {
		patience := time.Minute
		if strings.HasSuffix(command, "sleep 100") {
			patience = 200 * time.Millisecond
		}
		watchedCommand, gone := watched(t, command)
		program, err := StartProgram(t.Context(), watchedCommand, patience, hover, 0, Wind{})
		if err == nil {
			for range 100 {
				program.Step(20*time.Millisecond, loops.Demand{})
			}
			err = program.Err()
			program.Close()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", command, err, want)
		}
		gone()
	}
}

// The lifeline closes just so when pimppi is killed.
func TestAnInterruptEndsAProgramThatHangs(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	command, gone := watched(t, "read -r _; echo '"+hovering+"'; sleep 100 & sleep 100")
	program, err := StartProgram(ctx, command, time.Hour, hover, 0, Wind{})
	if err != nil {
		t.Fatal(err)
	}
	defer program.Close()
	interrupt()
	if program.Step(20*time.Millisecond, loops.Demand{}); program.Err() == nil {
		t.Error("no error")
	}
	gone()
}
