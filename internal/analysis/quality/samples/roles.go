package samples

import (
	"regexp"
	"slices"
	"strings"

	"github.com/gxpipe/gxpipe/internal/base/series"
)

// A role is what a column of the sheet is for. The values cannot tell a batch from a treatment, or a time from
// a subject. Only the column's name and levels can.
type role int

const (
	unknownRole   role = iota
	recordRole         // It keeps the books: files, accessions, remarks.
	technicalRole      // How the samples were processed: batch, lane, library type.
	subjectRole        // Who gave them: patient, mouse, cell line.
	traitRole          // What a study allows for more often than it compares: sex, age.
	kindRole           // What the samples are: tissue, cell type, strain.
	conditionRole      // What a study sets out to compare: treatment, diagnosis, time, dose.
)

// anyOf matches one of some words, or its plural, in what wordsOf returns. A word may be a regular expression.
func anyOf(words string) *regexp.Regexp {
	return regexp.MustCompile(`(^| )(` + strings.Join(strings.Fields(words), "|") + `)s?( |$)`)
}

var (
	recordName = anyOf(`(data|raw)?file(name|type)? path url uri ftp md5 checksum datastore format fastq bam accession
		contact submission release update consent remark note version avg.?spot.?len base byte spot`)
	technicalName = anyOf(`\w*(batch|batches|prep|flow.?cell)\d* (run|seq|scan|prep)?(date|lane|run|plate)\d* chip slide
		(run|seq|scan|prep).?day (extraction|preparation|library|sequencing)\w* extract scan scanner sequencer lib(type)?
		layout operator technician instrument machine platform strandedness lab kit lot pool cent(er|re) hospital
		rin pmi ercc protocol`)
	conditionName = anyOf(`\w*(group|condition|treat|genotype|phenotype|disease|diagnos|infect|stimul)\w* status state
		class arm drug compound agent diet exposure response outcome
		time(point)? day hour hr week month [dh]pi visit stage phase grade passage dose dosage conc(entration)? temperature`)
	subjectName = anyOf(`(subject|patient|donor|individual|participant|person|animal|mouse|pair|family)(id)? twin rat
		line cell.?line clone (bio)?rep(licate)? (cage|litter|tank)\w* ^sample(.?(id|name))?$`)
	traitName = anyOf(`sex gender age site race ethnicity`)
	kindName  = anyOf(`\w*type tissue organ organism.part region strain`)

	recordLevel    = anyOf(`fastq fq bam cram sra cel gz txt https? ftp s3 public.on`)
	technicalLevel = anyOf(`(single|paired)(.?(end|read))? [sp]e (un)?stranded poly.?a ribo.?zero
		(hi|mi|next|nova)seq\d* (batch|lane|run|plate)\d*`)
	controlLevel = anyOf(`(si|sh|sg)?(control|ctrl|ctl|scr|scrambled?) (^|si.?|sh.?)nc$
		un(treated|trt|infected|stimulated|exposed) non.?(treated|targeting|tumou?r) vehicle veh dmso pbs saline mock
		placebo sham pre before baseline naive parental empty.vector wt wild.?type normal healthy`)

	// An SDRF of ArrayExpress names the experiment's factors so.
	declaredName = anyOf(`factor.?value experimental.factor`)

	wordBreak = regexp.MustCompile(`([a-z])([A-Z])|[^\pL\pN]+`)
)

// wordsOf spells a name in lower case, with spaces between its words.
func wordsOf(name string) string { return strings.ToLower(wordBreak.ReplaceAllString(name, "$1 $2")) }

// roleOf reads a column's role from its name and levels. The first case that fits decides, so "extraction day" is
// technical and "patient status" a condition, and the donors D1 and D2 are no days.
func roleOf(name string, levels []string) role {
	name = wordsOf(name)
	namesWho := subjectName.MatchString(name) || traitName.MatchString(name) // A control among patients is one of them.
	switch {
	case controlOf(levels) != "" && !namesWho:
		return conditionRole
	case technicalName.MatchString(name), allMatch(technicalLevel, levels):
		return technicalRole
	case recordName.MatchString(name), allMatch(recordLevel, levels):
		return recordRole
	case conditionName.MatchString(name):
		return conditionRole
	case subjectName.MatchString(name):
		return subjectRole
	case traitName.MatchString(name):
		return traitRole
	case areTimesOrDoses(levels):
		return conditionRole
	case kindName.MatchString(name):
		return kindRole
	}
	return unknownRole
}

// isNuisance reports whether studies rarely set out to compare the levels of a column with this role.
func (r role) isNuisance() bool { return r == technicalRole || r == subjectRole || r == traitRole }

// namesNuisance reports that of a column by its name alone. A bare "day" may be that of a batch or of a time course.
func namesNuisance(name string) bool {
	return roleOf(name, nil).isNuisance() || wordsOf(name) == "day"
}

func countMatches(pattern *regexp.Regexp, levels []string) int {
	return len(series.Where(len(levels), func(i int) bool { return pattern.MatchString(wordsOf(levels[i])) }))
}

func allMatch(pattern *regexp.Regexp, levels []string) bool {
	return len(levels) > 0 && countMatches(pattern, levels) == len(levels)
}

// controlOf returns the first level that names a control. It returns "" if none does, or all do.
func controlOf(levels []string) string {
	first := slices.IndexFunc(levels, func(level string) bool { return controlLevel.MatchString(wordsOf(level)) })
	if first < 0 || allMatch(controlLevel, levels) {
		return ""
	}
	return levels[first]
}

// areTimesOrDoses reports whether most levels are a number with a unit of time or of dose, as Day4 and 10uM are.
func areTimesOrDoses(levels []string) bool {
	measured := series.Where(len(levels), func(i int) bool {
		form, _ := readNumbered(levels[i])
		before, unit, _ := strings.Cut(form, "#")
		return before == "h" || unit == "h" || doseUnit.MatchString(unit)
	})
	return 2*len(measured) > len(levels)
}
