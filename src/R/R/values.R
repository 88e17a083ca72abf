# Turns options into the tool's text, and its tables back into frames, without loss.

# Columns of results that hold the user's labels, whatever those look like.
label_columns <- c(
  "unit", "units", "donor", "time", "label", "group", "series", "level", "regime", "covariate", "variable", "outcome"
)

# Columns of results that hold only numbers, and may be long.
measure_columns <- c("observed", "counterfactual", "effect", "lower", "upper", "p_value", "se")

# Values as the tool reads them.
text_of <- function(values) {
  text <- if (inherits(values, "POSIXt")) {
    is_midnight <- all(format(values, "%H%M%S") == "000000", na.rm = TRUE)
    format(values, if (is_midnight) "%Y-%m-%d" else "%Y-%m-%d %H:%M:%S%z")
  } else if (is.logical(values)) {
    tolower(values)
  } else if (is.integer(values) && !is.object(values)) {
    as.character(values)
  } else if (is.numeric(values) && !inherits(values, "integer64")) {
    number_text(without_declared_missing(values))
  } else {
    enc2utf8(as.character(values))
  }
  text[is.na(values) | text == "NA" & is.numeric(values)] <- ""
  text
}

# haven keeps SPSS's missing values in the data, and R sees them as missing only while haven is loaded.
without_declared_missing <- function(values) {
  numbers <- as.double(unclass(values))
  range <- c(attr(values, "na_range"), Inf, -Inf)
  numbers[numbers %in% attr(values, "na_values") | numbers >= range[1] & numbers <= range[2]] <- NA
  numbers
}

# Factors, and numbers that all have a value label.
categories_of <- function(frame) {
  is_category <- function(values) {
    codes <- attr(values, "labels", exact = TRUE)
    is.factor(values) || (is.numeric(values) && is.numeric(codes) &&
                            all(without_declared_missing(values) %in% c(codes, NA)))
  }
  names(Filter(is_category, as.list(frame)))
}

# The columns that an option names, in a vector or with commas.
names_in <- function(value) trimws(unlist(strsplit(as.character(value), ",", fixed = TRUE)))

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
    if (name %in% measure_columns && !any(grepl("[^-+.0-9E]", cells, perl = TRUE))) {
      return(parse_numbers(cells))
    }
    distinct <- unique(cells)
    restored(distinct, name)[match(cells, distinct)]
  }
  restored <- function(cells, name) {
    values <- originals[[name]]
    is_whole_key <- name %in% c("unit", "donor", "time") && all(grepl("^(0|-?[1-9][0-9]{0,14})$", cells))
    may_be_number <- is.null(values) && (is_whole_key || !name %in% label_columns)
    if (may_be_number && all(grepl("^(-?(0|[1-9][0-9]*)(\\.[0-9]+)?(E[-+]?[0-9]+)?)?$", cells))) {
      return(parse_numbers(cells))
    }

    # The tool writes an apostrophe before text that a spreadsheet would run.
    cells <- sub("^'('*[-=+@\t\r])", "\\1", cells)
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
