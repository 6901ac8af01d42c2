package outdir

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// atOnce calls body for 0 to n − 1, all at the same time.
func atOnce(t *testing.T, n int, body func(i int) error) {
	t.Helper()
	var all sync.WaitGroup
	for i := range n {
		all.Go(func() {
			if err := body(i); err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
}

// whileWriting calls during while a run is in the middle of writing genes.tsv in dir.
func whileWriting(t *testing.T, dir string, during func()) {
	t.Helper()
	file := File{Name: "genes.tsv", Write: func(w io.Writer) error {
		during()
		_, err := io.WriteString(w, "first")
		return err
	}}
	must(t, Write(t.Context(), dir, nil, []File{file}, runManifest))
}

// cancelledOnceItWaits returns a context that is cancelled when a lock is first found to be held.
func cancelledOnceItWaits(t *testing.T) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	replaceForTest(t, &tryLock, func(file *os.File) error {
		err := trySystemLock(file)
		if errors.Is(err, errLocked) {
			cancel()
		}
		return err
	})
	t.Cleanup(cancel)
	return ctx
}

func replaceForTest[T any](t *testing.T, variable *T, value T) {
	original := *variable
	*variable = value
	t.Cleanup(func() { *variable = original })
}

func TestRunsIntoOneFolderTakeTurns(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	var writing atomic.Int32
	atOnce(t, 8, func(i int) error {
		mark := strconv.Itoa(i)
		files := tree{"genes.tsv": mark, "lists/" + mark + ".txt": mark}.files()
		files = append(files, File{Name: "turn", Write: func(io.Writer) error {
			if writing.Add(1) != 1 {
				t.Error("two runs write at once")
			}
			return nil
		}})
		return Write(t.Context(), dir, nil, files, func(names []string) ([]byte, error) {
			writing.Add(-1)
			return runManifest(names)
		})
	})
	last := snapshot(t, dir)["genes.tsv"]
	wantTree(t, dir, tree{"genes.tsv": last, "lists/" + last + ".txt": last, "turn": "", Manifest: anything})
}

func TestARunThatFailsDoesNotFailTheOthers(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new", "out")
	atOnce(t, 8, func(i int) error {
		if i == 7 {
			return run(t, dir, tree{"genes.tsv": "1"})
		}
		wantRefusal(t, Write(t.Context(), dir, nil, []File{{Name: "a", Write: failHalfway}}, runManifest), "the disk is full")
		return nil
	})
	wantTree(t, dir, tree{"genes.tsv": "1", Manifest: anything})
}

func TestAWaitingRunCanBeCancelled(t *testing.T) {
	dir := t.TempDir()
	ctx := cancelledOnceItWaits(t)
	whileWriting(t, dir, func() {
		if err := Write(ctx, dir, nil, nil, runManifest); !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	})
	wantTree(t, dir, tree{"genes.tsv": "first", Manifest: anything})
}

func TestAKilledRunLeavesNoLock(t *testing.T) {
	const variable = "OUTDIR_TEST_HOLD"
	if dir := os.Getenv(variable); dir != "" { // This is the process to be killed.
		whileWriting(t, dir, func() {
			fmt.Println("writing")
			_, _ = io.ReadAll(os.Stdin)
		})
		return
	}
	dir := t.TempDir()
	holder := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	holder.Env = append(os.Environ(), variable+"="+dir)
	_, err := holder.StdinPipe() // It stays open, and so the holder waits.
	must(t, err)
	output, err := holder.StdoutPipe()
	must(t, err)
	must(t, holder.Start())
	if line, err := bufio.NewReader(output).ReadString('\n'); line != "writing\n" {
		t.Fatalf("the other process said %q, with %v", line, err)
	}
	if err := Write(cancelledOnceItWaits(t), dir, nil, nil, runManifest); !errors.Is(err, context.Canceled) {
		t.Fatalf("while the other process writes, got %v", err)
	}
	must(t, holder.Process.Kill())
	_ = holder.Wait() // It reports the kill.
	must(t, run(t, dir, tree{"genes.tsv": "second"}))
	wantTree(t, dir, tree{"genes.tsv": "second", Manifest: anything})
}

func withoutLocks(t *testing.T) {
	replaceForTest(t, &tryLock, func(*os.File) error { return errNoLocks })
}

func TestWithoutLocksTheSecondRunIsRefused(t *testing.T) {
	withoutLocks(t)
	root := t.TempDir()
	dir := filepath.Join(root, "out")
	wantRefusedWithoutChange(t, root, "the disk is full", func() error {
		return Write(t.Context(), dir, nil, []File{{Name: "a", Write: failHalfway}}, runManifest)
	})
	whileWriting(t, dir, func() {
		wantRefusal(t, run(t, dir, tree{"genes.tsv": "second"}), "remove "+filepath.Join(dir, busyName))
	})
	wantTree(t, dir, tree{"genes.tsv": "first", Manifest: anything})
}

func TestWritesToOneFileDoNotMix(t *testing.T) {
	check := func(t *testing.T) {
		dir := t.TempDir()
		content := func(digit string) string { return strings.Repeat(digit, 300_000) }
		atOnce(t, 8, func(i int) error {
			file := Bytes("", []byte(content(strconv.Itoa(i))))
			return WriteFile(t.Context(), filepath.Join(dir, "fits"), nil, file.Write)
		})
		got := snapshot(t, dir)
		if len(got) != 1 || got["fits"] == "" || got["fits"] != content(got["fits"][:1]) {
			t.Errorf("there are %d files, and the result is not one writer's", len(got))
		}
	}
	t.Run("with locks", check)
	t.Run("without", func(t *testing.T) {
		withoutLocks(t)
		check(t)
	})
}
