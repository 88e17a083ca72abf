small_panel <- function() {
  set.seed(1)
  frame <- expand.grid(year = 2001:2006, id = 1:40)
  frame$law <- frame$id <= 20 & frame$year > 2003
  frame$y <- rnorm(240) + frame$law
  frame$count <- rpois(240, 2)
  frame
}

test_that("several outcomes keep apart", {
  fit <- function(outcome) {
    estimate(small_panel(), "id", "year", outcome, "law", method = "did", inference = "analytic", no_report = TRUE)
  }
  both <- by_method(suppressWarnings(fit(c("y", "count"))))
  expect_named(both, c("did, y", "did, count"))
  expect_equal(tidy(both[[2]], "event_study")$estimate, tidy(suppressWarnings(fit("count")), "event_study")$estimate)
})

test_that("a Poisson regression is glm's", {
  frame <- small_panel()
  ours <- regress(frame, unit = "id", time = "year", outcome = "count", treated = "law", family = "poisson")
  theirs <- glm(count ~ law + factor(id) + factor(year), poisson, frame)
  expect_equal(unname(coef(ours)), unname(coef(theirs)[2]), tolerance = 1e-6)
})
