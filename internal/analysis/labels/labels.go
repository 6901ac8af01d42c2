// Package labels names and describes the genes, from the matrix's own columns and an annotation.
package labels

import (
	"cmp"
	"fmt"
	"hash/maphash"
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/ingest"
	"github.com/gxpipe/gxpipe/internal/base/names"
	"github.com/gxpipe/gxpipe/internal/base/series"
)

// Labels name and describe the genes. Each slice has an entry for each gene.
type Labels struct {
	IDs       []string        // Each is distinct.
	Symbols   []string        // Nil if there are none.
	Annotated []ingest.Gene   // What --annotation says. It is nil without one.
	Carried   []ingest.Column // The matrix's own columns.

	Oddities    Oddities
	Annotation  *ingest.Annotation // As it was matched with the ids, or nil.
	Undescribed []string           // The ids that it lacks.
}

// New labels the genes of a matrix. symbolColumn is its column of symbols, if any. annotation may be nil.
func New(genes *ingest.Matrix, symbolColumn string, annotation *ingest.Annotation) *Labels {
	l := &Labels{Carried: genes.Annotation, Oddities: FindOddities(genes.Genes)}
	l.setDistinctIDs(genes.Genes, genes.Rows)
	for _, column := range l.Carried {
		if column.Name == symbolColumn {
			l.Symbols = column.Values
			break
		}
	}
	if annotation != nil {
		l.Annotation = annotation.For(genes.Genes)
		l.annotate(genes.Genes)
	}
	return l
}

// annotate looks each id up. The matrix's own symbol stands where the annotation has none.
func (l *Labels) annotate(ids []string) {
	symbols := make([]string, len(ids))
	copy(symbols, l.Symbols)
	l.Symbols = symbols
	l.Annotated = make([]ingest.Gene, len(ids))
	for gene, id := range ids {
		described, found := l.Annotation.Find(id)
		if !found {
			l.Undescribed = append(l.Undescribed, id)
		}
		l.Annotated[gene] = described
		l.Symbols[gene] = cmp.Or(described.Symbol, l.Symbols[gene])
	}
}

// Oddities are ids that look wrong.
type Oddities struct {
	Dates     []string // A spreadsheet has probably made them of symbols.
	Summaries []string // They name a total, or the like, and no gene.
	Traits    []string // They name something that is known of the samples.

	// New adds these:
	Unnamed  int // The rows with no id.
	Repeated []string
}

// setDistinctIDs makes each row's id its own: later rows of ID become ID__2 and so on, and row 7 without one
// becomes row7. rows has their places in the input, from 0.
func (l *Labels) setDistinctIDs(ids []string, rows []int) {
	l.IDs = ids
	if surelyDistinct(ids) {
		return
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

	l.IDs = slices.Clone(ids)
	copies := map[string]int{} // The suffixes that each id has used up.
	for _, gene := range clashes {
		base := ids[gene]
		if base == "" {
			base = fmt.Sprintf("row%d", rows[gene]+1)
			l.Oddities.Unnamed++
		} else if copies[base] == 0 {
			l.Oddities.Repeated = append(l.Oddities.Repeated, base)
		}
		id := base
		for taken[id] {
			copies[base]++
			id = fmt.Sprintf("%s__%d", base, copies[base]+1)
		}
		l.IDs[gene] = id
		taken[id] = true
	}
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

// partsOfIDs cuts ids such as ID|SYMBOL at their bars, and returns a column for each part, without versions.
// An id with no bar stands for itself in each. It returns none unless most ids have a bar.
func partsOfIDs(ids []string) []ingest.Column {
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

// FindOddities looks for rows that are probably no genes, and for symbols that have become dates.
// A spreadsheet has its totals, and describes its samples, in the first and last few rows.
func FindOddities(ids []string) Oddities {
	const rowsAtEachEnd = 5
	found := Oddities{Dates: dates(ids)}
	if len(ids) < 2 {
		return found
	}
	spaced := strings.NewReplacer("_", " ", ".", " ")
	for _, id := range slices.Concat(ids[:min(rowsAtEachEnd, len(ids))], ids[max(0, len(ids)-rowsAtEachEnd):]) {
		switch name := spaced.Replace(strings.ToLower(id)); {
		case slices.Contains(summaryRows, name):
			found.Summaries = append(found.Summaries, id)
		case slices.Contains(sampleTraits, name):
			found.Traits = append(found.Traits, id)
		}
	}
	return found
}

// The names of rows that people keep beside their genes.
var (
	summaryRows = []string{"total", "totals", "grand total", "sum", "mean", "average", "median", "assigned",
		"total reads", "total counts", "library size", "lib size"}
	sampleTraits = []string{"group", "class", "label", "condition", "treatment", "genotype", "batch", "replicate",
		"age", "sex", "gender", "time", "dose"}
)

// dates returns the ids that look like symbols, such as SEPT2 and MARCH1, which a spreadsheet has turned into dates.
func dates(ids []string) []string {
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
	return dates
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
