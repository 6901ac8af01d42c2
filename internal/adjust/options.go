package adjust

import (
	"github.com/gxpipe/gxpipe/export"
	"github.com/gxpipe/gxpipe/ordering"
)

// Package workflows publishes the three types of this file, so their exported fields and methods are promises.

// Options are the options of gxpipe adjust.
type Options struct {
	Table                        string
	Encoding, Decimal, Worksheet string
	P, Sign                      string // Columns. Without P, both are recognised.
	Method                       string
	Alpha                        float64
	Tuning
	Out    string        // Empty means standard output.
	Format export.Format // Empty means that of Out's extension.

	// TrustTable goes on with a table that looks unfit: one that is cut to its best rows, is in the order of its
	// results, or has p-values that do not suit its order or its signs. It then gets a warning, not a refusal.
	TrustTable bool
}

// StreamOptions are the options of gxpipe stream.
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
// A flag is named as its JSON key, with hyphens.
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
