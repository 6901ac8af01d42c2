package figure

import "strings"

// FontSize is that of ordinary labels.
const FontSize = 12

// Text writes a label whose baseline is at y.
func (f *Figure) Text(c Color, size float64, anchor Anchor, x, y float64, text string) {
	f.add(mark{shape: label, color: c, size: size, anchor: anchor, text: text, paths: [][]Point{{{x, y}}}})
}

// Upright writes a label that reads upwards.
func (f *Figure) Upright(c Color, size float64, anchor Anchor, x, y float64, text string) {
	f.Text(c, size, anchor, x, y, text)
	f.marks[len(f.marks)-1].turned = true
}

// Heading writes a line at the top of the figure.
func (f *Figure) Heading(text string) {
	const size = 13
	f.Text(Ink, size, Start, 2, 15, Shorten(text, size, f.Width-4))
}

// TextWidth estimates the width of a label in Helvetica, and errs on the wide side.
func TextWidth(text string, size float64) float64 {
	width := 0.0
	for _, letter := range text {
		width += letterWidth(letter)
	}
	return size * width
}

func letterWidth(letter rune) float64 {
	switch {
	case strings.ContainsRune(" .,:;!'()/-fijlrtI", letter):
		return 0.34
	case strings.ContainsRune("mwMW@%…", letter), letter >= 0x2e80: // The latter are those of East Asia.
		return 1
	case letter >= 'A' && letter <= 'Z', strings.ContainsRune("−+=<>", letter):
		return 0.74
	}
	return 0.57
}

// Shorten cuts the middle out of a label that is wider than width.
func Shorten(text string, size, width float64) string {
	letters := []rune(text)
	kept := min(len(letters)-1, int(3*width/size))
	for ; kept >= 2 && TextWidth(text, size) > width; kept-- {
		text = string(letters[:(kept+1)/2]) + "…" + string(letters[len(letters)-kept/2:])
	}
	return text
}

// Legend lists names under the figure, which it makes taller. key draws the i-th one's symbol.
func (f *Figure) Legend(left float64, names []string, key func(i int, at Point)) {
	const lineHeight = 18
	x := left
	f.Height += lineHeight
	for i, name := range names {
		name = Shorten(name, FontSize, f.Width-left-24)
		width := 28 + TextWidth(name, FontSize)
		if x > left && x+width > f.Width {
			x = left
			f.Height += lineHeight
		}
		key(i, Point{x + 5, f.Height - 12})
		f.Text(Ink, FontSize, Start, x+15, f.Height-8, name)
		x += width
	}
}
