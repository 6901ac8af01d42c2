package adjust

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/charset"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/ordering"
)

const longestLine = 1 << 20

// Streamed says what Stream found.
type Streamed struct {
	Rule                     Rule
	Planned, Tests, Selected int
	AssumedEncoding          bool // Some line was not UTF-8.
	Sorted                   bool // The p-values arrived sorted, or nearly so.
}

// A streamer decides one line at a time.
type streamer struct {
	opt    StreamOptions
	walk   *ordering.Walk
	layout *lineLayout // Nil before the first line.
	watch  orderWatch
	found  Streamed

	weight      float64 // That of the test being decided.
	weightSoFar float64
}

// Stream decides p-values as they arrive, in constant memory. For each line it
// writes the line's fields, the level, the decision and, with a sign, the
// direction, separated by tabs, before it reads the next.
func Stream(ctx context.Context, opt StreamOptions, in io.Reader, out io.Writer) (*Streamed, error) {
	rule, err := findRule(opt.Method, opt.Alpha, opt.Tuning, canStream)
	if err := cmp.Or(err, opt.check()); err != nil {
		return nil, err
	}
	s := &streamer{opt: opt, watch: orderWatch{last: math.NaN()}, found: Streamed{Rule: rule, Planned: opt.Tests}}
	options := rule.settings().Options
	options.Tests = opt.Tests
	if opt.Weights != "" {
		options.Weight = func(int) float64 { return s.weight }
	}
	s.walk, err = rule.Method.Walk(options)
	if err != nil {
		return nil, refusal.Errorf("--method %s: %w", rule.Method.Name, err)
	}
	if err := s.answerAll(ctx, in, out); err != nil {
		return nil, err
	}
	s.found.Sorted = s.watch.looksSorted()
	return &s.found, nil
}

func (opt StreamOptions) check() error {
	return cmp.Or(
		refusal.If(opt.Tests < 1,
			"give the planned number of tests with --tests; the levels depend on it, so it must be fixed beforehand"),
		refusal.If(opt.By != "" || opt.Gamma != 0,
			"--by and --gamma need all p-values at once; use gxpipe adjust"),
		refusal.If(opt.P == "" && (opt.Sign != "" || opt.Weights != ""),
			"--sign and --weights name columns of a header, so they need --p too"),
	)
}

func (s *streamer) answerAll(ctx context.Context, in io.Reader, out io.Writer) error {
	step := progress.Begin(ctx, "Deciding p-values")
	defer step.End()
	lines := bufio.NewScanner(withoutUTF16(in))
	lines.Buffer(nil, longestLine)
	for number := 1; lines.Scan(); number++ {
		text, assumed := charset.Decode(lines.Bytes())
		s.found.AssumedEncoding = s.found.AssumedEncoding || assumed
		fields := splitLine(text)
		if len(fields) == 0 {
			continue
		}
		added, err := s.answer(fields)
		if err != nil {
			return refusal.Errorf("standard input: line %d: %w", number, err)
		}
		step.Count(s.found.Tests, s.opt.Tests)
		_, err = io.WriteString(out, joinLine(fields, added))
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
	if err := lines.Err(); err != nil {
		return refusal.Errorf("standard input: %w; it must have one p-value a line", err)
	}
	return nil
}

// withoutUTF16 decodes what PowerShell writes. It waits for only one byte, since a first line may be that short.
func withoutUTF16(in io.Reader) io.Reader {
	buffered := bufio.NewReader(in)
	first, err := buffered.Peek(1)
	switch {
	case err != nil:
		return in // It gives its error again.
	case charset.MayMarkUTF16(first[0]):
		return transform.NewReader(buffered, unicode.BOMOverride(transform.Nop))
	}
	return buffered
}

// answer returns the fields to add to a line.
func (s *streamer) answer(fields []string) ([]string, error) {
	if s.layout == nil {
		layout, err := layOut(fields, s.opt)
		if err != nil {
			return nil, err
		}
		s.layout = layout
		if layout.header {
			return layout.answer("level", "selected", "direction"), nil
		}
	}
	test, err := s.layout.parse(fields)
	if err != nil {
		return nil, err
	}
	if math.IsNaN(test.p) {
		return s.untested(), nil
	}
	if err := s.admit(test); err != nil {
		return nil, err
	}
	if s.walk.Stopped() {
		return s.untested(), nil
	}
	selected := s.walk.Next(test.p)
	direction := hierarchical.None
	if selected {
		s.found.Selected++
		direction = hierarchical.DirectionOf(test.sign)
	}
	level := strconv.FormatFloat(s.walk.Level(), 'g', 10, 64)
	return s.layout.answer(level, strconv.FormatBool(selected), direction.String()), nil
}

func (s *streamer) untested() []string {
	return s.layout.answer("NA", "false", hierarchical.None.String())
}

// admit counts a test against the planned number, and its weight against the total of 1.
func (s *streamer) admit(test arrival) error {
	const rounding = 1e-9
	if s.found.Tests == s.opt.Tests {
		return fmt.Errorf("there are more p-values than the %s planned with --tests; the decisions so far stand",
			words.Int(s.opt.Tests))
	}
	weightFits := test.weight >= 0 && s.weightSoFar+test.weight <= 1+rounding
	if s.layout.weight != absent && !weightFits {
		return fmt.Errorf("the weight %v is missing or negative, or takes the sum past 1; "+
			"a stream's weights must be scaled beforehand", test.weight)
	}
	s.found.Tests++
	s.watch.add(test.p)
	s.weight = test.weight
	s.weightSoFar += test.weight
	return nil
}

// An orderWatch notices, in constant memory, p-values that arrive sorted or nearly so.
type orderWatch struct {
	last         float64 // NaN at first.
	rises, falls int

	// Of the large p-values, each without its immediate repeats:
	large                        int
	lastLarge                    float64
	sum, sumSquares, stepSquares float64
}

func (w *orderWatch) add(p float64) {
	switch {
	case p > w.last:
		w.rises++
	case p < w.last:
		w.falls++
	}
	w.last = p
	if !isLarge(p) || p == w.lastLarge {
		return
	}
	if w.large > 0 {
		w.stepSquares += (p - w.lastLarge) * (p - w.lastLarge)
	}
	w.large++
	w.lastLarge = p
	w.sum += p
	w.sumSquares += p * p
}

// looksSorted reports whether the p-values only rose or only fell, or each large one was close to the last.
// For the latter it takes von Neumann's (1941) ratio Σ(pᵢ − pᵢ₋₁)² / Σ(pᵢ − mean)², which is 2 ± 2/√n in a blind order.
func (w *orderWatch) looksSorted() bool {
	if min(w.rises, w.falls) == 0 && w.rises+w.falls+1 >= fewestSorted {
		return true
	}
	const fewestLarge, closeRatio = 100, 1
	spread := w.sumSquares - w.sum*w.sum/float64(w.large)
	return w.large >= fewestLarge && w.stepSquares < closeRatio*spread
}
