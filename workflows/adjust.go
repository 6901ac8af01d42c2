package workflows

import (
	"context"
	"io"

	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/adjust"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/ordering"
)

// AdjustOptions are the options of Adjust.
type AdjustOptions struct {
	Table                        string
	Encoding, Decimal, Worksheet string
	P, Sign                      string // Columns. Without P, both are recognised.
	Method                       string
	Alpha                        float64
	Tuning
	Out    string        // Empty means standard output.
	Format export.Format // Empty means that of Out's extension.

	// TrustTable goes on with a table that looks unfit: one that is cut to its best rows, is in the order of its
	// results, or has p-values that do not suit its order or its signs. Adjust then warns instead of refusing.
	TrustTable bool
}

// StreamOptions are the options of Stream.
type StreamOptions struct {
	Method string
	Tests  int // The planned number of p-values.
	Alpha  float64
	// With P, the first line is a header, and P, Sign and Weights name its columns.
	// Without it, a line is "p", "id p" or "id p sign".
	P, Sign string
	Tuning
}

// Tuning holds the options of the methods. One that the chosen method does not use is refused.
type Tuning struct {
	K           int                 `json:"k"`
	Gamma       float64             `json:"gamma"`
	SingleStep  bool                `json:"single_step"`
	Dependence  ordering.Dependence `json:"dependence"`
	Acceptances int                 `json:"acceptances"`
	By          string              `json:"by"`      // A column.
	Weights     string              `json:"weights"` // A column.
	Eta         *float64            `json:"eta"`     // Nil means 1.
	// Constants is "bh" or a file for Somerville's method, and an ordering.Constant for the directional sequence.
	Constants string `json:"constants"`

	// For Somerville's method:
	DF             float64 `json:"df"`
	Rho            float64 `json:"rho"`
	OneSided       bool    `json:"one_sided"`
	StepUp         bool    `json:"step_up"`
	Unique         int     `json:"unique"`
	MCV            float64 `json:"mcv"`
	Steps          int     `json:"steps"`
	PrintConstants string  `json:"print_constants"` // A file for the critical values.

	// For the three-step method:
	Gene     string `json:"gene"`     // A column.
	Contrast string `json:"contrast"` // A column.
	ScreenP  string `json:"screen_p"` // A column.
	FDR      string `json:"fdr"`
	Within   string `json:"within"`
}

// A Selection says what Adjust or Stream found.
type Selection struct {
	Method          string
	Tests, Selected int
	Guarantee       string // In words, with what it assumes.
	Remarks
}

// Adjust runs a procedure on a table's p-values. It writes the table with the
// columns p_adj, selected and, if there is a sign, direction.
func Adjust(ctx context.Context, opt AdjustOptions) (*Selection, error) {
	return selectionOf(adjust.Table(ctx, adjust.Options{
		Table:      opt.Table,
		Reading:    ingest.Options{Encoding: opt.Encoding, Decimal: opt.Decimal, Worksheet: opt.Worksheet},
		P:          opt.P,
		Sign:       opt.Sign,
		Method:     opt.Method,
		Alpha:      opt.Alpha,
		Tuning:     adjust.Tuning(opt.Tuning),
		Out:        opt.Out,
		Format:     opt.Format,
		TrustTable: opt.TrustTable,
	}))
}

// Stream decides p-values as they arrive, in constant memory. For each line it
// writes the line's fields, the level, the decision and, with a sign, the
// direction, separated by tabs, before it reads the next.
func Stream(ctx context.Context, opt StreamOptions, in io.Reader, out io.Writer) (*Selection, error) {
	return selectionOf(adjust.Stream(ctx, adjust.StreamOptions{
		Method: opt.Method,
		Tests:  opt.Tests,
		Alpha:  opt.Alpha,
		P:      opt.P,
		Sign:   opt.Sign,
		Tuning: adjust.Tuning(opt.Tuning),
	}, in, out))
}

func selectionOf(result *adjust.Result, err error) (*Selection, error) {
	if err != nil {
		return nil, err
	}
	return &Selection{
		Method:    result.Method,
		Tests:     result.Tests,
		Selected:  result.Selected,
		Guarantee: result.Guarantee,
		Remarks:   Remarks(remarks.Join(result.Remarks)),
	}, nil
}
