# Writes a synthetic sample sheet, and R's model matrices of it, for the tests of the formula parser.
# Run from the project's root:
#   Rscript scripts/make-formula-testdata.R
library(splines)
invisible(Sys.setlocale("LC_COLLATE", "C.UTF-8"))
icuSetCollate(locale = "en_US")
set.seed(16)
folder <- "internal/analysis/study/internal/formula/testdata"
dir.create(folder, showWarnings = FALSE)

sheet <- data.frame(
  a = rep_len(c("WT", "ko", "Het"), 12), b = rep(c("day2", "day10"), each = 6), c = rep_len(c("y", "y", "x", "x"), 12),
  `cell type` = rep_len(c("T cell", "B-cell", "t_reg", "T cell", "2n"), 12),
  batch = rep(c(10, 2, 1), 4)[sample(12)], age = round(runif(12, 20, 70), 1), check.names = FALSE)
write.table(sheet, file.path(folder, "sheet.tsv"), sep = "\t", quote = FALSE, row.names = FALSE)

formulas <- c(
  "~ a", "~ 0 + a", "~ a + b - 1", "~ -1 + age + b + a", "~ 0 + a + 1", "~ a * b", "~ b * a * c", "~ a:b", "~ 0 + a:b",
  "~ a + a:b", "~ b:a + a", "~ 0 + a + a:b", "~ 0 + a * b", "~ (a + b) * c", "~ (a + b):(c + age)", "~ a:b + a:c",
  "~ a * age", "~ a:age", "~ 0 + age + a:age", "~ 0 + a:age + b:c", "~ 0 + age + age:a:b + b:c", "~ a:b:c + a:b + c",
  "~ a + a + a:a", "~ c * b:a", "~ batch + a", "~ factor(batch) * b", "~ factor(c)", "~ `cell type` + `b`",
  "~ factor(`cell type`)", "~ ns(age, 1)", "~ ns(age,2)", "~ b * ns(age, df=3)", "~ 0 + ns(age, 5) + c")
lines <- unlist(lapply(formulas, function(text) {
  z <- model.matrix(as.formula(text), sheet)
  paste(text, colnames(z), apply(signif(z, 12), 2, paste, collapse = " "), sep = "\t")
}))
writeLines(lines, file.path(folder, "columns.tsv"))
