package xlsx

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// builtInFormats are those that a workbook uses without spelling them out, as far as they change a whole number.
var builtInFormats = map[int]string{
	2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%",
	14: "mm-dd-yy", 15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy",
	18: "h:mm AM/PM", 19: "h:mm:ss AM/PM", 20: "hh:mm", 21: "hh:mm:ss", 22: "m/d/yy hh:mm",
	37: "#,##0", 38: "#,##0", 39: "#,##0.00", 40: "#,##0.00",
	41: "#,##0", 42: `"$"#,##0`, 43: "#,##0.00", 44: `"$"#,##0.00`,
	45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss.0",
}

// Shown returns what a spreadsheet shows for a truth value, or for a whole number that is not negative: 01005 in the
// format 00000, and 2-Sep for a day. Months are in English. Any other cell is returned as it is stored.
func (b *Book) Shown(cell Cell) string {
	const largestExact = 1e15 - 1
	stored := string(cell.Value)
	number, err := strconv.ParseUint(stored, 10, 64)
	switch {
	case err != nil:
		return stored
	case cell.kind == booleanCell && number <= 1:
		return strings.ToUpper(strconv.FormatBool(number == 1))
	case cell.kind != numberCell, number > largestExact, cell.style <= 0, cell.style >= len(b.formats):
		return stored
	}
	parts := partsOf(b.formats[cell.style])
	if b.ShowsDate(cell) {
		return cmp.Or(b.showDay(number, parts), stored)
	}
	return cmp.Or(showNumber(number, parts), stored)
}

// ShowsDate reports whether a spreadsheet shows a cell's number as a date or a time.
func (b *Book) ShowsDate(cell Cell) bool {
	hasStyle := 0 < cell.style && cell.style < len(b.showsDate)
	return hasStyle && b.showsDate[cell.style] && cell.IsNumber()
}

// A formatPart is a piece of a number format: a code such as 0 or mmm, in lower case, or else text to show as it is.
type formatPart struct{ code, text string }

func (p formatPart) isOfDate() bool { return p.code != "" && strings.ContainsAny(p.code[:1], "ymdhs[") }

func (p formatPart) isDigit() bool { return p.code == "0" || p.code == "#" || p.code == "?" }

var (
	formatPiece = regexp.MustCompile(`(?is)"[^"]*"|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[-+]|y+|m+|d+|h+|s+|.`)
	formatCode  = regexp.MustCompile(`^(general|am/pm|a/p|e[-+]|[ymdhs]+|\[(h+|m+|s+)\]|[0#?.,%@])$`)
)

// partsOf cuts up the first section of a format, which is that of positive numbers.
func partsOf(format string) (parts []formatPart) {
	const longest = 255 // As in Excel.
	if len(format) > longest {
		return nil
	}
	for _, piece := range formatPiece.FindAllString(format, -1) {
		switch code := strings.ToLower(piece); {
		case piece == ";":
			return parts
		case formatCode.MatchString(code):
			parts = append(parts, formatPart{code: code})
		case piece[0] == '"':
			parts = append(parts, formatPart{text: strings.Trim(piece, `"`)})
		case piece[0] == '\\':
			parts = append(parts, formatPart{text: piece[1:]})
		case strings.HasPrefix(piece, "[$"): // A currency and a language, as in [$€-407].
			currency, _, _ := strings.Cut(piece[2:len(piece)-1], "-")
			parts = append(parts, formatPart{text: currency})
		case strings.HasPrefix(piece, "[<"), strings.HasPrefix(piece, "[>"), strings.HasPrefix(piece, "[="):
			return nil // The section is only for some numbers.
		case piece[0] == '[', piece[0] == '_', piece[0] == '*': // Colours and padding.
		default:
			parts = append(parts, formatPart{text: piece})
		}
	}
	return parts
}

