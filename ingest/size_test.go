package ingest

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/gxpipe/gxpipe/ingest/internal/grid"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

func TestTheSizeIsToldAsSoonAsItIsKnown(t *testing.T) {
	t.Parallel()
	const genes = 20_000
	rows, _ := typedRows(genes)
	tooLong := errors.New("too long")
	for name, c := range map[string]struct {
		content string
		want    []int
	}{
		"Parquet": {parquetOf(t, rows), []int{genes}},
		"text":    {"gene\tA\tB\n" + strings.Repeat("g\t1.5\t2\n", genes), []int{0, grid.BatchRows(3)}},
	} {
		var told []int
		options := Options{CheckSize: func(rows, _ int) error {
			told = append(told, rows)
			if rows > 0 {
				return tooLong
			}
			return nil
		}}
		path := file(t, "matrix", c.content)
		_, _, matrixErr := readPaths([]string{path}, nil, options)
		_, tableErr := ReadTable(path, options)
		if !errors.Is(matrixErr, tooLong) || !errors.Is(tableErr, tooLong) || !slices.Equal(told, slices.Repeat(c.want, 2)) {
			t.Errorf("%s: told of %v rows (%v, %v), want %v twice", name, told, matrixErr, tableErr, c.want)
		}
	}
}

// isInterruption reports whether an error is a cancellation, with no blame on the file.
func isInterruption(err error) bool { return errors.Is(err, context.Canceled) && !refusal.Is(err) }

func TestEveryReaderHeedsACancelledContext(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	options := Options{}.WithContext(ctx)
	files := binaryFiles(t)
	files["text"] = clean
	files["GTF"] = fixture(t, "synthetic-genes.gtf")
	for name, content := range files {
		path := file(t, "input", content)
		_, matrixErr := Open([]string{path}, nil, options)
		_, tableErr := ReadTable(path, options)
		_, annotationErr := ReadAnnotation(path, options)
		_, _, setsErr := ReadGeneSets(path, options)
		for _, err := range []error{matrixErr, tableErr, annotationErr, setsErr} {
			if !isInterruption(err) {
				t.Errorf("%s: got %v, want the context's error", name, err)
			}
		}
	}
}

func TestReadingAWholeMatrixStopsAfterTheBlockAtHand(t *testing.T) {
	t.Parallel()
	rows, _ := typedRows(30_000)
	for _, content := range []string{parquetOf(t, rows), "gene\tA\tB\n" + strings.Repeat("g\t1.5\t2\n", len(rows))} {
		ctx, cancel := context.WithCancel(t.Context())
		options := Options{}.WithContext(ctx)
		reader, err := Open([]string{file(t, "matrix", content)}, nil, options)
		if err != nil {
			t.Fatal(err)
		}
		_, firstErr := reader.Next()
		cancel()
		_, err = reader.ReadAll()
		reader.Close()
		if firstErr != nil || !isInterruption(err) || reader.genesRead != grid.BatchRows(3) {
			t.Errorf("read %d genes (%v, then %v)", reader.genesRead, firstErr, err)
		}
	}
}
