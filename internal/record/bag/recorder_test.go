package bag

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/foxglove/mcap/go/mcap"

	"github.com/pimppi/pimppi/internal/guidance"
	"github.com/pimppi/pimppi/internal/onboard"
	"github.com/pimppi/pimppi/pkg/rollout"
)

const period = 20 * time.Millisecond

// disk stalls until it is released, and then holds so many bytes.
type disk struct {
	*os.File
	released chan struct{}
	room     int
}

func (d *disk) Write(data []byte) (int, error) {
	<-d.released
	if len(data) > d.room {
		written, _ := d.File.Write(data[:d.room])
		d.room = 0
		return written, syscall.ENOSPC
	}
	d.room -= len(data)
	return d.File.Write(data)
}

func recordToDisk(t *testing.T, room int) (*Recorder, guidance.Driver, *disk) {
	t.Helper()
	d := &disk{must(createFile(t.TempDir(), false)), make(chan struct{}), room}
	recorder := recordTo(d, onboard.Table.Defaults(), Options{})
	return recorder, recorder.Tap(parrot{}), d
}

func TestAStalledDiskHoldsUpNoTickAndCostsNoGoal(t *testing.T) {
	recorder, p, d := recordToDisk(t, 1<<30)
	for i := range queueLength + 1000 {
		_ = p.Take(period*time.Duration(min(i, 100)), guidance.AutopilotState{})
	}
	p.Tick(time.Minute)
	_ = p.Take(time.Minute, guidance.Goal{})
	dropped := recorder.Health().Dropped
	close(d.released)
	recorder.options.Wait = true // However slow this machine is.
	if err := recorder.Close(); dropped == 0 || err == nil || !strings.Contains(err.Error(), "too slow") {
		t.Fatalf("%d dropped, and %v", dropped, err)
	}
	entries := readJournal(recorder.Folder())
	if gaps := entries[len(entries)-1].Sequence + 1 - uint64(len(entries)); gaps != dropped {
		t.Errorf("the journal shows %d lost, and %d were", gaps, dropped)
	}
	if _, kept := entries[len(entries)-2].What.(guidance.Goal); !kept {
		t.Error("the goal was lost")
	}
}

func TestAFullDiskIsReportedAndLeavesWhatFitted(t *testing.T) {
	recorder, p, d := recordToDisk(t, 30_000)
	close(d.released)
	for i := range 1000 {
		p.Tick(period * time.Duration(i))
	}
	if err := recorder.Close(); !errors.Is(err, syscall.ENOSPC) || !errors.Is(recorder.Health().Err, syscall.ENOSPC) || recorder.Health().Dropped == 0 {
		t.Errorf("closed with %v, and %+v", err, recorder.Health())
	}
	if count := len(readJournal(recorder.Folder())); count < 50 || count >= 1000 {
		t.Errorf("%d entries are there", count)
	}
}

func TestAChunkHoldsUnderASecond(t *testing.T) {
	folder := record(t, parrot{}, func(p guidance.Driver) {
		for i := range 250 {
			p.Tick(period * time.Duration(i))
		}
	})
	file := must(os.Open(storagePath(folder)))
	defer file.Close()
	chunks := must(must(mcap.NewReader(file)).Info()).ChunkIndexes
	for _, chunk := range chunks {
		if span := time.Duration(chunk.MessageEndTime - chunk.MessageStartTime); span > chunkPeriod+period {
			t.Errorf("one of %d chunks spans %v", len(chunks), span)
		}
	}
}

func TestEntriesReachTheDiskWhileTheClockStandsStill(t *testing.T) {
	recorder, p, d := recordToDisk(t, 1<<30)
	defer recorder.Close()
	close(d.released)
	p.Tick(0)
	for deadline := time.Now().Add(time.Minute); len(readJournal(recorder.Folder())) < 2; time.Sleep(period) {
		if time.Now().After(deadline) {
			t.Fatal("the tick was never written")
		}
	}
}

func TestTheCallerMayReuseItsLists(t *testing.T) {
	waypoints, obstacles := make([]rollout.Vector, 1), make([]guidance.Obstacle, 1)
	recorder, p, d := recordToDisk(t, 1<<30)
	p.Tick(0)
	p.Tick(time.Second) // The writer stalls here.
	_ = errors.Join(p.Take(time.Second, guidance.Path{Waypoints: waypoints}), p.Take(time.Second, guidance.Obstacles{List: obstacles}))
	waypoints[0].North, obstacles[0].Radius = 1, 1
	close(d.released)
	if err := recorder.Close(); err != nil {
		t.Fatal(err)
	}
	if entries := readJournal(recorder.Folder()); entries[3].What.(guidance.Path).Waypoints[0].North != 0 || entries[4].What.(guidance.Obstacles).List[0].Radius != 0 {
		t.Errorf("recorded %+v", entries[3:5])
	}
}

func TestABagReplacesNothing(t *testing.T) {
	folder := record(t, parrot{}, func(guidance.Driver) {})
	if _, err := Record(folder, onboard.Table.New(), Options{}); err == nil || !strings.Contains(err.Error(), "not empty") {
		t.Errorf("got %v", err)
	}
	second := must(Record(folder+"/", onboard.Table.New(), Options{Unique: true}))
	if err := second.Close(); err != nil || second.Folder() != folder+"_1" {
		t.Errorf("%s: %v", second.Folder(), err)
	}
	if left := must(filepath.Glob(folder + "*/*")); len(left) != 2 {
		t.Errorf("a bag that saw no driver left files: %v", left)
	}
}

// BenchmarkTick is all that recording a tick and its odometry costs, on both goroutines.
func BenchmarkTick(b *testing.B) {
	recorder := must(Record(b.TempDir(), onboard.Table.New(), Options{Wait: true}))
	p := recorder.Tap(parrot{guidance.Output{HasSetpoint: true, Plan: make([]rollout.State, 101)}})
	for i := range b.N {
		_ = p.Take(period*time.Duration(i), guidance.Odometry{Roll: float64(i)})
		p.Tick(period * time.Duration(i))
	}
	if err := recorder.Close(); err != nil {
		b.Fatal(err)
	}
}
