package catalog

import (
	"strings"

	"github.com/gxpipe/gxpipe/internal/analysis/selection"
	"github.com/gxpipe/gxpipe/ordering"
	"github.com/gxpipe/gxpipe/screening"
)

// The phrases and sources that several methods share.
const (
	nothing      = "nothing about dependence"
	independent  = "independent tests"
	positive     = "independent or positively dependent tests"
	blindOrder   = ", and an order that is fixed beforehand or blind to the groups"
	blindWeights = ", and weights that are fixed beforehand or blind to the groups"
	grandhi      = "Grandhi 2015"
	lehmann      = "Lehmann and Romano 2005"
	westfall     = "Westfall, Kropf and Finos 2004"
)

type forms = map[ordering.Dependence]string

// flags splits a list of flags at its spaces.
var flags = strings.Fields

// ThreeStep is the one method of adjust that takes several p-values a gene. Package workflows runs it.
var ThreeStep = &Procedure{
	Name:      "three-step",
	Title:     selection.MDFDR.Title,
	ErrorRate: string(selection.MDFDR.ErrorRate),
	Assumes:   "independent genes",
	Source:    selection.MDFDR.Source,
	BestWhen:  selection.MDFDR.BestWhen,
	Flags:     flags("gene contrast screen-p fdr within"),
}

