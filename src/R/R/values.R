# Turns frames and options into the tool's text, and its tables back into frames, without loss.

# Columns of results that hold the user's labels, whatever those look like.
label_columns <- c(
  "unit", "units", "donor", "time", "label", "group", "series", "level", "regime", "covariate", "variable"
)

# Values as the tool reads them.
text_of <- function(values) {
  text <- if (inherits(values, "POSIXt")) {
    is_midnight <- all(format(values, "%H%M%S") == "000000", na.rm = TRUE)
    format(values, if (is_midnight) "%Y-%m-%d" else "%Y-%m-%d %H:%M:%S%z")
  } else if (is.logical(values)) {
    tolower(values)
  } else if (is.numeric(values) && !inherits(values, "integer64")) {
    number_text(as.double(unclass(values)))
  } else {
    enc2utf8(as.character(values))
  }
  text[is.na(values)] <- ""
  text
}

# Fifteen digits where they are exact, so that 0.1 stays 0.1, and otherwise all seventeen.
number_text <- function(numbers) {
  text <- sprintf("%.15g", numbers)
  finite <- which(is.finite(numbers))
  rounded <- finite[parse_numbers(text[finite]) != numbers[finite]]
  text[rounded] <- sprintf("%.17g", numbers[rounded])
  text
}

# R's own parser can be off in the last bit, and jsonlite's is exact.
parse_numbers <- function(text) {
  text[!nzchar(text)] <- "null"
  as.double(jsonlite::parse_json(paste0("[", paste(text, collapse = ","), "]"), simplifyVector = TRUE))
}

# Factors among the covariates get words for labels, so that none is taken for a number.
write_frame <- function(frame, path, covariates) {
  quoted <- function(text) paste0("\"", gsub("\"", "\"\"", text, fixed = TRUE), "\"")
  cells <- function(values, name) {
    text <- text_of(values)
    if (is.factor(values) && tolower(name) %in% tolower(covariates)) {
      text <- sub("^([-+.0-9])", "level \\1", text)
    }
    if (is.numeric(values)) text else quoted(text)
  }
  rows <- do.call(paste, c(unname(Map(cells, frame, names(frame))), sep = ","))
  writeLines(c(paste(quoted(enc2utf8(names(frame))), collapse = ","), rows), path, useBytes = TRUE)
}

# The options as flags. The tool itself refuses an unknown one, and names the nearest.
arguments_of <- function(options, known) {
  one_flag <- function(value, name) {
    flag <- gsub("_", "-", name, fixed = TRUE)
    kind <- c(known[[flag]]$kind, "single")[1]
    if (kind == "switch") {
      if (!isTRUE(value) && !isFALSE(value)) fail("rnncf_input_error", name, " must be TRUE or FALSE.")
      return(if (value) paste0("--", flag))
    }

    text <- if (is.list(value)) vapply(value, text_of, "") else text_of(value)
    if (!is.null(names(value)) && grepl("=", c(known[[flag]]$value, "")[1], fixed = TRUE)) {
      text <- paste0(names(value), "=", text)
    }
    paste0("--", flag, "=", if (kind == "repeated") text else paste(text, collapse = ","))
  }
  options <- options[lengths(options) > 0L]
  unlist(Map(one_flag, options, names(options)), use.names = FALSE)
}

# One of the tool's tables, with the user's own values for the labels of units and periods.
read_table <- function(path, originals) {
  parsed <- function(cells, name) {
    if (!name %in% label_columns && all(grepl("^(-?(0|[1-9][0-9]*)(\\.[0-9]+)?(E[-+]?[0-9]+)?)?$", cells))) {
      return(parse_numbers(cells))
    }

    # The tool writes an apostrophe before text that a spreadsheet would run.
    cells <- sub("^'('*[-=+@\t\r])", "\\1", cells)
    values <- originals[[name]]
    places <- if (is.null(values)) NA else match(cells, trimws(text_of(values)))
    if (anyNA(places)) cells else values[places]
  }
  table <- utils::read.csv(
    path,
    colClasses = "character", na.strings = character(), check.names = FALSE, encoding = "UTF-8"
  )
  table[] <- Map(parsed, table, names(table))
  table
}
