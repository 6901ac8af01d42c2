package workflows

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gxpipe/gxpipe/hierarchical"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/refusal"
	"github.com/gxpipe/gxpipe/internal/base/spreadsheet"
	"github.com/gxpipe/gxpipe/internal/base/words"
	"github.com/gxpipe/gxpipe/internal/selection/catalog"
	"github.com/gxpipe/gxpipe/ordering"
)

// StreamOptions are the options of Stream.
type StreamOptions struct {
	Method string
	Tests  int // The planned number of p-values.
	Alpha  float64
	// With P, the first line is a header, and P, Sign and Weights name its columns.
	// Without it, a line is "p", "id p" or "id p sign".
	P, Sign string
	Tuning
}

// A streamer decides one line at a time.
type streamer struct {
	StreamOptions
	Selection
	walk *ordering.Walk

	fields                  int // In every line; 0 before the first.
	pAt, signAt, weightAt   int // Or −1.
	weight, weightsReceived float64
}

// Stream decides p-values as they arrive, in constant memory. For each line it
// writes the line's fields, the level, the decision and, with a sign, the
// direction, separated by tabs, before it reads the next.
func Stream(ctx context.Context, opt StreamOptions, in io.Reader, out io.Writer) (*Selection, error) {
	opt.Alpha = cmp.Or(opt.Alpha, defaultAlpha)
	method, err := findMethod(opt.Method, opt.Alpha, opt.Tuning, func(p *catalog.Procedure) bool { return p.Walk != nil })
	if err := cmp.Or(err,
		refuseIf(opt.Tests < 1, "give the planned number of tests with --tests; the levels depend on it, so it must be fixed beforehand"),
		refuseIf(opt.By != "" || opt.Gamma != 0, "--by and --gamma need all p-values at once; use gxpipe adjust"),
		refuseIf(opt.P == "" && opt.Sign+opt.Weights != "", "--sign and --weights name columns of a header, so they need --p too"),
	); err != nil {
		return nil, err
	}
	s := &streamer{StreamOptions: opt, Selection: Selection{Method: method.Name, Guarantee: opt.promise(method, opt.Alpha), Remarks: newRemarks()}}
	options := opt.settings(opt.Alpha).Options
	if options.Tests = opt.Tests; opt.Weights != "" {
		options.Weight = func(int) float64 { return s.weight }
	}
	if s.walk, err = method.Walk(options); err != nil {
		return nil, refusal.Errorf("--method %s: %w", method.Name, err)
	}
	lines := bufio.NewScanner(in)
	lines.Buffer(nil, 1<<20)
	for number := 1; lines.Scan(); number++ {
		cells := splitLine(lines.Text())
		if len(cells) == 0 || strings.HasPrefix(cells[0], "# ") || cells[0] == "#" {
			continue
		}
		added, err := s.next(cells)
		if err != nil {
			return nil, refusal.Errorf("standard input: line %d: %w", number, err)
		}
		for i, cell := range cells {
			cells[i] = spreadsheet.Escape(cell)
		}
		if _, err := io.WriteString(out, strings.Join(append(cells, added...), "\t")+"\n"); cmp.Or(err, ctx.Err()) != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
	}
	if err := lines.Err(); err != nil {
		return nil, refusal.Errorf("standard input: %w; it must have one p-value a line", err)
	}
	if s.Selection.Tests < opt.Tests {
		s.notef("only %s of the %s arrived; the guarantee still holds", words.Int(s.Selection.Tests), words.Count(opt.Tests, "planned test"))
	}
	return &s.Selection, nil
}

// splitLine cuts at tabs, or else at commas, or else at spaces.
func splitLine(line string) []string {
	line = strings.TrimPrefix(line, "\ufeff")
	at := strings.IndexByte(line, '\t')
	if at < 0 {
		at = strings.IndexByte(line, ',')
	}
	cells := strings.Fields(line)
	if at >= 0 && len(cells) > 0 {
		cells = strings.Split(line, line[at:at+1])
	}
	for i, cell := range cells {
		cells[i] = spreadsheet.Unescape(strings.Trim(cell, " \r\""))
	}
	return cells
}

