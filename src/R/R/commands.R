# A function for each command of the tool. Three are renamed, so that they hide nothing of R's own.

# Without an argument of its own, R would take `out` for `outcome`.
estimate <- function(data, unit = NULL, time = NULL, outcome, treated = NULL, ..., out = NULL) {
  options <- list(unit = unit, time = time, outcome = outcome, treated = treated, ..., out = out)
  with_effects(run_command("estimate", data, options, c("rnncf_estimate", "rnncf_model")))
}

predict_saved <- function(data, ..., model) {
  with_effects(run_command("predict", data, list(model = path.expand(model), ...), c("rnncf_estimate", "rnncf_model")))
}

train <- function(data, ..., model) run_command("train", data, list(model = path.expand(model), ...))

design <- function(data, ...) run_command("design", data, list(...))

backtest <- function(data, ...) run_command("backtest", data, list(...))

regress <- function(data, ...) {
  result <- run_command("regress", data, list(...))
  if (!is.null(result$tables[["regression"]])) class(result) <- c("rnncf_regression", "rnncf_model", class(result))
  result
}

bounds <- function(data, ...) run_command("bounds", data, list(...))

reconcile <- function(data, ...) run_command("reconcile", data, list(...))

response <- function(data, ...) run_command("response", data, list(...))

rdd <- function(data, ...) run_command("rdd", data, list(...))

inspect <- function(data, ...) run_command("inspect", data, list(...))

study <- function(name, ...) run_command("study", name, list(...))

demo_run <- function(...) run_command("demo", NULL, list(...))

list_methods <- function(...) run_command("methods", NULL, list(...))

flags <- function(command) {
  known <- tool_commands(find_tool())
  if (!command %in% names(known)) {
    fail("rnncf_input_error", "There is no command '", command, "'. Available: ", toString(names(known)), ".")
  }
  field <- function(name) unname(vapply(known[[command]], function(flag) c(flag[[name]], "")[1], ""))
  arguments <- gsub("-", "_", names(known[[command]]), fixed = TRUE)
  data.frame(argument = arguments, kind = field("kind"), value = field("value"), help = field("help"))
}

with_effects <- function(result) {
  result$att <- result$summary$estimates$att[1]
  result$effects <- result$tables$effects
  result$counterfactual <- result$tables$counterfactual
  result
}
