package workflows

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/store/fitfile"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
	"github.com/gxpipe/gxpipe/stats"
)

// A Shard is the Index-th of Count parts of a job, counting from 1. The zero Shard is the whole job.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

const mostShards = 100_000

// complete turns the zero Shard into 1/1, and checks any other.
func (s Shard) complete() (Shard, error) {
	if s == (Shard{}) {
		return Shard{1, 1}, nil
	}
	return s, refuseIf(s.Index < 1 || s.Index > s.Count || s.Count > mostShards, "--shard is %v, but must be I/N with I from 1 to N, and N at most %s", s, words.Int(mostShards))
}

// A shardHeader is what a stage's file says of itself. Its keys are part of the stored format.
type shardHeader struct {
	Stage   string `json:"stage"` // "stats" or "permute".
	Version string `json:"version"`
	Shard   Shard  `json:"shard"`
	Genes   int    `json:"genes"`
	provenance
	Annotation []string `json:"annotation"`

	CalibrationGenes int `json:"calibration_genes,omitempty"` // The genes with the largest RSS whose values are there.

	Resampling   Resampling `json:"resampling,omitzero"`
	Relabellings int        `json:"relabellings,omitempty"`
	Complete     bool       `json:"complete,omitempty"`

	path string
}

const statsStage, permuteStage = "stats", "permute"

// writeShard stores the fits. more completes each row.
func (f *fitted) writeShard(ctx context.Context, path string, h shardHeader, more func(g int, row *fitfile.Row)) error {
	h.Version, h.Genes, h.provenance, h.Annotation = version.Number, len(f.fits), f.provenance, (&ingest.Table{Columns: f.Annotation}).Names()
	return outdir.WriteFile(ctx, path, paths(f.Inputs), func(w io.Writer) error {
		return fitfile.Write(w, h, len(f.fits), func(g int) fitfile.Row {
			row := fitfile.Row{Gene: f.Genes[g], Row: int64(f.Rows[g])}
			for _, c := range f.Annotation {
				row.Annotation = append(row.Annotation, c.Values[g])
			}
			row.SetFit(&f.fits[g])
			more(g, &row)
			return row
		})
	})
}

// readHeaders returns the files' headers by shard. It refuses unless they are all the shards of one job.
func readHeaders(files []string) ([]*shardHeader, error) {
	if len(files) == 0 {
		return nil, refusal.Errorf("name the file that gxpipe stats wrote, or all its shards")
	}
	headers := make([]*shardHeader, len(files))
	for i, path := range files {
		h := &shardHeader{path: path}
		if err := fitfile.Read(path, h, nil); err != nil {
			return nil, err
		}
		if _, err := h.Shard.complete(); err != nil || h.Shard.Count == 0 || h.Stage != statsStage && h.Stage != permuteStage {
			return nil, refusal.Errorf("%s: its header names no known stage and shard; run that stage again", path)
		}
		if headers[i] = h; i > 0 {
			if what := headers[0].differs(h); what != "" {
				return nil, refusal.Errorf("%s and %s are not shards of one job: they differ in %s. Run every shard with the same input and options", files[0], path, what)
			}
		}
	}
	slices.SortStableFunc(headers, func(a, b *shardHeader) int { return a.Shard.Index - b.Shard.Index })
	count := headers[0].Shard.Count
	present := make([]bool, count+1)
	for i, h := range headers {
		if present[h.Shard.Index] {
			return nil, refusal.Errorf("%s and %s are both shard %v; give each shard once", headers[i-1].path, h.path, h.Shard)
		}
		present[h.Shard.Index] = true
	}
	var missing []string
	for index := 1; index <= count; index++ {
		if !present[index] {
			missing = append(missing, Shard{index, count}.String())
		}
	}
	return headers, refuseIf(missing != nil, "%s is shard %v, but these shards are missing: %s; give all %d", headers[0].path, headers[0].Shard, words.List(missing), count)
}

// differs names something that two shards of one job must share and do not. Paths may differ, as between machines.
func (h *shardHeader) differs(other *shardHeader) string {
	aspects := func(h *shardHeader) []any {
		var hashes []string
		for _, f := range h.Inputs {
			hashes = append(hashes, f.SHA256)
		}
		in := h.Options.Input
		in.Matrix, in.Samples = nil, ""
		analysis, _ := h.Options.complete(h.Options.Design, h.Options.Processing)
		return []any{h.Stage, h.Version, h.Shard.Count, hashes, h.Samples, h.Model, in, h.Options.Processing, analysis, h.Resampling.complete()}
	}
	mine, theirs := aspects(h), aspects(other)
	for i, what := range []string{"the stage", "the version of gxpipe", "the number of shards", "the content of the input files", "the samples", "the design",
		"the options for reading", "the transform or normalisation", "the options of the tests", "the options of the permutations"} {
		if !reflect.DeepEqual(mine[i], theirs[i]) {
			return what
		}
	}
	return ""
}

// newFitted starts the whole study from its shards' headers.
func newFitted(headers []*shardHeader) (_ *fitted, err error) {
	f := &fitted{provenance: headers[0].provenance}
	f.Remarks = newRemarks()
	for _, h := range headers {
		f.add(ingest.Remarks(h.Remarks))
		for i := len(f.Annotation); i < len(h.Annotation); i++ { // A shard with no genes has no columns.
			f.Annotation = append(f.Annotation, ingest.Column{Name: h.Annotation[i]})
		}
	}
	if f.design, err = stats.NewDesign(f.Model); err != nil || len(f.Samples) != f.Model.Samples {
		return nil, refusal.Errorf("%s: its design is not valid (%v); run that stage again", headers[0].path, err)
	}
	return f, nil
}

// readRows passes a shard's rows to visit, with their positions in it.
func (h *shardHeader) readRows(ctx context.Context, visit func(i int, row *fitfile.Row) error) error {
	read := 0
	err := fitfile.Read(h.path, new(shardHeader), func(row *fitfile.Row) error {
		if read++; read > h.Genes || len(row.Annotation) != len(h.Annotation) || len(row.Values) != 0 && len(row.Values) != len(h.Samples) {
			return errors.New("its rows do not fit its header")
		}
		return visit(read-1, row)
	})
	return cmp.Or(err, ctx.Err(), refuseIf(read < h.Genes, "%s: it has %d of its %d genes; run that stage again", h.path, read, h.Genes))
}

func (f *fitted) addRow(row *fitfile.Row) {
	f.Genes, f.Rows, f.fits, f.values = append(f.Genes, row.Gene), append(f.Rows, int(row.Row)), append(f.fits, row.Fit()), append(f.values, nil)
	if len(row.Values) > 0 {
		f.values[len(f.values)-1] = row.Values
	}
	for i, cell := range row.Annotation {
		f.Annotation[i].Values = append(f.Annotation[i].Values, cell)
	}
}
