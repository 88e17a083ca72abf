# modelsummary prints our own numbers for one fit, several methods and a regression.
library(rnncf)

cells <- function(models, ...) {
  table <- modelsummary::modelsummary(models, output = "data.frame", statistic = c("std.error", "conf.int"), ...)
  print(table)
  unlist(table)
}
shown <- function(fit) {
  row <- tidy(fit)[1, ]
  c(sprintf("%.3f", row$estimate), sprintf("(%.3f)", row$std.error), sprintf("[%.3f, %.3f]", row$conf.low, row$conf.high))
}

both <- estimate(turnout, "abb", "year", "turnout", "policy_edr", method = c("sdid", "did"), no_report = TRUE)
fits <- by_method(both)
twfe <- suppressWarnings(regress(turnout, unit = "abb", time = "year", outcome = "turnout", treated = "policy_edr"))
stopifnot(
  c(shown(fits$sdid), "1128") %in% cells(fits$sdid),
  c(shown(fits$sdid), shown(fits$did)) %in% cells(both),
  c(shown(fits$sdid), shown(fits$did), shown(twfe)) %in% cells(c(fits, list(twfe = twfe)))
)
