package names

// Repeated returns the names that occur more than once, in the order of their
// second appearances. Empty names do not count.
func Repeated(all []string) []string {
	timesSeen := make(map[string]int8, len(all)) // Counted only as far as 2.
	var repeated []string
	for _, name := range all {
		switch timesSeen[name] {
		case 0:
			timesSeen[name] = 1
		case 1:
			timesSeen[name] = 2
			if name != "" {
				repeated = append(repeated, name)
			}
		}
	}
	return repeated
}

// Distinct returns each name once, in order of first appearance, and every name's
// index among them, so that all[i] is distinct[codes[i]].
func Distinct(all []string) (distinct []string, codes []int) {
	codeOf := map[string]int{}
	codes = make([]int, len(all))
	for i, name := range all {
		code, seen := codeOf[name]
		if !seen {
			code = len(distinct)
			codeOf[name] = code
			distinct = append(distinct, name)
		}
		codes[i] = code
	}
	return distinct, codes
}
