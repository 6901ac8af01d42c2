package names

import (
	"strings"
	"testing"
)

func TestFindLevelNeverHintsAtAnOpposite(t *testing.T) {
	opposites := [][2]string{
		{"treated", "untreated"}, {"treated", "untreatd"}, {"responder", "nonresponder"}, {"responder", "non-responder"},
		{"day1", "day2"}, {"day1", "day10"}, {"dose1.5", "dose15"}, {"WT", "KO"}, {"WT", "MT"}, {"IDHwt", "IDHmt"},
		{"ER+", "ER-"}, {"CD4+", "CD4−"}, {"+/+", "+/-"}, {"male", "female"}, {"typical", "atypical"},
		{"groupA", "groupB"}, {"stageII", "stageIII"}, {"stageii", "stageiii"}, {"increase", "decrease"},
		{"hypoxic", "hyperoxic"}, {"hypo", "hyper"}, {"active", "inactive"}, {"pt_R", "pt_NR"}, {"MSI", "MSS"},
		{"a_vs_b", "b_vs_a"}, {"microglia", "macroglia"},
	}
	for _, pair := range opposites {
		for i, typed := range pair {
			_, err := FindLevel("level", typed, []string{pair[1-i], "other"})
			if err == nil || strings.Contains(err.Error(), "did you mean") {
				t.Errorf("%q among %q: %v", typed, pair[1-i], err)
			}
		}
	}
}

func TestFindLevelHintsAtASlip(t *testing.T) {
	levels := []string{"treated", "untreated", "myometrium", "tumour", "day_1", "(Intercept)"}
	slips := map[string]string{
		"untreatd": "untreated", "traeted": "treated", "myometrum": "myometrium", "Tumor": "tumour",
		"day 1": "day_1", "Intercept": "(Intercept)",
	}
	for typed, meant := range slips {
		_, err := FindLevel("level", typed, levels)
		if err == nil || !strings.Contains(err.Error(), `did you mean "`+meant+`"?`) {
			t.Errorf("%q: %v", typed, err)
		}
	}
}
