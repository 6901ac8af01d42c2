package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/spec"
	"github.com/gxpipe/gxpipe/internal/store/fitfile"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
)

// FuzzStored reads what gxpipe itself has stored. Each is read whole or refused.
// A shard's header has a checksum, so JSON is also tried as the header of a shard that is otherwise sound.
func FuzzStored(f *testing.F) {
	const (
		manifest = `{"program":"gxpipe","files":["genes.tsv","bound.json"]}`
		bounds   = `{"format_version":1,"alpha":0.05,"contrasts":` +
			`[{"contrast":"b_vs_a","lambda":0.01,"k":1,"largest":2,"genes":["g1","g2"],"q":[0.001,0.01]}]}`
	)
	f.Add([]byte(manifest))
	f.Add([]byte(bounds))
	var rows []fitfile.Row
	for _, name := range []string{"v1-permute.parquet", "v1-welch.parquet"} {
		var header *Header
		header, rows = firstGenes(f, filepath.Join("../../testdata/stored", name))
		text, err := json.Marshal(header)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(text)
		f.Add(shardOf(f, text, rows))
	}
	dir := f.TempDir()
	f.Fuzz(func(t *testing.T, content []byte) {
		shard := filepath.Join(dir, "shard")
		if !json.Valid(content) {
			checkShard(t, put(t, shard, content))
			return
		}
		checkShard(t, put(t, shard, shardOf(t, content, rows)))
		put(t, filepath.Join(dir, "genes.tsv"), []byte("gene\tstatus\ng1\ttested\n"))
		for _, pair := range [][2][]byte{{content, []byte(bounds)}, {[]byte(manifest), content}} {
			put(t, filepath.Join(dir, outdir.Manifest), pair[0])
			put(t, filepath.Join(dir, BoundsFile), pair[1])
			checkFinished(t, dir)
		}
	})
}

// firstGenes returns a stored shard's first few rows, and a header that fits them.
func firstGenes(t testing.TB, path string) (header *Header, rows []fitfile.Row) {
	t.Helper()
	const genes = 3
	header = new(Header)
	err := fitfile.Read(path, header, func(row *fitfile.Row) error {
		rows = append(rows, *row)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	header.Genes, header.Shard.Index, header.Shard.Count = genes, 1, 1
	return header, rows[:genes]
}

func shardOf(t testing.TB, header json.RawMessage, rows []fitfile.Row) []byte {
	t.Helper()
	var content bytes.Buffer
	writer, err := fitfile.NewWriter(&content, header)
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		err = errors.Join(err, writer.Add(row))
	}
	if err := errors.Join(err, writer.Close()); err != nil {
		t.Fatal(err)
	}
	return content.Bytes()
}

func put(t *testing.T, path string, content []byte) string {
	t.Helper()
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// refused reports whether there is an error, which must be a refusal.
func refused(t *testing.T, err error) bool {
	t.Helper()
	if err != nil && !refusal.Is(err) {
		t.Fatalf("%v is no refusal", err)
	}
	return err != nil
}

func checkShard(t *testing.T, path string) {
	t.Helper()
	job, err := OpenJob([]string{path})
	if refused(t, err) {
		return
	}
	if job[0].Stage == PermuteStage {
		permuted, err := job.LoadHits(t.Context())
		if !refused(t, err) && len(permuted.Hits.Raw) != job[0].Genes {
			t.Fatalf("%d genes have %d counts", job[0].Genes, len(permuted.Hits.Raw))
		}
		return
	}
	loaded, err := job.LoadFits(t.Context(), spec.New())
	if !refused(t, err) && (loaded.Fits.Len() != job[0].Genes || len(loaded.Genes.Genes) != job[0].Genes) {
		t.Fatalf("%d genes have %d fits and %d ids", job[0].Genes, loaded.Fits.Len(), len(loaded.Genes.Genes))
	}
}

func checkFinished(t *testing.T, dir string) {
	t.Helper()
	run, err := ReadFinished(t.Context(), dir)
	if refused(t, err) {
		return
	}
	for _, contrast := range run.Bounds.Contrasts {
		bound := contrast.TrueAtLeast([][]string{{"g1", "g2"}})[0]
		if bound < 0 || bound > 2 {
			t.Fatalf("at least %d of 2 genes are said to change", bound)
		}
	}
}
