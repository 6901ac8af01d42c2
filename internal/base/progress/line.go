package progress

import (
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/gxpipe/gxpipe/internal/base/words"
)

// choose picks the step to show among those under way, which are some, and come in the order of their beginning.
//
// That is the first whose bar is moving, since it says most about the wait. Failing that it is the last to begin,
// which is the most exact, but for steps so short that they would only flicker.
func choose(steps []state, now time.Time) state {
	const (
		stalledAfter = 2 * time.Second
		flicker      = 250 * time.Millisecond
	)
	lasting := slices.DeleteFunc(slices.Clone(steps), func(s state) bool { return now.Sub(s.began) < flicker })
	if len(lasting) == 0 {
		return steps[0]
	}
	for _, s := range lasting {
		if s.hasBar() && now.Sub(s.moved) < stalledAfter {
			return s
		}
	}
	return lasting[len(lasting)-1]
}

func (s state) hasBar() bool { return 0 < s.done && s.done < s.total }

// line describes a step in at most so many columns. The bar is the first thing to go, and then the name's end.
func (s state) line(now time.Time, columns int) string {
	const barWidth = 20
	name := strings.ReplaceAll(words.Printable(s.name), "\n", " ")
	figures := "  " + strings.Join(s.figures(now), ", ")
	if s.hasBar() {
		filled := int(barWidth * s.share())
		bar := "  [" + strings.Repeat("=", filled) + strings.Repeat(" ", barWidth-filled) + "]"
		if widthOf(name+bar+figures) <= columns {
			return name + bar + figures
		}
	}
	return cut(cut(name, max(columns/2, columns-len(figures)))+figures, columns)
}

func (s state) share() float64 { return float64(s.done) / float64(s.total) }

// figures returns what is known of how much is done, the time so far, and the time left.
func (s state) figures(now time.Time) []string {
	elapsed, megabytes := now.Sub(s.began), words.Int(s.bytes/1e6)+" MB"
	switch {
	case s.ofFiles:
		files := words.Int(s.done) + " of " + words.Count(s.total, "file")
		return []string{files, megabytes, clock(elapsed)}
	case s.hasBar():
		left := time.Duration(float64(s.moved.Sub(s.began)) * (1 - s.share()) / s.share())
		return []string{fmt.Sprintf("%d%%", int(100*s.share())), clock(elapsed), clock(max(left, time.Second)) + " left"}
	case s.bytes > 0:
		return []string{megabytes, clock(elapsed)}
	case s.done > 0:
		return []string{words.Int(s.done) + " done", clock(elapsed)}
	}
	return []string{clock(elapsed)}
}

// clock words a duration as 5s or 2m10s.
func clock(d time.Duration) string { return d.Round(time.Second).String() }

// widthOf returns the most columns that a text can take. Any character beyond ASCII may take two.
func widthOf(text string) int {
	width := 0
	for _, character := range text {
		width++
		if character > unicode.MaxASCII {
			width++
		}
	}
	return width
}

// cut returns the longest start of a text that fits in so many columns.
func cut(text string, columns int) string {
	for place, character := range text {
		columns -= widthOf(string(character))
		if columns < 0 {
			return text[:place]
		}
	}
	return text
}
