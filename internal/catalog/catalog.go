// Package catalog is the one description of each procedure. Flag checks, help,
// run.json and the report all read it.
package catalog

// A Procedure describes one way of selecting hypotheses.
type Procedure struct {
	Name      string `json:"name"`       // As in flags, lists/ and calls.tsv.
	Title     string `json:"title"`      // For prose.
	ErrorRate string `json:"error_rate"` // What it controls: FDR, k-FWER and so on.
	Assumes   string `json:"assumes"`    // Completes the sentence "It assumes …".
	Source    string `json:"source"`     // Authors and year.
}
