package workflows

import (
	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/stats"
)

// A field's JSON name is its flag's, with underscores for hyphens.

// Input says which files hold the study, and settles what they leave open.
type Input struct {
	Matrix           []string      `json:"matrix,omitempty"` // Several files are joined by gene id.
	Samples          string        `json:"samples,omitempty"`
	ID               string        `json:"id,omitempty"`
	Layout           ingest.Layout `json:"layout,omitempty"`
	SampleColumn     string        `json:"sample_column,omitempty"`
	ValueColumn      string        `json:"value_column,omitempty"`
	NotSamples       []string      `json:"not_sample,omitempty"`
	Worksheet        string        `json:"worksheet,omitempty"`
	SamplesWorksheet string        `json:"samples_worksheet,omitempty"`
	Strand           string        `json:"strand,omitempty"`
	Encoding         string        `json:"encoding,omitempty"`
	Decimal          string        `json:"decimal,omitempty"`
	ClassOrder       string        `json:"class_order,omitempty"`
	MergeDuplicates  string        `json:"merge_duplicates,omitempty"` // "sum", "mean" or "highest".

	Transcripts  string   `json:"transcripts,omitempty"`   // A GTF, GFF3 or table that gives each transcript's gene.
	MergeSamples string   `json:"merge_samples,omitempty"` // Samples that share a level of this column become one.
	Missing      []string `json:"missing,omitempty"`       // Numbers or words that stand for a missing value.

	Exclude []string `json:"exclude,omitempty"` // Samples to leave out, each by its name or as COLUMN=LEVEL.
}

// Design says what to compare, in the sample sheet's terms. It needs Group with Reference or OwnContrasts,
// or Formula with OwnContrasts, or Slope, or OneSample.
type Design struct {
	Group       string   `json:"group,omitempty"`
	Reference   string   `json:"reference,omitempty"`
	Levels      []string `json:"levels,omitempty"`
	Contrasts   string   `json:"contrasts,omitempty"`   // "reference", "successive", "all", or a contrasts file.
	ContrastIDs []string `json:"contrast_id,omitempty"` // The rows of that file to test; all, if empty.
	Slope       string   `json:"slope,omitempty"`
	OneSample   bool     `json:"one_sample,omitempty"`
	Pair        string   `json:"pair,omitempty"`
	Blocks      []string `json:"block,omitempty"`
	Covariates  []string `json:"covariate,omitempty"`
	// Levels that differ only by case are refused unless one of these is set.
	MergeCase bool `json:"merge_case,omitempty"`
	KeepCase  bool `json:"keep_case,omitempty"`

	Across      string `json:"across,omitempty"`      // The groups are compared within each level of this column.
	Interaction bool   `json:"interaction,omitempty"` // Test instead how that differs from its first level.
	// OwnContrasts are each NAME=EXPRESSION: in levels, in cells LEVEL.LEVEL with Across,
	// or in a Formula's coefficients.
	OwnContrasts  []string `json:"contrast,omitempty"`
	Formula       string   `json:"formula,omitempty"`        // As in R: "~ batch + a * b".
	Random        string   `json:"random,omitempty"`         // Samples that share its level are correlated.
	SampleWeights bool     `json:"sample_weights,omitempty"` // Noisy samples get less weight.
}

// Processing says how to bring the values to a scale for testing.
type Processing struct {
	Counts    bool    `json:"counts,omitempty"`    // Filter, TMM and log2 CPM.
	Transform string  `json:"transform,omitempty"` // "log2" or "cube-root".
	Offset    float64 `json:"offset,omitempty"`    // Added before the transform.
	Normalize string  `json:"normalize,omitempty"` // "steady", "quantile" or "median". Only the first goes with Counts.
	// MinCount is the number of reads that the filter of Counts asks of a gene. Nil means 10.
	MinCount *float64 `json:"min_count,omitempty"`
}

// Analysis chooses the tests and the error rates.
type Analysis struct {
	Alpha        float64        `json:"alpha,omitempty"`
	K            int            `json:"k,omitempty"`
	Screen       string         `json:"screen,omitempty"`
	FDR          string         `json:"fdr,omitempty"`
	Within       string         `json:"within,omitempty"`
	Variance     stats.Variance `json:"variance,omitempty"`
	Order        string         `json:"order,omitempty"`
	Test         stats.Test     `json:"test,omitempty"`
	Permutations int            `json:"permutations,omitempty"`
	Seed         uint64         `json:"seed,omitempty"` // Of the calibration, the permutations and the draws.
	// Draws is the number for kfwer-resampled and the bound. Nil means 1,000, and new(0) leaves them out.
	Draws *int `json:"draws,omitempty"`
	// LFC makes the three-step procedure test for a change larger than this, on the scale of the estimates.
	// Nil means 0, but leaves the stored value to Decide.
	LFC *float64 `json:"lfc,omitempty"`
}

// Output says what to write, and where.
type Output struct {
	Dir        string        `json:"out,omitempty"`
	Format     export.Format `json:"format,omitempty"`
	Annotation string        `json:"annotation,omitempty"` // A GTF, GFF3 or table.
	GeneSets   string        `json:"gene_sets,omitempty"`  // A GMT file.
	NoReport   bool          `json:"no_report,omitempty"`
	Figures    string        `json:"figures,omitempty"` // "svg" or "pdf".
}

// RunOptions are the options of Run.
type RunOptions struct {
	Input
	Design
	Processing
	Analysis
	Output
	Progress Progress `json:"-"`
}
