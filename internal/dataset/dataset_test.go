package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/spec/spectest"
)

func written(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func newFile(t *testing.T, text string) string {
	t.Helper()
	return written(t, filepath.Join(t.TempDir(), "table.tsv"), text)
}

func opened(t *testing.T, s *spec.Spec, paths ...string) *Dataset {
	t.Helper()
	d, err := Open(t.Context(), s.With("matrix", paths), Limits{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(d.Close)
	return d
}

// counting returns a matrix of two samples whose values count up from 0, and those values.
func counting(genes int) (text string, values []float64) {
	lines := []string{"gene\ts1\ts2\n"}
	for gene := range genes {
		lines = append(lines, fmt.Sprintf("g%d\t%d\t%d\n", gene, 2*gene, 2*gene+1))
		values = append(values, float64(2*gene), float64(2*gene+1))
	}
	return strings.Join(lines, ""), values
}

// manyGenes fill several blocks.
const manyGenes = 40_000

// readAndSpoil returns all values, and overwrites those of each block, as a visitor may.
func readAndSpoil(t *testing.T, d *Dataset) (values []float64, err error) {
	err = d.Each(t.Context(), func(block *ingest.Matrix) error {
		values = append(values, block.Values.RawMatrix().Data...)
		block.Values.Zero()
		return nil
	})
	return values, err
}

func checkReadings(t *testing.T, d *Dataset, want []float64) {
	t.Helper()
	for round := range 2 {
		if got, err := readAndSpoil(t, d); err != nil || !slices.Equal(got, want) {
			t.Fatalf("round %d: Each gives other values, %d for %d; %v", round, len(got), len(want), err)
		}
		all, err := d.All(t.Context())
		if err != nil || !slices.Equal(all.Values.RawMatrix().Data, want) {
			t.Fatalf("round %d: All gives other values; %v", round, err)
		}
		all.Values.Zero()
	}
}

// holdAtMost changes a global, so its test cannot be parallel.
func holdAtMost(t *testing.T, values int) {
	before := MostHeldValues
	MostHeldValues = values
	t.Cleanup(func() { MostHeldValues = before })
}

func TestEachReadingOfAFileIsTheSame(t *testing.T) {
	text, want := counting(manyGenes)
	for _, c := range []struct {
		most         int
		keep, isHeld bool
	}{{len(want), true, true}, {len(want) - 1, true, false}, {len(want), false, false}} {
		holdAtMost(t, c.most)
		d := opened(t, spec.New(), newFile(t, text))
		if c.keep {
			d.Keep()
		}
		checkReadings(t, d, want)
		if !d.CanRepeat() || (len(d.held) > 0) != c.isHeld || len(d.held) == 1 {
			t.Errorf("%+v: %d blocks are held, and CanRepeat is %v", c, len(d.held), d.CanRepeat())
		}
	}
}

func TestAReadingThatWasGivenUpLeavesNoTrace(t *testing.T) {
	t.Parallel()
	text, want := counting(3)
	d := opened(t, spec.New(), newFile(t, text))
	d.Keep()
	enough := errors.New("enough")
	if err := d.Each(t.Context(), func(*ingest.Matrix) error { return enough }); !errors.Is(err, enough) {
		t.Fatalf("got %v, want the visitor's error", err)
	}
	checkReadings(t, d, want)
}

func TestAFileThatChangesIsRefused(t *testing.T) {
	t.Parallel()
	text, _ := counting(3)
	for what, changed := range map[string]string{
		"a value":  strings.Replace(text, "\t5", "\t6", 1),
		"a sample": strings.Replace(text, "s2", "s3", 1),
		"a row":    text + "g3\t6\t7\n",
	} {
		path := newFile(t, text)
		d := opened(t, spec.New(), path)
		if _, err := readAndSpoil(t, d); err != nil {
			t.Fatal(err)
		}
		written(t, path, changed)
		if _, err := readAndSpoil(t, d); !refusal.Is(err) || !strings.Contains(err.Error(), "it changed") {
			t.Errorf("%s: got %v", what, err)
		}
	}
}

func TestWithZerosMissingIsAViewOfWhatMissingZeroReads(t *testing.T) {
	t.Parallel()
	text, values := counting(3)
	d := opened(t, spec.New(), newFile(t, text))
	d.Keep()
	checkReadings(t, d, values)
	got, viewErr := readAndSpoil(t, d.WithZerosMissing())
	want, err := readAndSpoil(t, opened(t, spectest.Typed(t, "--missing 0"), newFile(t, text)))
	if err := cmp.Or(viewErr, err); err != nil || !approx.Slices(got, want, 0) {
		t.Errorf("got %v, want %v; %v", got, want, err)
	}
	checkReadings(t, d, values)
}

func TestAShardReadsAllGenesOnlyIfAStepNeedsThem(t *testing.T) {
	t.Parallel()
	text, all := counting(4)
	for flags, want := range map[string][]float64{"--transform log2": {2, 3, 6, 7}, "--normalize median": all} {
		d, err := Open(t.Context(), spectest.Typed(t, flags).With("matrix", []string{newFile(t, text)}), Limits{Shard: Shard{2, 2}})
		if err != nil {
			t.Fatal(err)
		}
		checkReadings(t, d, want)
		if d.HasAllShards != (len(want) == len(all)) {
			t.Errorf("%s: HasAllShards is %v", flags, d.HasAllShards)
		}
		d.Close()
	}
}