// next returns the fields to add to a line.
func (s *streamer) next(cells []string) ([]string, error) {
	if s.fields == 0 {
		if header, err := s.layOut(cells); header || err != nil {
			return s.withDirection([]string{"level", "selected"}, "direction"), err
		}
	}
	if len(cells) != s.fields {
		return nil, fmt.Errorf("it has %s, but the first line has %d", words.Count(len(cells), "field"), s.fields)
	}
	var values [3]float64
	for k, at := range []int{s.pAt, s.signAt, s.weightAt} {
		var err error
		if values[k] = math.NaN(); at >= 0 && !names.Missing(cells[at]) {
			if values[k], err = strconv.ParseFloat(cells[at], 64); err != nil {
				return nil, fmt.Errorf("%s is not a number; write NA for a missing one", words.Quote(cells[at]))
			}
		}
	}
	p, sign, weight := values[0], values[1], values[2]
	switch {
	case math.IsNaN(p):
		return s.withDirection([]string{"NA", "false"}, "none"), nil
	case p < 0 || p > 1:
		return nil, fmt.Errorf("%s is not a p-value, from 0 to 1 (written with a decimal point)", words.Quote(cells[s.pAt]))
	case s.Selection.Tests == s.StreamOptions.Tests:
		return nil, fmt.Errorf("there are more p-values than the %s planned with --tests; the decisions so far stand", words.Int(s.StreamOptions.Tests))
	case s.weightAt >= 0 && !(weight >= 0 && s.weightsReceived+weight <= 1+1e-9):
		return nil, fmt.Errorf("the weight %v is missing or negative, or takes the sum past 1; a stream's weights must be scaled beforehand", weight)
	}
	s.weight, s.weightsReceived, s.Selection.Tests = weight, s.weightsReceived+weight, s.Selection.Tests+1
	if s.walk.Stopped() {
		return s.withDirection([]string{"NA", "false"}, "none"), nil
	}
	selected, direction := s.walk.Next(p), hierarchical.None
	if selected {
		direction, s.Selected = hierarchical.DirectionOf(sign), s.Selected+1
	}
	return s.withDirection([]string{strconv.FormatFloat(s.walk.Level(), 'g', 10, 64), strconv.FormatBool(selected)}, direction.String()), nil
}

func (s *streamer) withDirection(fields []string, direction string) []string {
	if s.signAt >= 0 {
		return append(fields, direction)
	}
	return fields
}

// layOut finds the columns from the first line, and reports whether that is a header.
func (s *streamer) layOut(cells []string) (header bool, err error) {
	s.fields, s.pAt, s.signAt, s.weightAt = len(cells), min(1, len(cells)-1), -1, -1
	if s.P == "" {
		if len(cells) == 3 {
			s.signAt = 2
		}
		_, notNumber := strconv.ParseFloat(cells[s.pAt], 64)
		header = notNumber != nil && slices.ContainsFunc(resultColumns, func(known resultColumn) bool { return strings.EqualFold(known.p, cells[s.pAt]) })
		if len(cells) > 3 || len(cells) > 1 && (cells[0] == "0" && !strings.Contains(cells[1], ".") || strings.HasPrefix(cells[0], "0.")) {
			return false, errors.New(`a line must be "p", "id p" or "id p sign"; for other columns, send a header and name them with --p and --sign`)
		}
		return header, nil
	}
	for k, name := range []string{s.P, s.Sign, s.Weights} {
		if at := []*int{&s.pAt, &s.signAt, &s.weightAt}[k]; name != "" && err == nil {
			*at, err = names.Find("column", name, cells)
		}
	}
	return true, err
}
