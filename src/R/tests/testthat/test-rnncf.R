skip_unless <- function(present, reason) {
  testthat::skip_if_not(present || Sys.getenv("RNNCF_REQUIRE_ALL_TESTS") == "1", reason)
}
has_tool <- tryCatch(is.character(find_tool()), rnncf_tool_error = function(condition) FALSE)
skip_unless(has_tool, "Needs the tool: set RNNCF.")

# The first unit is treated in the last two periods.
make_panel <- function(units, times) {
  frame <- data.frame(unit = rep(units, each = length(times)), time = rep(times, length(units)))
  frame$y <- sin(seq_len(nrow(frame))^2) / 3
  frame$d <- frame$unit == units[1] & frame$time >= times[length(times) - 1]
  frame
}

quick <- function(frame, ...) {
  rnncf::estimate(frame, "unit", "time", "y", ..., method = "did", inference = "none", no_report = TRUE)
}

test_that("Proposition 99 gives the known effect", {
  smoking <- file.path(Sys.getenv("RNNCF_REFERENCE_DATA"), "data/studies/smoking.csv")
  skip_unless(file.exists(smoking), "Needs the reference data: set RNNCF_REFERENCE_DATA.")
  fit <- estimate(
    read.csv(smoking),
    unit = "state", time = "year", outcome = "cigsale", treated = "treated", method = "did"
  )
  expect_equal(round(fit$att, 4), -27.3491)
})

test_that("doubles, dates and labels come back exactly", {
  hours <- as.POSIXct("2021-10-31 00:00", tz = "Europe/Berlin") + 3600 * 1:4
  for (times in list(as.Date("2020-01-31") + 0:3, hours, c(0.1, 0.2, 0.1 + 0.2, 0.4))) {
    for (label in list("K\u00f6ln, \u6771\u4eac", "=1+1", "-x", "007", "NA", "a \"b\" $(c)", 100000)) {
      frame <- make_panel(c(label, 2, 3), times)
      fit <- quick(frame, treated_units = label, from = times[3])
      expect_identical(fit$counterfactual$unit, frame$unit[1:4])
      expect_identical(fit$counterfactual$time, frame$time[1:4])
      expect_identical(fit$counterfactual$observed, frame$y[1:4])
      expect_identical(fit$counterfactual$treated, c(0, 0, 1, 1))
    }
  }
})

test_that("a factor of numbers stays a category", {
  frame <- make_panel(letters[1:6], 1:8)
  frame$kind <- factor(seq_len(48)^2 %% 5)
  fit <- quick(frame, treated = "d", covariates = "kind")
  expect_identical(fit$tables[["did-slopes"]]$covariate, c("kind=1", "kind=4"))
})

test_that("a category's labels, unused columns and a declared missing value do not move the effect", {
  frame <- make_panel(letters[1:6], 1:8)
  codes <- seq_len(48)^2 %% 5
  frame$party <- cut(codes, c(-1, 0, 1, 4), labels = c("<25", "25-64", ">64"))
  frame$z <- sin(seq_len(48))
  frame$y <- structure(replace(10 * frame$d + 40 * (codes == 1), 3, 998), na_values = 998)
  frame$curve <- poly(seq_len(48), 2)
  frame$tags <- as.list(seq_len(48))
  fit <- suppressWarnings(quick(frame, treated = "d", covariates = "z, party"))
  expect_equal(fit$att, 10)
})

test_that("out is not taken for outcome, and covariates may come as a frame", {
  folder <- tempfile()
  traits <- data.frame(unit = letters[1:6], region = factor(c(1:3, 1:3)))
  frame <- make_panel(letters[1:6], 1:8)
  expect_warning(
    estimate(frame, "unit", "time", "y", "d",
             method = "did", inference = "none", no_report = TRUE, covariates_file = traits, out = folder),
    "region"
  )
  expect_true(file.exists(file.path(folder, "summary.json")))
})

test_that("results print, plot and tidy", {
  fit <- estimate(make_panel(1:25, 1:8), "unit", "time", "y", "d", method = c("did", "sdid"))
  expect_output(print(fit), "ATT")
  expect_output(print(summary(fit)), "Pre-trend: ")
  expect_identical(tidy(fit)$estimate[1], glance(fit)$estimate)
  expect_identical(tidy(fit, "event_time")$term[1:2], c("event_time 0", "event_time 1"))
  expect_true(all(c("conf.low", "conf.high", "p.value") %in% names(tidy(fit))))
  grDevices::pdf(NULL)
  expect_invisible(plot(fit, "counterfactual"))
  expect_error(plot(fit, col = "red"), "takes no col")
  grDevices::dev.off()
  expect_error(plot(fit, "absent"), "Available: counterfactual")
})

