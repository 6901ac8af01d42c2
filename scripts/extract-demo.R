# Extracts the demo study from Debian's r-bioc-bladderbatch. Run from the project's root:
#   Rscript scripts/extract-demo.R
suppressPackageStartupMessages(library(bladderbatch))
data(bladderdata)
out <- "cmd/gxpipe/internal/demo/bladder"

# The biopsies of normal-looking mucosa next to tumours are no tumour class, so they stay out.
tissues <- c(Normal = "normal", `sTCC-CIS` = "superficial", `sTCC+CIS` = "with_CIS", mTCC = "invasive")
pheno <- pData(bladderEset)
pheno <- pheno[pheno$outcome %in% names(tissues), ]
pheno <- pheno[order(match(pheno$outcome, names(tissues))), ]
samples <- data.frame(sample = sub("\\.CEL$", "", rownames(pheno)), tissue = tissues[as.character(pheno$outcome)], batch = pheno$batch)

# Every sixth probe set in the array's own order, which owes nothing to the results.
values <- exprs(bladderEset)[seq(1, nrow(bladderEset), by = 6), rownames(pheno)]
colnames(values) <- samples$sample

write.table(data.frame(probe = rownames(values), round(values, 3)), gzfile(file.path(out, "expression.tsv.gz"), compression = 9),
            sep = "\t", quote = FALSE, row.names = FALSE)
write.table(samples, file.path(out, "samples.tsv"), sep = "\t", quote = FALSE, row.names = FALSE)
