package celltext

import (
	"strconv"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/approx"
	"github.com/gxpipe/gxpipe/internal/base/random"
)

func TestTheQuickParserRoundsAsStrconv(t *testing.T) {
	t.Parallel()
	const draws = 100_000
	rng := random.Draw(1, 0)
	scanned := 0
	for range draws {
		text := strconv.FormatFloat(rng.NormFloat64()*float64(rng.IntN(1e5)), 'f', rng.IntN(17), 64)
		want, _ := strconv.ParseFloat(text, 64)
		got, length := PointNotation.Scan([]byte(text))
		if length == 0 { // It has too many digits.
			continue
		}
		scanned++
		if !approx.Absolute(got, want, 0) || length != len(text) {
			t.Fatalf("%s is read as %v", text, got)
		}
	}
	if scanned < draws/2 { // Those with up to 9 decimals, 10 in 17, have at most 15 digits.
		t.Errorf("only %d of %d numbers took the quick path", scanned, draws)
	}
}
