//go:build unix

package dataset

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/gxpipe/gxpipe/internal/spec"
)

// newPipe returns a FIFO that gives a text once.
func newPipe(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "pipe")
	if err := unix.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	go func() { _ = os.WriteFile(path, []byte(text), 0o600) }() // Its reader sees any fault.
	return path
}

func TestAPipeIsHeldHoweverLarge(t *testing.T) {
	holdAtMost(t, 1)
	text, want := counting(manyGenes)
	d := opened(t, spec.New(), newPipe(t, text))
	if d.CanRepeat() {
		t.Error("it can be read again before Keep")
	}
	d.Keep()
	checkReadings(t, d, want)
}

func TestAPipedSheetServesEachReadingOfAFile(t *testing.T) {
	t.Parallel()
	sheet := newPipe(t, "sample\tgroup\ns2\ta\ns1\tb\n")
	text, _ := counting(2)
	d := opened(t, spec.New().With("samples", sheet), newFile(t, text))
	checkReadings(t, d, []float64{1, 0, 3, 2})
	if !slices.Equal(d.Samples, []string{"s2", "s1"}) || !slices.Contains(Paths(d.Files()), sheet) {
		t.Errorf("the samples are %v, and the files %v", d.Samples, Paths(d.Files()))
	}
}
