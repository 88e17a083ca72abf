# One run of a command, from a frame and options to its results.

# How numbers in text are written, so that the tool has nothing to guess.
frame_format <- list(decimal = "point")

run_command <- function(command, data, options, class = NULL) {
  if (length(options) > 0L && (is.null(names(options)) || !all(nzchar(names(options))))) {
    fail("rnncf_input_error", "Every option needs a name, as in method = \"did\".")
  }
  call <- call_text(command, data, options)
  tool <- find_tool()
  known <- tool_commands(tool)[[command]]
  scratch <- tempfile("rnncf-")
  dir.create(scratch)
  on.exit(unlink(scratch, recursive = TRUE))

  if ("categorical" %in% names(known)) {
    options[["categorical"]] <- categorical(data, options)
  }
  for (name in names(Filter(is.data.frame, options))) {
    file <- tempfile("table-", scratch)
    write_frame(options[[name]], file)
    options[[name]] <- file
  }

  input <- NULL
  originals <- list()
  if (is.data.frame(data)) {
    input <- file.path(scratch, "data")
    write_frame(needed_columns(data, options), input)
    originals <- originals_of(data, options)
    options <- c(frame_format[setdiff(intersect(names(frame_format), names(known)), names(options))], options)
    data <- "-"
  } else if (!is.null(data)) {
    # A path that begins with a dash would be taken for a flag.
    data <- sub("^-", "./-", path.expand(data))
  }
  if ("out" %in% names(known)) {
    options[["out"]] <- path.expand(c(options[["out"]], scratch)[1])
  }

  printed <- run_tool(tool, c(command, data, arguments_of(options, known)), input, call)
  raise_warnings(printed$stderr)
  folder <- if (is.null(options[["shard"]])) c(options[["out"]], scratch)[1] else scratch
  structure(c(list(text = printed$stdout), read_results(folder, originals)), class = c(class, "rnncf_result"))
}

# The R that repeats a run. A data frame goes by the name of its argument.
call_text <- function(command, data, options) {
  literal <- function(value, name) {
    if (is.data.frame(value)) name else deparse1(if (is.object(value)) text_of(value) else value, width.cutoff = 500L)
  }
  options <- options[lengths(options) > 0L]
  named <- sprintf("%s = %s", names(options), unlist(Map(literal, options, names(options))))
  words <- c(if (!is.null(data)) literal(data, "data"), named)
  renamed <- c(predict = "predict_saved", demo = "demo_run", methods = "list_methods")
  sprintf("rnncf::%s(%s)", if (command %in% names(renamed)) renamed[[command]] else command, toString(words))
}

# The covariates that the user or their frames call categories.
categorical <- function(data, options) {
  by_unit <- Find(is.data.frame, options[c("covariates_file", "covariates")])
  covariates <- if (!is.data.frame(options[["covariates"]])) tolower(names_in(options[["covariates"]]))
  offered <- setdiff(tolower(names(by_unit)), tolower(unlist(options[c("unit", "weights", "cluster", "by")])))
  if (!any(covariates %in% offered)) {
    covariates <- c(covariates, offered)
  }
  coded <- c(if (is.data.frame(data)) categories_of(data), categories_of(by_unit))
  c(names_in(options[["categorical"]]), coded[tolower(coded) %in% covariates])
}

# By column of the results: the user's values.
originals_of <- function(frame, options) {
  values_of <- function(name) {
    column <- match(tolower(paste(name, collapse = ",")), tolower(names(frame)))
    if (!is.na(column)) unique(frame[[column]])
  }
  units <- values_of(options[["unit"]])
  keys <- sapply(names_in(options[["by"]]), values_of, simplify = FALSE)
  times <- values_of(options[["time"]])
  c(keys, list(unit = units, donor = units, time = times, cohort = times))
}

raise_warnings <- function(printed) {
  lines <- strsplit(printed, "\n", fixed = TRUE)[[1]]
  for (line in lines[startsWith(lines, "warning: ")]) {
    warning(warningCondition(sub("^warning: ", "", line), class = "rnncf_warning"))
  }
}

# The files that the run lists as its own. The folder may hold others.
read_results <- function(folder, originals) {
  listing <- file.path(folder, ".rnncf-files")
  files <- if (file.exists(listing)) readLines(listing, warn = FALSE)[-1] else character()
  read_all <- function(pattern, read) {
    chosen <- grep(pattern, files, value = TRUE)
    contents <- lapply(file.path(folder, chosen), read)
    names(contents) <- sub("\\.[a-z]+$", "", basename(chosen))
    contents
  }
  read_json <- function(path) jsonlite::parse_json(read_text(path), simplifyVector = TRUE)
  list(
    summary = read_all("^summary\\.json$", read_json)$summary,
    tables = read_all("^[^/]+\\.csv$", function(path) read_table(path, originals)),
    figures = read_all("\\.png$", function(path) readBin(path, "raw", file.size(path))),
    report = read_all("^report\\.html$", read_text)$report
  )
}
