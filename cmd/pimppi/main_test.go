package main

import (
	"encoding/binary"
	"errors"
	"math"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"pimppi": main}) }

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{Dir: "testdata", Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits}})
}

// exits runs "exits STATUS PROGRAM ARGUMENTS...", since a plain "! exec" cannot tell 1 from 2.
func exits(script *testscript.TestScript, _ bool, arguments []string) {
	status, err := 0, script.Exec(arguments[1], arguments[2:]...)
	if exit, exited := errors.AsType[*exec.ExitError](err); exited {
		status = exit.ExitCode()
	} else {
		script.Check(err)
	}
	if strconv.Itoa(status) != arguments[0] {
		script.Fatalf("exit status %d, want %s", status, arguments[0])
	}
}

func TestSitlStartsWhereTheScenarioSaysAndEndsOnInterrupt(t *testing.T) {
	scenario := filepath.Join(t.TempDir(), "s.yaml")
	if err := os.WriteFile(scenario, []byte("start: {north: 5000, down: -100}\ngoal: {north: 0, east: 0}"), 0o600); err != nil {
		t.Fatal(err)
	}
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	program := exec.CommandContext(t.Context(), "pimppi", "sitl", scenario, "--no-wait", "--system-id=7", "--endpoint=udpout://"+socket.LocalAddr().String())
	if err := errors.Join(program.Start(), socket.SetReadDeadline(time.Now().Add(time.Minute))); err != nil {
		t.Fatal(err)
	}
	// A MAVLink 2 frame has its system at byte 5, its message at 7 and its payload from 10.
	const localPositionNED = 32
	frame := make([]byte, 512)
	for frame[7] != localPositionNED || frame[8] != 0 {
		if _, _, err := socket.ReadFrom(frame); err != nil {
			t.Fatal(err)
		}
	}
	if north := math.Float32frombits(binary.LittleEndian.Uint32(frame[14:])); frame[5] != 7 || north < 4700 || north > 5300 {
		t.Errorf("system %d is at north %g", frame[5], north)
	}
	if err := errors.Join(program.Process.Signal(os.Interrupt), program.Wait()); err != nil {
		t.Error(err)
	}
}
