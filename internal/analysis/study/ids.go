package study

import (
	"fmt"
	"hash/maphash"
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/remarks"
	"github.com/gxpipe/gxpipe/internal/base/series"
	"github.com/gxpipe/gxpipe/internal/base/words"
)

// DistinctIDs makes each row's id its own: later rows of ID become ID__2 and so on, and row 7 without one
// becomes row7. rows has their places in the input, from 0. It also warns of ids that look wrong.
func DistinctIDs(ids []string, rows []int, log *remarks.Log) []string {
	WarnOfOddIDs(ids, log)
	if surelyDistinct(ids) {
		return ids
	}
	taken := make(map[string]bool, len(ids))
	var clashes []int
	for gene, id := range ids {
		known := len(taken)
		if id != "" {
			taken[id] = true
		}
		if len(taken) == known {
			clashes = append(clashes, gene)
		}
	}

	distinct := slices.Clone(ids)
	copies := map[string]int{} // The suffixes that each id has used up.
	var repeated []string
	unnamed := 0
	for _, gene := range clashes {
		base := ids[gene]
		if base == "" {
			base = fmt.Sprintf("row%d", rows[gene]+1)
			unnamed++
		} else if copies[base] == 0 {
			repeated = append(repeated, base)
		}
		id := base
		for taken[id] {
			copies[base]++
			id = fmt.Sprintf("%s__%d", base, copies[base]+1)
		}
		distinct[gene] = id
		taken[id] = true
	}
	if unnamed > 0 {
		log.Warnf("%s had no gene id, and got the row's number for one", words.Count(unnamed, "row"))
	}
	if len(repeated) > 0 {
		log.Warnf("%s: %s. The rows were tested separately, as ID, ID__2 and so on; "+
			"to merge them use --merge-duplicates sum, mean or highest",
			words.Count(len(repeated), "duplicate gene id"), words.List(repeated))
	}
	return distinct
}

// surelyDistinct reports whether every row has an id of its own, as is usual. It keeps only a hash of each id, in a
// quarter of the memory of a map. In the rare case that two different ids share a hash it says no.
func surelyDistinct(ids []string) bool {
	seed, seen := maphash.MakeSeed(), make([]uint64, len(ids)*3/2+1) // 0 is a free place.
	for _, id := range ids {
		hash := maphash.String(seed, id) | 1
		place := hash % uint64(len(seen))
		for seen[place] != 0 && seen[place] != hash {
			place = (place + 1) % uint64(len(seen))
		}
		if id == "" || seen[place] == hash {
			return false
		}
		seen[place] = hash
	}
	return true
}

// PartsOfIDs cuts ids such as ID|SYMBOL at their bars, and returns a column for each part, without versions.
// An id with no bar stands for itself in each. It returns none unless most ids have a bar.
func PartsOfIDs(ids []string) []ingest.Column {
	const mostParts = 8 // As in GENCODE's transcripts.
	withBar := series.Where(len(ids), func(gene int) bool { return strings.Contains(ids[gene], "|") })
	if 2*len(withBar) <= len(ids) {
		return nil
	}
	columns := make([]ingest.Column, min(mostParts, 1+strings.Count(ids[withBar[0]], "|")))
	for k := range columns {
		columns[k] = ingest.Column{Name: fmt.Sprintf("part %d of the id", k+1), Values: slices.Clone(ids)}
	}
	for _, gene := range withBar {
		parts := strings.Split(ids[gene], "|")
		for k, part := range parts[:min(len(parts), len(columns))] {
			columns[k].Values[gene] = names.Unversioned(part)
		}
	}
	return columns
}

// WarnOfOddIDs warns of rows that are probably no genes, and of symbols that have become dates.
func WarnOfOddIDs(ids []string, log *remarks.Log) {
	warnOfDates(ids, log)
	warnOfOtherRows(ids, log)
}