test_that("a fit answers R's usual verbs", {
  fit <- estimate(turnout, "abb", "year", "turnout", "policy_edr", method = c("sdid", "did"), draws = 39)
  expect_identical(names(coef(fit)), c("sdid", "did"))
  did <- by_method(fit)$did
  expect_output(print(did), "by did")
  expect_equal(coef(did), c(att = 1.673), tolerance = 1e-3)
  expect_equal(sqrt(vcov(did)[["att", "att"]]), tidy(did)$std.error)
  expect_identical(unname(confint(fit)["did", ]), c(tidy(did)$conf.low, tidy(did)$conf.high))
  expect_error(confint(fit, level = 0.9), "alpha = 0.1")
  expect_error(tidy(fit, conf.level = 0.9), "alpha = 0.1")
  expect_identical(nobs(fit), 1128L)
  expect_equal(unname(fitted(did) + residuals(did)), did$counterfactual$observed)
  expect_identical(c(nrow(glance(fit)), nrow(as.data.frame(fit))), 1:2)
  expect_identical(range(tidy(did, "event_study")$event_time), c(-23, 9))

  # The report's line repeats the run.
  line <- gsub("&quot;", "\"", sub(".*<pre>(.*)</pre>.*", "\\1", fit$report))
  expect_identical(confint(eval(str2lang(line), list(data = turnout))), confint(fit))

  skip_if_not_installed("ggplot2")
  drawn <- ggplot2::layer_data(ggplot2::autoplot(did) + ggplot2::theme_bw(), 5)
  expect_identical(drawn$y, tidy(did, "event_study")$estimate[-1])
  for (type in c("counterfactual", "running_total")) {
    expect_identical(nlevels(ggplot2::layer_data(ggplot2::autoplot(fit, type), 3)$PANEL), 2L)
  }
})

test_that("a regression agrees with lm", {
  fit <- suppressWarnings(regress(
    turnout,
    unit = "abb", time = "year", outcome = "turnout", treated = "policy_edr", covariates = "policy_motor"
  ))
  expected <- stats::lm(turnout ~ policy_edr + policy_motor + abb + factor(year), turnout)
  expect_equal(unname(coef(fit)), unname(coef(expected)[2:3]))
  expect_equal(sqrt(diag(vcov(fit))), c(treated = 1, policy_motor = 1) * tidy(fit)$std.error)
  expect_identical(glance(fit)$nobs, nobs(expected))
})

test_that("install_tool checks the sum, and its tool is then found", {
  folder <- tempfile()
  dir.create(file.path(folder, "rnncf"), recursive = TRUE)
  before <- Sys.getenv(c("RNNCF", "R_USER_DATA_DIR"))
  on.exit(do.call(Sys.setenv, as.list(before)))
  Sys.setenv(RNNCF = "", R_USER_DATA_DIR = file.path(folder, "home"))
  writeLines("#!/bin/sh", file.path(folder, "rnncf", "rnncf"))
  Sys.chmod(file.path(folder, "rnncf", "rnncf"))
  archive <- file.path(folder, "tool.tar.gz")
  processx::run("tar", c("-czf", archive, "rnncf"), wd = folder)

  expect_error(install_tool(archive), "No SHA256SUMS")
  expect_error(install_tool(archive, strrep("0", 64)), "Nothing was installed")
  expect_false(dir.exists(installed_folder()))
  writeLines(processx::run("sha256sum", "tool.tar.gz", wd = folder)$stdout, file.path(folder, "SHA256SUMS"))
  installed <- install_tool(paste0("file://", archive))
  skip_if(nzchar(system.file("tool", package = "rnncf")), "The package's own tool comes first.")
  expect_identical(find_tool(), normalizePath(installed))
})

test_that("warnings and errors become R's", {
  frame <- make_panel(letters[1:3], 1:4)
  expect_warning(quick(frame[-12, ], treated = "d"), "no row for 1 cell", class = "rnncf_warning")
  expect_error(quick(frame, treated = "dd"), "Did you mean 'd'", class = "rnncf_input_error")
  expect_error(quick(frame, treated = "d", alpa = 0.1), "Did you mean 'alpha'")
})

test_that("every command and flag reaches the tool", {
  known <- tool_commands(find_tool())
  recorder <- tempfile()
  writeLines(c("#!/bin/sh", "printf '%s\\n' \"$@\""), recorder)
  Sys.chmod(recorder)
  tool <- Sys.getenv("RNNCF")
  on.exit(Sys.setenv(RNNCF = tool))
  Sys.setenv(RNNCF = recorder)
  assign(find_tool(), known, envir = described)

  renamed <- c(predict = "predict_saved", demo = "demo_run", methods = "list_methods")
  for (command in setdiff(names(known), "describe")) {
    listed <- flags(command)
    options <- lapply(listed$kind, function(kind) if (kind == "switch") TRUE else "1")
    names(options) <- listed$argument
    run <- getExportedValue("rnncf", if (command %in% names(renamed)) renamed[[command]] else command)
    passed <- strsplit(do.call(run, c(if (!command %in% c("demo", "methods")) "file", options))$text, "\n")[[1]]
    expect_setequal(sub("^--([^=]*).*", "\\1", grep("^--", passed, value = TRUE)), names(known[[command]]))
  }
})

test_that("a missing or old tool says how to get one", {
  old <- tempfile()
  tool <- Sys.getenv("RNNCF")
  on.exit(Sys.setenv(RNNCF = tool))
  Sys.setenv(RNNCF = old)
  expect_error(list_methods(), "not found.*archive.sh", class = "rnncf_tool_error")
  writeLines(c("#!/bin/sh", "exit 2"), old)
  Sys.chmod(old)
  expect_error(list_methods(), "too old.*archive.sh", class = "rnncf_tool_error")
})

test_that("an interrupt stops the child", {
  noted <- tempfile()
  # The child notes its number, interrupts R, and would then run on.
  script <- sprintf("echo $$ > '%s'; sleep 1; kill -INT %d; exec sleep 60", noted, Sys.getpid())
  expect_identical(tryCatch(run_tool("sh", c("-c", script)), interrupt = function(condition) "stopped"), "stopped")
  expect_false(tools::pskill(as.integer(readLines(noted)), 0L))
})
