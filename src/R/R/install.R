# Installs the tool from an archive, for a package that came without it.

installed_folder <- function() file.path(tools::R_user_dir("rnncf"), utils::packageVersion("rnncf"))

install_tool <- function(archive, sha256 = NULL) {
  dir.create(dirname(installed_folder()), recursive = TRUE, showWarnings = FALSE)
  scratch <- tempfile("unpacking-", dirname(installed_folder()))
  dir.create(scratch)
  on.exit(unlink(scratch, recursive = TRUE))

  expected <- tolower(if (is.null(sha256)) listed_sum(archive, scratch) else sha256)
  file <- fetched(archive, scratch)
  found <- sha256_of(file)
  if (!identical(found, expected)) {
    fail("rnncf_tool_error", "The archive's SHA-256 is ", found, ", and not ", expected, ". Nothing was installed.")
  }

  utils::untar(file, exdir = scratch)
  if (!file.exists(file.path(scratch, "rnncf", program_name()))) {
    fail("rnncf_tool_error", "'", archive, "' holds no rnncf/", program_name(), ". Take the archive for this system.")
  }
  unlink(installed_folder(), recursive = TRUE)
  file.rename(file.path(scratch, "rnncf"), installed_folder())
  invisible(file.path(installed_folder(), program_name()))
}

# A local path for a path or an address.
fetched <- function(source, folder) {
  unreadable <- function(condition = NULL) fail("rnncf_tool_error", "Cannot read '", source, "'.")
  if (!grepl("^(https?|file)://", source)) {
    return(if (file.exists(source)) path.expand(source) else unreadable())
  }

  # R's own limit of a minute is too short for the full archive.
  patience <- options(timeout = max(3600, getOption("timeout")))
  on.exit(options(patience))
  file <- tempfile("download-", folder, ".tar.gz")
  tryCatch(utils::download.file(source, file, mode = "wb", quiet = TRUE), error = unreadable, warning = unreadable)
  file
}

# The archive's line in the SHA256SUMS beside it.
listed_sum <- function(archive, folder) {
  listing <- sub("[^/\\\\]*$", "SHA256SUMS", archive)
  lines <- tryCatch(readLines(fetched(listing, folder), warn = FALSE), error = function(condition) character())
  own <- lines[sub("^\\S+ [ *]", "", lines) == basename(archive)]
  if (length(own) != 1L) {
    fail("rnncf_tool_error", "No SHA256SUMS beside '", archive, "' lists it. Give its checksum as sha256.")
  }
  sub(" .*", "", own)
}

# R has its own only from version 4.5 on.
sha256_of <- function(file) {
  own <- get0("sha256sum", asNamespace("tools"))
  if (!is.null(own)) {
    return(unname(own(file)))
  }
  commands <- list(c("sha256sum", file), c("shasum", "-a", "256", file), c("certutil", "-hashfile", file, "SHA256"))
  command <- Find(function(words) nzchar(Sys.which(words[1])), commands)
  if (is.null(command)) {
    fail("rnncf_tool_error", "Checking the archive needs R 4.5, or one of sha256sum, shasum and certutil.")
  }
  printed <- processx::run(command[1], command[-1])$stdout
  tolower(regmatches(printed, regexpr("[0-9a-fA-F]{64}", printed)))
}
