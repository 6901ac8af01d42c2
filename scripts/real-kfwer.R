# Measures the true k-FWER of the three ordered lists, on random groups drawn from one class of a real
# study (Chiaretti et al. 2004, in Debian's r-bioc-all). No gene differs, so every call is false.
#   Rscript scripts/real-kfwer.R [DRAWS], with gxpipe on the path
suppressPackageStartupMessages({ library(ALL); library(data.table) })
data(ALL)
set.seed(1)
draws <- as.integer(c(commandArgs(trailingOnly = TRUE), 1000)[1])
y <- exprs(ALL)[, grepl("^B", ALL$BT) & ALL$mol.biol == "NEG"]
setwd(tempdir())
lists <- c("kfwer", "kfwer-calibrated", "kfwer-any-dependence")
errs <- replicate(draws, {
  drawn <- sample(colnames(y), 20)
  fwrite(data.table(gene = rownames(y), round(y[, drawn], 4)), "matrix.csv")
  fwrite(data.table(sample = drawn, group = c("a", "b")), "samples.csv")
  stopifnot(system("gxpipe run matrix.csv --samples samples.csv --group group --reference a --no-report --quiet --out out") == 0)
  table(factor(read.delim("out/calls.tsv")$procedure, lists)) >= 10
})
rate <- rowMeans(errs)
print(data.frame(list = lists, k_fwer = rate, se = sqrt(rate * (1 - rate) / draws)), digits = 2, row.names = FALSE)
