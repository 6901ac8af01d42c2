package adjust

import (
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// A fault is a sign, in the table itself, that the guarantee would be false.
type fault struct {
	cause, remedy string
	unless        string // What would have to be true for the guarantee to hold after all.
}

// An inspection looks for faults in a table. It refuses the table, unless the user vouches for it.
type inspection struct {
	tests   *testTable
	trusted bool // By --trust-table.
	log     *remarks.Log
	vouched []string // What the user's word stands for.
}

// report refuses a fault, or else warns of it and records what the user vouches for. A nil fault is none.
func (in *inspection) report(found *fault) error {
	if found == nil {
		return nil
	}
	if !in.trusted {
		return refusal.Errorf("%s: %s; %s. If you know that %s, add --trust-table",
			in.tests.path, found.cause, found.remedy, found.unless)
	}
	in.log.Warnf("%s; %s", found.cause, found.remedy)
	in.vouched = append(in.vouched, found.unless)
	return nil
}

// qualify returns the guarantee, with what of it rests on the user's word.
func (in *inspection) qualify(guarantee string) string {
	if len(in.vouched) == 0 {
		return guarantee
	}
	return guarantee + " The table itself suggests otherwise, so this rests on your word (--trust-table) that " +
		words.And(in.vouched) + "."
}
