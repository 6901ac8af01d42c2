// Package workflows composes the stages of gxpipe. Each command of the program
// is one function here, and each flag is a field of its options, whose zero
// value is the flag's default. Errors name the flag that mends them.
//
// The work is spread over GOMAXPROCS threads, and no result depends on their number.
package workflows

import (
	"context"

	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
)

// IsRefusal reports whether err is due to the options, the input or the place
// of the output, so that the user can mend it.
func IsRefusal(err error) bool { return refusal.Is(err) }

// Progress is told how much of a long step is done. total is 0 if it is not known. It may be nil.
type Progress func(step string, done, total int)

// in returns a context whose steps tell p.
func (p Progress) in(ctx context.Context) context.Context {
	return progress.WithListener(ctx, progress.Listener(p))
}

// Remarks tell the user how the input was understood.
type Remarks struct {
	Notes    []string `json:"notes"`    // What was matched, skipped or chosen.
	Warnings []string `json:"warnings"` // What may need attention.
}