// showNumber fills a number's digits into a format. It returns "" for one that it does not know, such as a fraction.
func showNumber(number uint64, parts []formatPart) string {
	has := func(code string) bool { return slices.Contains(parts, formatPart{code: code}) }
	isFraction := has("?") && slices.Contains(parts, formatPart{text: "/"})
	if has("general") || has("@") || has("e+") || has("e-") || isFraction {
		return ""
	}
	if has("%") {
		number *= 100
	}
	point := slices.Index(parts, formatPart{code: "."})
	if point < 0 {
		point = len(parts)
	}
	shown := showWholePart(number, parts[:point])
	for _, part := range parts[point:] {
		if part.code != "#" && part.code != "?" && part.code != "," {
			shown += part.code + part.text
		}
	}
	return shown
}

// showWholePart fills the places of digits from the right. The first place takes all the digits that are left.
func showWholePart(number uint64, parts []formatPart) (shown string) {
	firstPlace := slices.IndexFunc(parts, formatPart.isDigit)
	grouped := slices.Contains(parts, formatPart{code: ","})
	written := 0
	writeDigit := func() {
		if grouped && written > 0 && written%3 == 0 {
			shown = "," + shown
		}
		shown = strconv.FormatUint(number%10, 10) + shown
		number /= 10
		written++
	}
	for place, part := range slices.Backward(parts) {
		switch {
		case part.code == ",":
		case !part.isDigit():
			shown = part.code + part.text + shown
		case number > 0, part.code == "0":
			writeDigit()
		}
		for place == firstPlace && number > 0 {
			writeDigit()
		}
	}
	return shown
}

// dateLayouts give the codes of a date in the terms of package time.
var dateLayouts = map[string]string{
	"y": "06", "yy": "06", "yyy": "2006", "yyyy": "2006",
	"m": "1", "mm": "01", "mmm": "Jan", "mmmm": "January",
	"d": "2", "dd": "02", "ddd": "Mon", "dddd": "Monday",
	"s": "5", "ss": "05", "am/pm": "PM",
}

// showDay shows the midnight that starts a day, which is given by its number. It returns "" for one after 9999.
func (b *Book) showDay(day uint64, parts []formatPart) string {
	const lastDay = 2_958_465
	if day > lastDay {
		return ""
	}
	start := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if b.countsFrom1904 {
		start = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	date := start.AddDate(0, 0, int(day))
	hasHalfDays := slices.Contains(parts, formatPart{code: "am/pm"}) || slices.Contains(parts, formatPart{code: "a/p"})
	var shown strings.Builder
	for place, part := range parts {
		switch code := part.code; {
		case strings.HasPrefix(code, "["): // The time that has passed.
			perDay := map[byte]uint64{'h': 24, 'm': 24 * 60, 's': 24 * 60 * 60}
			fmt.Fprint(&shown, day*perDay[code[1]])
		case strings.HasPrefix(code, "h") && hasHalfDays:
			shown.WriteString("12")
		case strings.HasPrefix(code, "h"), meansMinutes(parts, place):
			shown.WriteString("00"[:min(len(code), 2)])
		case code == "mmmmm":
			shown.WriteString(date.Month().String()[:1])
		case code == "a/p":
			shown.WriteString("A")
		case part.isOfDate(), code == "am/pm":
			shown.WriteString(date.Format(dateLayouts[code]))
		case code != "@":
			shown.WriteString(code + part.text)
		}
	}
	return shown.String()
}

// meansMinutes reports whether a part is an m or mm that follows hours or leads seconds. Otherwise it is a month.
func meansMinutes(parts []formatPart, place int) bool {
	if parts[place].code != "m" && parts[place].code != "mm" {
		return false
	}
	var before, after string
	for i, part := range parts {
		switch {
		case !part.isOfDate():
		case i < place:
			before = part.code
		case i > place && after == "":
			after = part.code
		}
	}
	return strings.Contains(before, "h") || strings.Contains(after, "s")
}
