package catalog

const finosFarcomeni = "Finos and Farcomeni 2011"

// The procedures whose lists run and permute write.
var (
	MDFDR = &Procedure{
		Name: "mdfdr", Title: "three-step mixed directional FDR", ErrorRate: "mdFDR",
		Assumes: "independent genes", Source: "Guo, Sarkar and Peddada 2010; Grandhi 2015",
		BestWhen: "many genes change, and each has several contrasts",
	}
	KFWER = &Procedure{
		Name: "kfwer", Title: "ordered k-FWER", ErrorRate: "k-FWER",
		Assumes: "independent genes", Source: finosFarcomeni,
		BestWhen: "samples are few, and the genes' variances are alike",
	}
	KFWERCalibrated = &Procedure{
		Name: "kfwer-calibrated", Title: "ordered k-FWER, calibrated", ErrorRate: "k-FWER (estimated)",
		Assumes: "that the residuals show how the genes are correlated: gxpipe's own estimate, not a theorem", Source: finosFarcomeni + ", with gxpipe's calibration",
		BestWhen: "samples are few, and the genes are correlated, as real ones are",
	}
	KFWERAnyDependence = &Procedure{
		Name: "kfwer-any-dependence", Title: "ordered k-FWER, any dependence", ErrorRate: "k-FWER",
		Assumes: "nothing about the correlation of genes", Source: finosFarcomeni,
		BestWhen: "samples are few, and the guarantee must not rest on an estimate",
	}
	MaxT = &Procedure{
		Name: "maxt", Title: "Westfall–Young maxT", ErrorRate: "FWER; with --k, k-FWER",
		Assumes: exchangeable, Source: "Westfall and Young 1993",
		BestWhen: "genes are strongly correlated, and their statistics have similar distributions",
	}
	MinP = &Procedure{
		Name: "minp", Title: "Westfall–Young minP", ErrorRate: MaxT.ErrorRate,
		Assumes: exchangeable, Source: "Westfall and Young 1993; Ge, Dudoit and Speed 2003",
		BestWhen: "the genes' distributions differ, and there are far more relabellings than genes",
	}
)

const exchangeable = "only that the labels of samples are exchangeable for genes that do not change"
