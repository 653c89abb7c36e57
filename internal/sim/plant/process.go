package plant

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"time"
)

const (
	longestLine = 64 << 10 // bytes
	// A program may take this long to end by itself, once its input has.
	grace = 2 * time.Second
	// The first half waits for descriptor 3 to close, as it does however we end, and then kills the whole process group.
	supervisor = `{ read -r _ <&3; kill -s KILL 0; } </dev/null >/dev/null 2>&1 & exec /bin/sh -c "$1" 3<&-`
)

// process is a shell command that answers each line with a line. Its standard error is ours.
type process struct {
	input, output, lifeline *os.File
	lines                   *bufio.Reader
	ended                   chan struct{}
	outcome                 error // once ended
	unwatch                 func() bool
	group                   int
}

func startProcess(ctx context.Context, command string) (*process, error) {
	var reads, writes [3]*os.File
	var err error
	for i := range reads {
		if err == nil {
			reads[i], writes[i], err = os.Pipe()
		}
	}
	shell := exec.Command("/bin/sh", "-c", supervisor, "sh", command) //nolint:noctx // CommandContext would kill the shell and leave its children.
	shell.Stdin, shell.Stdout, shell.Stderr, shell.ExtraFiles = reads[0], writes[1], os.Stderr, []*os.File{reads[2]}
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err == nil {
		err = shell.Start()
	}
	closeAll(reads[0], writes[1], reads[2])
	if err != nil {
		closeAll(writes[0], reads[1], writes[2])
		return nil, err
	}
	p := &process{group: shell.Process.Pid, input: writes[0], output: reads[1], lifeline: writes[2], lines: bufio.NewReaderSize(reads[1], longestLine), ended: make(chan struct{})}
	p.unwatch = context.AfterFunc(ctx, func() { closeAll(p.lifeline) })
	go func() {
		p.outcome = shell.Wait()
		close(p.ended)
	}()
	return p, nil
}

func closeAll(files ...*os.File) {
	for _, file := range files {
		_ = file.Close() // A pipe holds nothing that could be lost.
	}
}

// ask returns the answer to a line, which lasts until the next call. Its error continues a sentence about the program.
func (p *process) ask(line []byte, patience time.Duration) ([]byte, error) {
	deadline := time.Now().Add(patience)
	if err := errors.Join(p.input.SetWriteDeadline(deadline), p.output.SetReadDeadline(deadline)); err != nil {
		return nil, err
	}
	// A program that has ended may have left last words, which say more than the broken pipe.
	if _, err := p.input.Write(line); errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, errors.New("does not read its input; it must read one line for each that it writes")
	}
	answer, err := p.lines.ReadSlice('\n')
	switch {
	case err == nil:
		return answer, nil
	case errors.Is(err, bufio.ErrBufferFull):
		return nil, fmt.Errorf("wrote a line of over %d bytes; each answer must end with a newline", longestLine)
	case errors.Is(err, os.ErrDeadlineExceeded) && !p.endsWithin(0):
		return nil, fmt.Errorf("gave no answer in %v; it must end each answer with a newline, and flush its output", patience)
	case !p.endsWithin(grace):
		return nil, errors.New("closed its output")
	case p.outcome != nil:
		return nil, fmt.Errorf("ended (%w)", p.outcome)
	}
	return nil, errors.New("ended; it must answer until its input ends")
}

func (p *process) endsWithin(patience time.Duration) bool {
	select {
	case <-p.ended:
		return true
	case <-time.After(patience + time.Millisecond):
		return false
	}
}

// stop ends the program and all that it started, after waiting for it to end by itself.
func (p *process) stop(patience time.Duration) {
	closeAll(p.input)
	p.endsWithin(patience)
	if p.unwatch() { // While the lifeline holds, the group exists, and its number is nobody else's.
		_ = syscall.Kill(-p.group, syscall.SIGKILL) // It fails only if none is left.
	}
	closeAll(p.lifeline, p.output)
	p.endsWithin(grace)
}
