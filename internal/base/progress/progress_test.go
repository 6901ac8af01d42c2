package progress

import (
	"bytes"
	"context"
	"io"
	"os"
	"strings"
	"testing"
	"time"
)

var start = time.Unix(0, 0)

func at(seconds float64) time.Time { return start.Add(time.Duration(seconds * float64(time.Second))) }

func TestTheLineSaysWhatIsKnown(t *testing.T) {
	quarter := state{name: "Resampling", done: 1, total: 4}
	for _, c := range []struct {
		step    state
		columns int
		want    string
	}{
		{state{name: "Checking"}, 80, "Checking  30s"},
		{quarter, 80, "Resampling  [=====               ]  25%, 30s, 1m30s left"},
		{quarter, 40, "Resampling  25%, 30s, 1m30s left"},
		{quarter, 12, "Resamp  25%,"},
		{quarter, -3, ""},
		{state{name: "Reading genes", done: 12000}, 80, "Reading genes  12,000 done, 30s"},
		{state{name: "Reading \x1b[2J\n.tsv"}, 80, "Reading \ufffd[2J .tsv  30s"},
		{state{name: "Reading 遺伝子の表"}, 20, "Reading 遺伝子  30s"},
	} {
		c.step.began, c.step.moved = start, at(30)
		if got := c.step.line(at(30), c.columns); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestOneStepOfSeveralIsChosen(t *testing.T) {
	steps := []state{
		{name: "outer", began: at(0)},
		{name: "counting", began: at(1), moved: at(5), done: 1, total: 2},
		{name: "beside", began: at(2)},
		{name: "brief", began: at(9.9)},
	}
	for seconds, want := range map[float64]string{0.1: "outer", 6: "counting", 10: "beside", 11: "brief"} {
		if got := choose(steps, at(seconds)).name; got != want {
			t.Errorf("after %v seconds: got %s, want %s", seconds, got, want)
		}
	}
}

// A screen is a terminal of one line.
type screen struct{ bytes.Buffer }

func (s *screen) visible() string {
	line := ""
	for part := range strings.SplitSeq(s.String(), "\r") {
		line = part + line[min(len(part), len(line)):]
	}
	return strings.TrimRight(line, " ")
}

// newScreen returns a context with a display, and a function that updates that and says what is to be seen.
func newScreen(t *testing.T) (context.Context, func() string) {
	t.Helper()
	terminal := new(screen)
	ctx := WithDisplay(t.Context(), terminal, func() int { return 80 })
	return ctx, func() string {
		displayIn(ctx).update(time.Now().Add(time.Second))
		return terminal.visible()
	}
}

func TestTheLineFollowsTheSteps(t *testing.T) {
	ctx, look := newScreen(t)
	step := Begin(ctx, "Writing the results")
	step.CountFile(3)
	if got := look(); !strings.HasPrefix(got, "Writing the results") || !strings.Contains(got, "1 of 3 files") {
		t.Errorf("during the step: %q", got)
	}
	resume := Pause(ctx)
	if got := look(); got != "" {
		t.Errorf("during a pause: %q", got)
	}
	resume()
	step.End()
	if got := look(); !strings.HasPrefix(got, "Working") || strings.Contains(got, "files") {
		t.Errorf("between steps: %q", got)
	}
}

func TestAPipeHasTheTerminalForItsFirstMegabyte(t *testing.T) {
	ctx, look := newScreen(t)
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = writer.Close() }()
	go func() { _, _ = io.Copy(io.Discard, reader) }()
	output, end := Beside(ctx, writer)
	defer end()
	for _, c := range []struct {
		bytes int
		shown bool
	}{{100, false}, {1 << 20, true}} {
		_, err := output.Write(make([]byte, c.bytes))
		if got := look(); err != nil || (got != "") != c.shown {
			t.Errorf("after %d bytes the line is %q (%v)", c.bytes, got, err)
		}
	}
}
