# Times glmnet and quadprog on the problem in a CSV file, whose first column is the response.
# Prints: seconds for the cross-validated lasso, its objective at one penalty, seconds for the simplex fit, its squared error.
suppressMessages({ library(glmnet); library(quadprog) })
arguments <- commandArgs(trailingOnly = TRUE)
table <- as.matrix(read.csv(arguments[1], header = FALSE))
penalty <- as.numeric(arguments[2])
y <- table[, 1]
x <- table[, -1]
seconds <- function(job, repeats) {
  job()
  median(replicate(5, system.time(for (k in seq_len(repeats)) job())[["elapsed"]])) / repeats
}
spread <- function(v) sqrt(mean((v - mean(v))^2))

folds <- rep_len(1:5, length(y))
lasso_seconds <- seconds(function() cv.glmnet(x, y, foldid = folds, nlambda = 50), 1)
fit <- glmnet(x, y, lambda = penalty * spread(y))
objective <- mean((y - predict(fit, x))^2) / 2 + penalty * spread(y) * sum(abs(as.numeric(fit$beta)) * apply(x, 2, spread))

donors <- x[, 1:100]
simplex <- function() solve.QP(crossprod(donors), crossprod(donors, y), cbind(1, diag(100)), c(1, rep(0, 100)), meq = 1)$solution
cat(sprintf("%.12g", c(lasso_seconds, objective, seconds(simplex, 100), sum((y - donors %*% simplex())^2))), "\n")
