# Hands a frame to the tool, in the binary form that its FrameFile reads.

# Up to this many cells a frame goes whole, since the tool also points out unnamed columns that look like clusters.
most_cells_whole <- 1e6

# Of a large, long frame, the columns whose names occur in the options.
needed_columns <- function(frame, options) {
  headers <- tolower(trimws(names(frame)))
  roles <- lapply(options[c("unit", "time", "outcome")], function(role) tolower(names_in(role)))
  if (prod(dim(frame)) <= most_cells_whole || any(lengths(roles) == 0L) || !all(unlist(roles) %in% headers)) {
    return(frame)
  }
  given <- unlist(Filter(Negate(is.data.frame), options))
  words <- tolower(paste(c(given, names(given)), collapse = " "))
  as.data.frame(frame)[vapply(headers, grepl, TRUE, x = words, fixed = TRUE)]
}

write_frame <- function(frame, path) {
  file <- file(path, "wb")
  on.exit(close(file))
  put <- function(values) writeBin(values, file, endian = "little", useBytes = TRUE)
  put("RNNCF frame 1")
  put(dim(frame))
  for (k in seq_along(frame)) {
    put(enc2utf8(names(frame)[k]))
    lapply(column_parts(one_value_each(frame[[k]], nrow(frame))), put)
  }
}

# A column that is a list or a wide matrix has no one value for each row. It is an error only where it is used.
one_value_each <- function(values, rows) {
  if (NCOL(values) > 1L || (is.list(values) && !inherits(values, "POSIXlt"))) rep("(several values)", rows) else values
}

column_parts <- function(values) {
  if (is.numeric(values) && !inherits(values, "integer64")) {
    return(list(-1L, if (is.null(attributes(values))) as.double(values) else without_declared_missing(values)))
  }
  values <- if (is.character(values) || is.factor(values)) as.character(values) else text_of(values)
  levels <- unique(values)
  list(length(levels), text_of(levels), match(values, levels) - 1L)
}