// Methods are the procedures of adjust: first those that rank by p-value, then those that follow an order or weights.
var Methods = []*Procedure{{
	Name:      "bonferroni",
	Title:     "Bonferroni",
	ErrorRate: "FWER",
	Assumes:   nothing,
	Source:    "Dunn 1961",
	BestWhen:  "one cut-off is wanted; holm selects at least as many",
	Adjust:    plain(screening.Bonferroni),
}, {
	Name:      "sidak",
	Title:     "Šidák",
	ErrorRate: "FWER",
	Assumes:   "independent tests, or two-sided tests of jointly normal statistics",
	Source:    "Šidák 1967",
	BestWhen:  "one cut-off is wanted, and the tests are independent",
	Adjust:    plain(screening.Sidak),
}, {
	Name:      "holm",
	Title:     "Holm",
	ErrorRate: "FWER",
	Assumes:   nothing,
	Source:    "Holm 1979",
	BestWhen:  "a few effects are strong, and no false call is tolerable",
	Adjust:    plain(screening.Holm),
}, {
	Name:      "hochberg",
	Title:     "Hochberg",
	ErrorRate: "FWER",
	Assumes:   positive,
	Source:    "Hochberg 1988",
	BestWhen:  "there are few tests, and most are false",
	Adjust:    plain(screening.Hochberg),
}, {
	Name:      "bh",
	Title:     "Benjamini–Hochberg",
	ErrorRate: "FDR",
	Assumes:   positive,
	Source:    "Benjamini and Hochberg 1995",
	BestWhen:  "many genes change",
	Adjust:    plain(screening.BH),
}, {
	Name:      "by",
	Title:     "Benjamini–Yekutieli",
	ErrorRate: "FDR",
	Assumes:   nothing,
	Source:    "Benjamini and Yekutieli 2001",
	BestWhen:  "many genes change, and the dependence may be negative",
	Adjust:    plain(screening.BY),
}, {
	Name:      "lehmann-romano",
	Title:     "Lehmann–Romano",
	ErrorRate: "k-FWER",
	Assumes:   nothing,
	Source:    lehmann,
	BestWhen:  "the dependence is unknown, and there is no useful order",
	Flags:     flags("k single-step gamma"),
	Adjust:    withK(screening.LehmannRomano),
}, {
	Name:      "guo-romano",
	Title:     "Guo–Romano",
	ErrorRate: "k-FWER",
	Assumes:   independent,
	Source:    "Guo and Romano 2007",
	BestWhen:  "groups have 20 samples or more",
	Flags:     flags("k single-step gamma"),
	Adjust:    withK(screening.GuoRomano),
}, {
	Name:      "lehmann-romano-fdp",
	Title:     "Lehmann–Romano for the false discovery proportion",
	ErrorRate: "P(FDP > γ)",
	Assumes:   positive,
	Source:    lehmann,
	BestWhen:  "many genes change, and the share of errors must be low in this study, not only on average",
	Flags:     flags("gamma dependence"),
	Forms:     forms{ordering.Any: nothing},
	Adjust:    fdp,
}, {
	Name:      "somerville",
	Title:     "Somerville–Hemmelmann",
	ErrorRate: "FDR; with --k, k-FWER",
	Source:    "Somerville and Hemmelmann 2008",
	Assumes:   "jointly normal statistics with one known correlation (0 unless --rho is given)",
	BestWhen:  "the statistics are z scores, and both the FDR and the number of errors matter",
	Flags:     flags("k gamma df rho one-sided step-up unique mcv steps constants print-constants"),
	Select:    somerville,
}, ThreeStep, {
	Name:      "ordered-kfwer",
	Title:     selection.KFWER.Title,
	ErrorRate: "k-FWER",
	Assumes:   independent + blindOrder,
	Source:    selection.KFWER.Source,
	BestWhen:  selection.KFWER.BestWhen,
	Flags:     flags("by k gamma dependence"),
	Forms:     forms{ordering.Any: nothing + blindOrder},
	Walk:      ordering.KFWER,
}, {
	Name:      "fixed-sequence",
	Title:     "fixed sequence",
	ErrorRate: "FWER",
	Assumes:   nothing + blindOrder,
	Source:    "Kropf and Läuter 2002",
	BestWhen:  "the order is very good: doses, or M2 in a tiny study with equal variances",
	Flags:     flags("by"),
	Walk:      ordering.FixedSequence,
}, {
	Name:      "weighted-holm",
	Title:     "weighted Holm",
	ErrorRate: "FWER",
	Assumes:   nothing + blindWeights,
	Source:    westfall,
	BestWhen:  "samples are few; the more alike the variances, the larger η",
	Flags:     flags("by eta weights"),
	Adjust:    weighted(ordering.WeightedHolm),
}, {
	Name:      "weighted-bonferroni",
	Title:     "weighted Bonferroni",
	ErrorRate: "FWER",
	Assumes:   nothing + blindWeights,
	Source:    westfall,
	BestWhen:  "each test needs a level of its own; weighted-holm selects at least as many",
	Flags:     flags("by eta weights"),
	Adjust:    weighted(ordering.WeightedBonferroni),
}, {
	Name:      "directional-sequence",
	Title:     "directional fixed sequence",
	ErrorRate: "mdFWER",
	Source:    grandhi,
	Assumes: "independent or positively dependent statistics with a monotone likelihood ratio, " +
		"such as t or z" + blindOrder,
	BestWhen: "a few hypotheses have a natural order, and their directions matter",
	Flags:    flags("by dependence constants"),
	Forms:    forms{ordering.Any: nothing + blindOrder},
	Walk:     ordering.DirectionalSequence,
}, {
	Name:      "fallback",
	Title:     "fallback",
	ErrorRate: "FWER",
	Assumes:   nothing + blindOrder,
	Source:    "Wiens 2003",
	BestWhen:  "every hypothesis must get its test, and the false ones come in runs",
	Flags:     flags("by weights"),
	Walk:      ordering.Fallback,
}, {
	Name:      "qiu",
	Title:     "generalised fixed sequence",
	ErrorRate: "FWER",
	Assumes:   nothing + blindOrder,
	Source:    "Qiu, Guo and Lynch 2015",
	BestWhen:  "every hypothesis must get its test, and many are false",
	Flags:     flags("by"),
	Walk:      ordering.Qiu,
}, {
	Name:      "fallback-fdr",
	Title:     "real-time FDR",
	ErrorRate: "FDR",
	Assumes:   independent + blindOrder,
	Source:    grandhi,
	BestWhen:  "decisions cannot wait, and the false hypotheses are scattered",
	Flags:     flags("by dependence weights"),
	Forms:     forms{ordering.Positive: positive + blindOrder, ordering.Any: nothing + blindOrder},
	Walk:      ordering.FallbackFDR,
}, {
	Name:      "lynch",
	Title:     "fixed sequence with acceptances",
	ErrorRate: "FDR",
	Assumes:   independent + blindOrder,
	Source:    "Lynch et al. 2014",
	BestWhen:  "the order is good, with a few true hypotheses among the first",
	Flags:     flags("by dependence acceptances"),
	Forms:     forms{ordering.Any: nothing + blindOrder},
	Walk:      ordering.Lynch,
}, {
	Name:      "farcomeni-finos",
	Title:     "Farcomeni–Finos",
	ErrorRate: "FDR",
	Assumes:   independent + blindOrder,
	Source:    "Farcomeni and Finos 2013",
	BestWhen:  "the order is good, and its first hypothesis is surely false",
	Flags:     flags("by dependence"),
	Forms:     forms{ordering.Positive: nothing + blindOrder, ordering.Any: nothing + blindOrder},
	Walk:      ordering.FarcomeniFinos,
}, {
	Name:      "forward-stop",
	Title:     "ForwardStop",
	ErrorRate: "FDR",
	Assumes:   independent + blindOrder,
	Source:    "G'Sell et al. 2016",
	BestWhen:  "only a prefix of the order may be selected",
	Flags:     flags("by"),
	Adjust:    forwardStop,
}}
