package quality

import (
	"slices"

	"github.com/gxpipe/gxpipe/internal/analysis/evidence"
)

// fewestDFToClear is the residual degrees of freedom from which a column that explains a sixth of the variance of
// real genes is nearly always found. With 4, it is missed in three studies of four. scripts/samplechecks measures that.
const fewestDFToClear = 10

// IsSmall reports whether a study is too small for the silence of the checks to clear it.
func IsSmall(e *evidence.Evidence) bool { return e.Design.DF() < fewestDFToClear }

// Unsettled returns the columns that are neither in the model nor named by the findings, if the study is too small
// for that to clear them.
func (f *Findings) Unsettled(e *evidence.Evidence) []string {
	if !IsSmall(e) {
		return nil
	}
	var columns []string
	for _, r := range omittedReadings(e) {
		isNamed := slices.ContainsFunc(f.Omitted, func(omission Omission) bool { return omission.Column == r.name })
		if !isNamed && r.role != recordRole && r.addsTo(e.Design) {
			columns = append(columns, r.name)
		}
	}
	return slices.Compact(columns)
}
