package figure

import (
	"fmt"
	"testing"

	"github.com/gxpipe/gxpipe/internal/base/random"
)

func TestNamesInACrowdDoNotOverlap(t *testing.T) {
	t.Parallel()
	f, rng := New("crowd", "", 400, 320), random.Draw(1, 0)
	axes := f.Axes(Range{High: 1}, Range{High: 1}, "", "")
	var names []Name
	for i := range 30 {
		names = append(names, Name{At: axes.At(0.9+0.1*rng.Float64(), 0.9+0.1*rng.Float64()), Text: fmt.Sprint("WNT", i)})
	}
	written := axes.WriteNames(names, 2)
	var boxes []rectangle
	for _, m := range f.marks {
		if !m.halo {
			continue
		}
		at, half := m.paths[0][0], TextWidth(m.text, m.size)/2
		box := rectangle{at.X - half, at.Y - 0.8*m.size, at.X + half, at.Y + 0.2*m.size}
		for _, other := range boxes {
			if box.meets(other) || box.right > f.Width || box.top < 0 {
				t.Errorf("%s covers another name, or leaves the figure", m.text)
			}
		}
		boxes = append(boxes, box)
	}
	if written != len(boxes) || written < 5 {
		t.Errorf("it reports %d names, and wrote %d", written, len(boxes))
	}
}

func TestNeighboursInARowShareALine(t *testing.T) {
	t.Parallel()
	got := string(appendRuns(nil, []Point{{2, 0}, {3, 0}, {5, 0}, {1, 2}}, 1, 1))
	if want := "m2 0h2m1 0h1m-5 2h1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestShortenKeepsBothEnds(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]string{"short": "short", "0123456789012345": "0123…345"} {
		if got := Shorten(text, 10, 50); got != want {
			t.Errorf("%s becomes %s, want %s", text, got, want)
		}
	}
}
