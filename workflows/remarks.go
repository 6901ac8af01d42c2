package workflows

import (
	"fmt"
	"slices"

	"github.com/gxpipe/gxpipe/ingest"
)

// Remarks tell the user how the input was understood.
type Remarks struct {
	Notes    []string `json:"notes"`    // What was matched, skipped or chosen.
	Warnings []string `json:"warnings"` // What may need attention.
}

func newRemarks() Remarks { return Remarks{[]string{}, []string{}} }

func (r *Remarks) notef(format string, args ...any) {
	r.add(ingest.Remarks{Notes: []string{fmt.Sprintf(format, args...)}})
}

func (r *Remarks) warnf(format string, args ...any) {
	r.add(ingest.Remarks{Warnings: []string{fmt.Sprintf(format, args...)}})
}

// add appends the remarks that r does not have yet.
func (r *Remarks) add(more ingest.Remarks) {
	merge := func(list *[]string, items []string) {
		for _, item := range items {
			if !slices.Contains(*list, item) {
				*list = append(*list, item)
			}
		}
	}
	merge(&r.Notes, more.Notes)
	merge(&r.Warnings, more.Warnings)
}
