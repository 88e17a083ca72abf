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

# A column that is a list or a wide matrix has no one value for each row. It is an error only where it is used.
write_frame <- function(frame, path) {
  file <- file(path, "wb")
  on.exit(close(file))
  put <- function(values) writeBin(values, file, endian = "little", useBytes = TRUE)
  put("RNNCF frame 1")
  put(dim(frame))
  for (k in seq_along(frame)) {
    values <- frame[[k]]
    if (NCOL(values) > 1L || (is.list(values) && !inherits(values, "POSIXlt"))) {
      values <- rep("(several values)", nrow(frame))
    }
    put(enc2utf8(names(frame)[k]))
    if (is.numeric(values) && !inherits(values, "integer64")) {
      put(-1L)
      put(if (is.object(values)) as.vector(without_declared_missing(values)) else as.double(values))
    } else {
      values <- if (is.character(values) || is.factor(values)) as.character(values) else text_of(values)
      levels <- unique(values)
      put(length(levels))
      put(text_of(levels))
      put(match(values, levels) - 1L)
    }
  }
}
