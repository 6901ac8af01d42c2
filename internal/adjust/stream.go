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
	"github.com/gxpipe/gxpipe/internal/adjust/catalog"
	"github.com/gxpipe/gxpipe/internal/base/charset"
	"github.com/gxpipe/gxpipe/internal/base/progress"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/spec/choices"
	"github.com/gxpipe/gxpipe/ordering"
)

const longestLine = 1 << 20

// StreamOptions are the options of Stream.
type StreamOptions struct {
	Method  string
	Tests   int // The planned number of p-values.
	Alpha   float64
	P, Sign string // Columns of a header. Without P, a line is "p", "id p" or "id p sign".
	Tuning  Tuning
}

// A streamer decides one line at a time.
type streamer struct {
	opt    StreamOptions
	walk   *ordering.Walk
	layout *lineLayout // Nil before the first line.
	watch  orderWatch

	assumedEncoding bool // Some line was not UTF-8.

	tests, selected int
	weight          float64 // That of the test being decided.
	weightSoFar     float64
}

// Stream decides p-values as they arrive, in constant memory. For each line it
// writes the line's fields, the level, the decision and, with a sign, the
// direction, separated by tabs, before it reads the next.
func Stream(ctx context.Context, opt StreamOptions, in io.Reader, out io.Writer) (*Result, error) {
	opt.Alpha = cmp.Or(opt.Alpha, choices.DefaultAlpha)
	method, err := findMethod(opt.Method, opt.Alpha, opt.Tuning, canStream)
	if err != nil {
		return nil, err
	}
	if err := opt.check(); err != nil {
		return nil, err
	}
	s, err := newStreamer(method, opt)
	if err != nil {
		return nil, err
	}
	if err := s.answerAll(ctx, in, out); err != nil {
		return nil, err
	}
	result := &Result{
		Method:    method.Name,
		Tests:     s.tests,
		Selected:  s.selected,
		Guarantee: guarantee(method, opt.Alpha, opt.Tuning),
	}
	if s.assumedEncoding {
		result.Remarks.Warnf("standard input: %s", charset.Warning)
	}
	switch {
	case s.watch.looksSorted():
		result.Guarantee += " The p-values suggest that this order is not, and then no error rate holds."
		result.Remarks.Warnf("the p-values arrived sorted, or nearly so, and an order that follows them voids the " +
			"guarantee; send them in an order that was fixed beforehand, or use gxpipe adjust with holm or bh")
	case s.tests < opt.Tests:
		result.Remarks.Notef("only %s of the %s arrived; the guarantee still holds",
			words.Int(s.tests), words.Count(opt.Tests, "planned test"))
	}
	return result, nil
}

func (opt StreamOptions) check() error {
	return cmp.Or(
		refusal.If(opt.Tests < 1,
			"give the planned number of tests with --tests; the levels depend on it, so it must be fixed beforehand"),
		refusal.If(opt.Tuning.By != "" || opt.Tuning.Gamma != 0,
			"--by and --gamma need all p-values at once; use gxpipe adjust"),
		refusal.If(opt.P == "" && (opt.Sign != "" || opt.Tuning.Weights != ""),
			"--sign and --weights name columns of a header, so they need --p too"),
	)
}

func newStreamer(method *catalog.Procedure, opt StreamOptions) (*streamer, error) {
	s := &streamer{opt: opt}
	options := opt.Tuning.settings(opt.Alpha).Options
	options.Tests = opt.Tests
	if opt.Tuning.Weights != "" {
		options.Weight = func(int) float64 { return s.weight }
	}
	walk, err := method.Walk(options)
	if err != nil {
		return nil, refusal.Errorf("--method %s: %w", method.Name, err)
	}
	s.walk = walk
	return s, nil
}

func (s *streamer) answerAll(ctx context.Context, in io.Reader, out io.Writer) error {
	step := progress.Begin(ctx, "Deciding p-values")
	defer step.End()
	lines := bufio.NewScanner(withoutUTF16(in))
	lines.Buffer(nil, longestLine)
	for number := 1; lines.Scan(); number++ {
		text, assumed := charset.Decode(lines.Bytes())
		s.assumedEncoding = s.assumedEncoding || assumed
		fields := splitLine(text)
		if len(fields) == 0 {
			continue
		}
		added, err := s.answer(fields)
		if err != nil {
			return refusal.Errorf("standard input: line %d: %w", number, err)
		}
		step.Count(s.tests, s.opt.Tests)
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
		s.selected++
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
	if s.tests == s.opt.Tests {
		return fmt.Errorf("there are more p-values than the %s planned with --tests; the decisions so far stand",
			words.Int(s.opt.Tests))
	}
	weightFits := test.weight >= 0 && s.weightSoFar+test.weight <= 1+rounding
	if s.layout.weight != absent && !weightFits {
		return fmt.Errorf("the weight %v is missing or negative, or takes the sum past 1; "+
			"a stream's weights must be scaled beforehand", test.weight)
	}
	s.tests++
	s.watch.add(test.p)
	s.weight = test.weight
	s.weightSoFar += test.weight
	return nil
}
