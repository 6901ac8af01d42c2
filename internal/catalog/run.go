package catalog

const finosFarcomeni = "Finos and Farcomeni 2011"

// The procedures whose lists "gxpipe run" writes.
var (
	MDFDR = Procedure{
		Name: "mdfdr", Title: "three-step mixed directional FDR", ErrorRate: "mdFDR",
		Assumes: "independent genes (in practice, positively correlated ones too)",
		Source:  "Guo, Sarkar and Peddada 2010; Grandhi 2015",
	}
	KFWER = Procedure{
		Name: "kfwer", Title: "ordered k-FWER", ErrorRate: "k-FWER",
		Assumes: "independent genes",
		Source:  finosFarcomeni,
	}
	KFWERCalibrated = Procedure{
		Name: "kfwer-calibrated", Title: "ordered k-FWER, calibrated", ErrorRate: "k-FWER (estimated)",
		Assumes: "that the residuals show how the genes are correlated; this is gxpipe's own estimate, not a theorem",
		Source:  finosFarcomeni + ", with gxpipe's calibration",
	}
	KFWERAnyDependence = Procedure{
		Name: "kfwer-any-dependence", Title: "ordered k-FWER under any dependence", ErrorRate: "k-FWER",
		Assumes: "nothing about the correlation of genes",
		Source:  finosFarcomeni,
	}
)
