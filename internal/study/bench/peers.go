package bench

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/pimppi/pimppi/internal/planner/mppi"
	"github.com/pimppi/pimppi/pkg/rollout"
)

// Peers says where the other planners are. The zero value asks for none.
type Peers struct {
	Folder  string // of the drivers: bench/ in a checkout
	Python  string // with requirements/bench.txt installed
	Authors string // a copy of the paper's repository, or empty
}

// The peers' names.
const (
	authorsPeer  = "authors' JAX"
	torchPeer    = "pytorch-mppi"
	compiledPeer = "pytorch-mppi, compiled"
	daqpPeer     = "DAQP"
)

// Peer is what a peer took for a tick. DAQP's is for one tick's projections, on one thread.
type Peer struct {
	Name     string `json:"name"`
	Versions string `json:"versions"`
	Timing
}

// The messages of bench/peer.py, one a line.
type (
	peerScene struct {
		Config    *mppi.Config       `json:"config"`
		Goal      rollout.Vector     `json:"goal"`
		Wind      rollout.Vector     `json:"wind"`
		Obstacles []rollout.Obstacle `json:"obstacles"`
		Threads   int                `json:"threads"`
	}
	peerTurn struct {
		Seconds  float64       `json:"seconds"`
		Place    rollout.State `json:"place"`
		Programs []program     `json:"programs,omitempty"`
	}
	peerAnswer struct {
		Versions     string        `json:"versions"`
		Milliseconds []float64     `json:"milliseconds"`
		Exact        [][][]float64 `json:"exact"`
	}
)

// peer is a Python process, which sleeps between its turns.
type peer struct {
	name, versions string
	process        *exec.Cmd
	requests       io.WriteCloser
	answers        *json.Decoder
	times          stopwatch
}

func (p Peers) check() error {
	if p.Folder == "" {
		if p.Authors != "" {
			return errors.New(`the authors' code needs the peers' drivers; add --peers, or run "make bench"`)
		}
		return nil
	}
	if _, err := os.Stat(filepath.Join(p.Folder, "peer.py")); err != nil {
		return fmt.Errorf("%s holds no peer.py; --peers names the bench folder of a pimppi checkout", p.Folder)
	}
	if _, err := os.Stat(filepath.Join(p.Authors, "Obstacle_Avoidance")); p.Authors != "" && err != nil {
		return fmt.Errorf("%s holds no Obstacle_Avoidance; name the top folder of your copy of the authors' Pi-MPPI", p.Authors)
	}
	return nil
}

// start returns once the peer has compiled what it needs.
func (p Peers) start(ctx context.Context, name string, scene peerScene, script string, arguments ...string) (*peer, error) {
	process := exec.CommandContext(ctx, p.Python, append([]string{filepath.Join(p.Folder, script)}, arguments...)...)
	process.Stderr = os.Stderr
	requests, inErr := process.StdinPipe()
	answers, outErr := process.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		return nil, err
	}
	if err := process.Start(); err != nil {
		return nil, fmt.Errorf("%s cannot start: %w; --python names the interpreter", name, err)
	}
	started := &peer{name: name, process: process, requests: requests, answers: json.NewDecoder(answers)}
	answer, err := started.ask(scene)
	if err != nil {
		started.stop()
		return nil, err
	}
	started.versions = answer.Versions
	return started, nil
}

func (p *peer) ask(request any) (answer peerAnswer, err error) {
	if err = json.NewEncoder(p.requests).Encode(request); err == nil {
		err = p.answers.Decode(&answer)
	}
	if err != nil {
		return answer, fmt.Errorf(`%s gave no answer (%w); see its message above, and "make bench" for a Python that has it`, p.name, err)
	}
	return answer, nil
}

func (p *peer) turn(request peerTurn) (peerAnswer, error) {
	answer, err := p.ask(request)
	p.times = append(p.times, answer.Milliseconds...)
	// Its idle threads spin for a while, which must not slow whatever is timed next.
	time.Sleep(30 * time.Millisecond)
	return answer, err
}

func (p *peer) stop() {
	// It has nothing to save, and ending it cannot fail in a way that matters.
	_ = p.process.Process.Kill()
	_ = p.process.Wait()
}
