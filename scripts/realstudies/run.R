# Measures every list's true error and right calls on studies drawn from one class of a real one (Chiaretti et al.
# 2004, in Debian's r-bioc-all), and prints a Markdown table. From the project's root:
#   Rscript scripts/realstudies/run.R [STUDIES]
# This file draws the studies and runs limma on them. main.go runs gxpipe's procedures on the same ones.
suppressPackageStartupMessages({ library(ALL); library(limma) })
data(ALL)
set.seed(1)
repeats <- as.integer(c(commandArgs(trailingOnly = TRUE), 1000)[1])
values <- round(exprs(ALL)[, grepl("^B", ALL$BT) & ALL$mol.biol == "NEG"], 4)
genes <- seq_len(nrow(values)) - 1
sizes <- list("3+3" = c(3, 3), "5+5" = c(5, 5), "20+4" = c(20, 4), "6 pairs" = c(6, 6))

# In a study with shifts, every twentieth gene from first_shifted on is doubled or halved, in turn.
shifts <- function(first_shifted) {
  if (first_shifted < 0) return(0 * genes)
  (genes %% 20 == first_shifted) * ifelse(genes %/% 20 %% 2 == 0, 1, -1)
}

draw_study <- function(size, shifted) {
  n <- sizes[[size]]
  samples <- sample(ncol(values), sum(n))
  first_shifted <- if (shifted) sample(20, 1) - 1 else -1
  truth <- shifts(first_shifted)
  group <- rep(0:1, n)
  design <- if (size == "6 pairs") model.matrix(~ group + factor(c(1:6, 1:6))) else model.matrix(~group)
  fit <- eBayes(lmFit(unname(values[, samples]) + outer(truth, group), design)[, "group"])
  called <- sign(fit$t[, 1]) * (p.adjust(fit$p.value[, 1], "BH") <= 0.05)
  right <- sum(called != 0 & called == truth)
  c(size, n[1], first_shifted, paste(samples - 1, collapse = ","), right, sum(called != 0) - right)
}

plan <- expand.grid(study = seq_len(repeats), shifted = c(FALSE, TRUE), size = names(sizes), stringsAsFactors = FALSE)
studies <- t(mapply(draw_study, plan$size, plan$shifted))
colnames(studies) <- c("size", "in_first_group", "first_shifted", "samples", "limma_right", "limma_wrong")

files <- file.path(tempdir(), c("matrix.tsv", "studies.tsv"))
write.table(data.frame(gene = rownames(values), values), files[1], sep = "\t", quote = FALSE, row.names = FALSE)
write.table(studies, files[2], sep = "\t", quote = FALSE, row.names = FALSE)
quit(status = system2("go", c("run", "./scripts/realstudies", shQuote(files))))
