package store

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/analysis"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/version"
	"github.com/gxpipe/gxpipe/internal/files"
	"github.com/gxpipe/gxpipe/internal/store/outdir"
	"github.com/gxpipe/gxpipe/stats"
)

// BoundsFile is the file of a results folder from which any list's bound can be worked out.
const BoundsFile = "bound.json"

const boundsVersion = 1

// Bounds is the content of BoundsFile. Its keys are a stored format.
type Bounds struct {
	FormatVersion int             `json:"format_version"`
	Alpha         float64         `json:"alpha"`
	Contrasts     []ContrastBound `json:"contrasts"`
	Caveat        string          `json:"caveat,omitempty"` // It follows each statement of a bound.
}

// A ContrastBound is a stats.Bound, with the q of each gene that can count towards it.
type ContrastBound struct {
	Contrast string    `json:"contrast"`
	Lambda   float64   `json:"lambda"`
	K        int       `json:"k"`
	Largest  int       `json:"largest"`
	Genes    []string  `json:"genes"`
	Q        []float64 `json:"q"`
}

// AddBounds adds the BoundsFile of a run that made draws. caveat follows each statement of a bound.
func AddBounds(set *files.Set, r *analysis.Result, caveat string) {
	resampled := r.Results.Resampled()
	if resampled == nil {
		return
	}
	set.Add(BoundsFile, func(w io.Writer) error {
		bounds := Bounds{FormatVersion: boundsVersion, Alpha: r.Spec.Alpha, Caveat: caveat}
		for i, contrast := range resampled.Contrasts {
			q := r.Results.OfContrast(resampled.Q, i)
			bounds.Contrasts = append(bounds.Contrasts, newBound(r.Results.Contrasts[i].Name, contrast.Bound, r.Labels.IDs, q))
		}
		return json.NewEncoder(w).Encode(bounds)
	})
}

// newBound is given an id and a q for each gene.
func newBound(contrast string, bound stats.Bound, ids []string, q []float64) ContrastBound {
	stored := ContrastBound{contrast, bound.Lambda, bound.K, bound.Largest, []string{}, []float64{}}
	loosest := bound.Lambda * float64(bound.Largest-bound.K+1) // No gene at or above the last threshold counts.
	for gene, id := range ids {
		if q[gene] < loosest {
			stored.Genes = append(stored.Genes, id)
			stored.Q = append(stored.Q, q[gene])
		}
	}
	return stored
}

// TrueAtLeast returns the bound on each of some lists, which have each id once.
func (c ContrastBound) TrueAtLeast(lists [][]string) []int {
	qOf := make(map[string][]float64, len(c.Genes))
	for i, id := range c.Genes {
		qOf[id] = append(qOf[id], c.Q[i])
	}
	bounds := make([]int, len(lists))
	var q []float64
	for i, ids := range lists {
		q = q[:0]
		for _, id := range ids {
			q = append(q, qOf[id]...)
		}
		bounds[i] = stats.Bound{Lambda: c.Lambda, K: c.K, Largest: c.Largest}.TrueAtLeast(q)
	}
	return bounds
}

// A Finished run is what a results folder holds for gxpipe bound.
type Finished struct {
	Bounds *Bounds
	Genes  *ingest.Table // The gene table.
	Paths  []string      // The files that these were read from.
}

// ReadFinished reads a results folder.
func ReadFinished(ctx context.Context, dir string) (*Finished, error) {
	defer progress.Begin(ctx, "Reading the results").End()
	manifestPath := filepath.Join(dir, outdir.Manifest)
	var manifest struct{ Files []string }
	if err := readJSON(manifestPath, &manifest); errors.Is(err, fs.ErrNotExist) {
		return nil, refusal.Errorf("%s: this is no finished results folder, as it has no %s; "+
			"name the folder that gxpipe run wrote, and then the list", dir, outdir.Manifest)
	} else if err != nil {
		return nil, err
	}
	geneTable := slices.IndexFunc(manifest.Files, func(name string) bool { return strings.HasPrefix(name, "genes.") })
	if geneTable < 0 || !slices.Contains(manifest.Files, BoundsFile) {
		return nil, refusal.Errorf("%s: these results have no %s, so they give no bound. It is written by gxpipe run "+
			"and decide, unless --draws is 0 or version 1.0 made the results or their shards; run those again", dir, BoundsFile)
	}

	boundsPath, genesPath := filepath.Join(dir, BoundsFile), filepath.Join(dir, manifest.Files[geneTable])
	bounds, err := readBounds(boundsPath)
	if err != nil {
		return nil, err
	}
	genes, err := ingest.ReadTable(genesPath, ingest.Options{}.WithContext(ctx))
	return &Finished{bounds, genes, []string{manifestPath, boundsPath, genesPath}}, err
}

func readBounds(path string) (*Bounds, error) {
	bounds := new(Bounds)
	if err := readJSON(path, bounds); err != nil {
		return nil, err
	}
	if bounds.FormatVersion > boundsVersion {
		return nil, refusal.Errorf("%s: it has format version %d, and gxpipe %s reads up to version %d; "+
			"use a newer gxpipe", path, bounds.FormatVersion, version.Number, boundsVersion)
	}
	damaged := slices.ContainsFunc(bounds.Contrasts, func(c ContrastBound) bool {
		return len(c.Genes) != len(c.Q) || c.K < 1 || c.Largest < 0 || c.Largest > 1<<20 || c.Lambda < 0
	})
	if damaged || bounds.FormatVersion < 1 || len(bounds.Contrasts) == 0 {
		return nil, refusal.Errorf("%s: it is damaged; run gxpipe run again", path)
	}
	return bounds, nil
}

func readJSON(path string, value any) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return refusal.Errorf("%s: cannot read it: %w; check the path", path, errors.Unwrap(err))
	}
	if err := json.Unmarshal(content, value); err != nil {
		return refusal.Errorf("%s: it is damaged (%w); run gxpipe run again", path, err)
	}
	return nil
}
