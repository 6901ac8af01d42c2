package words

import (
	"fmt"
	"strconv"
	"strings"
)

// Percent writes a share to four digits: 0.05 is "5%".
func Percent(share float64) string {
	return strconv.FormatFloat(100*share, 'g', 4, 64) + "%"
}

// FalseCalls words the event whose chance the k-FWER is.
func FalseCalls(k int) string {
	if k == 1 {
		return "any false call"
	}
	return fmt.Sprintf("%d or more false calls", k)
}

// Examples quotes the first three names.
func Examples(names []string) string {
	return List(names[:min(3, len(names))])
}

// Some joins the first three items, and counts the rest: "a, b, c and 2 more".
func Some(items []string) string {
	const most = 3
	if len(items) <= most+1 {
		return And(items)
	}
	return fmt.Sprintf("%s and %s more", strings.Join(items[:most], ", "), Int(len(items)-most))
}
