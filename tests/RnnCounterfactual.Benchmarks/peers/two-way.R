# The two-way fixed effects coefficient with errors clustered by unit, by plm, from a file that is named first.
panel <- read.csv(commandArgs(trailingOnly = TRUE)[1])
fit <- plm::plm(y ~ treated, panel, index = c("unit", "time"), effect = "twoways")
cat(coef(fit), sqrt(plm::vcovHC(fit, cluster = "group")), "\n")