// The names of rows that people keep beside their genes.
var (
	summaryRows = []string{"total", "totals", "grand total", "sum", "mean", "average", "median", "assigned",
		"total reads", "total counts", "library size", "lib size"}
	sampleTraits = []string{"group", "class", "label", "condition", "treatment", "genotype", "batch", "replicate",
		"age", "sex", "gender", "time", "dose"}
)

// warnOfOtherRows looks where a spreadsheet has its totals and describes its samples: in the first and last few rows.
func warnOfOtherRows(ids []string, log *remarks.Log) {
	const rowsAtEachEnd = 5
	if len(ids) < 2 {
		return
	}
	first, last := ids[:min(rowsAtEachEnd, len(ids))], ids[max(0, len(ids)-rowsAtEachEnd):]
	spaced := strings.NewReplacer("_", " ", ".", " ")
	for _, id := range slices.Concat(first, last) {
		name := spaced.Replace(strings.ToLower(id))
		row := "a row"
		if id == ids[len(ids)-1] {
			row = "the last row"
		}
		switch {
		case slices.Contains(summaryRows, name):
			log.Warnf("%s, %s, looks like a summary of the others, but counts as a gene; if it is none, remove it",
				row, words.Quote(id))
		case slices.Contains(sampleTraits, name):
			log.Warnf("%s seems to describe the samples, but counts as a gene; if it is none, "+
				"move it to the sample sheet", words.Quote(id))
		}
	}
}

// warnOfDates looks for symbols such as SEPT2 and MARCH1 that a spreadsheet has turned into dates.
func warnOfDates(ids []string, log *remarks.Log) {
	var dates, dayNumbers []string
	otherNumbers := 0
	for _, id := range ids {
		switch {
		case id == "":
		case len(id) < len("1-Mar"):
			if id[0] <= '9' {
				otherNumbers++
			}
		case isDayNumber(id):
			dayNumbers = append(dayNumbers, id)
		case allDigits(id):
			otherNumbers++
		case mayBeDate(id) && datePattern.MatchString(id):
			dates = append(dates, id)
		}
	}
	idsAreNumbers := otherNumbers > 0 || 2*len(dayNumbers) >= len(ids) // As Entrez's are.
	if !idsAreNumbers {
		dates = append(dates, dayNumbers...)
	}
	if len(dates) > 0 {
		log.Warnf("%s in the form of a date, such as %s: a spreadsheet has probably changed symbols "+
			"like SEPT2 and MARCH1. They were kept as they are; export the matrix again, or take other ids with --id",
			words.Count(len(dates), "gene id"), words.Examples(dates))
	}
}

var datePattern = regexp.MustCompile(`(?i)^(` + strings.Join([]string{
	`\d{4}-\d\d-\d\d([ T][\d:]+)?`,       // 2024-09-02
	`\d{1,2}[/.-]\d{1,2}[/.-]\d{2,4}`,    // 02/09/2024
	`(feb|mar|apr|sep|oct|nov|dec)-\d\d`, // Sep-02
	`\d{1,2}[-. ]+(jan|feb|mar|mär|mrz|apr|may|jun|jul|aug|sept?|oct|okt|nov|dec|dez)([-. ]\d{2,4})?`, // 2-Sep
}, "|") + `)$`)

// mayBeDate spares most ids the slow pattern: symbols, and Affymetrix's many that end in _at.
func mayBeDate(id string) bool {
	startsLikeDate := id[0] <= '9' || id[3] == '-'
	return startsLikeDate && !strings.HasSuffix(id, "at")
}

// isDayNumber reports whether id is a recent date as a spreadsheet stores it, in days since 1900.
func isDayNumber(id string) bool {
	return len(id) == 5 && id >= "36000" && id < "48000" && allDigits(id)
}

func allDigits(id string) bool {
	for i := range len(id) {
		if id[i] < '0' || id[i] > '9' {
			return false
		}
	}
	return true
}
