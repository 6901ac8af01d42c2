package adjust

import (
	"github.com/gxpipe/gxpipe/ordering"
)

// Options say how to decide on p-values.
type Options struct {
	Method  string
	Alpha   float64
	P, Sign string // Columns.
	Tuning
}

// StreamOptions add the planned number of p-values.
type StreamOptions struct {
	Options
	Tests int
}

// Tuning holds the options of the methods. One that the chosen method does not use is refused.
// A flag is named as its JSON key, with hyphens. Package workflows publishes the fields, so they are promises.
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
