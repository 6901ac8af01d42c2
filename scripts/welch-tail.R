# How many times too often Welch's t reaches p <= 2.5e-6 (5% over 20,000 genes) when the means are equal, at the worst
# ratio of the variances: on Welch's own degrees of freedom, and within the limit of stats/welch.go.
#   Rscript scripts/welch-tail.R
# With a and b degrees of freedom in the groups, the first group's share of the two chi-squares is Beta(a/2, b/2).
# Given that share, the statistic is a multiple of Student's t on a + b, so one integral gives the tail.
level <- 2.5e-6
step <- 0.05
logit <- seq(-30, 30, by = step)

excess <- function(smaller, larger, limit) {
  a <- smaller - 1
  b <- larger - 1
  share <- plogis(logit)
  rest <- plogis(-logit)
  weight <- step * exp(a / 2 * log(share) + b / 2 * log(rest) - lbeta(a / 2, b / 2))
  max(sapply(plogis(seq(-7, 7, by = 0.5)), function(true_share) {
    first <- true_share * share / a
    second <- (1 - true_share) * rest / b
    df <- pmin(limit, (first + second)^2 / (first^2 / a + second^2 / b))
    critical <- qt(level / 2, df, lower.tail = FALSE)
    sum(weight * 2 * pt(-critical * sqrt((a + b) * (first + second)), a + b)) / level
  }))
}

limit <- function(smaller, larger) {
  if (smaller < 25) smaller - 1 else if (5 * larger <= 6 * smaller) Inf else smaller^2 / 25
}

sizes <- data.frame(smaller = c(2, 3, 3, 5, 10, 20, 25, 25, 25, 30, 30, 40, 40, 60, 60),
                    larger = c(8, 3, 12, 5, 10, 20, 25, 30, 500, 30, 600, 40, 800, 60, 1200))
sizes$welch <- mapply(excess, sizes$smaller, sizes$larger, Inf)
sizes$gxpipe <- mapply(function(n, m) excess(n, m, limit(n, m)), sizes$smaller, sizes$larger)
print(round(sizes, 2), row.names = FALSE)
