# Finds the tool and runs it, without a shell.

# The version of 'rnncf describe' that this package needs.
interface <- 1L

bad_input <- 2L

# Windows holds no longer variable in an environment.
longest_call <- 32000L

how_to_get <- paste(
  "Install a package that holds it, or give install_tool() an archive from scripts/archive.sh in the",
  "RnnCounterfactual repository. Or put the tool's folder on the PATH, or set RNNCF to the program."
)

described <- new.env()

fail <- function(class, ...) {
  stop(errorCondition(paste0(...), class = c(class, "rnncf_error")))
}

program_name <- function() if (.Platform$OS.type == "windows") "rnncf.exe" else "rnncf"

# The words that start the tool: the one in RNNCF, the package's own, install_tool()'s, or the one on the PATH.
find_tool <- function() {
  named <- Sys.getenv("RNNCF")
  if (endsWith(named, ".dll") && file.exists(named)) {
    return(c("dotnet", named))
  }
  own <- file.path(c(file.path(system.file(package = "rnncf"), "tool"), installed_folder()), program_name())
  named <- c(named[nzchar(named)], own[file.exists(own)], "rnncf")[1]
  path <- if (is_program_path(named)) normalizePath(named) else unname(Sys.which(named))
  if (!nzchar(path)) {
    fail("rnncf_tool_error", "The rnncf tool was not found as '", named, "'. ", how_to_get)
  }
  path
}

is_program_path <- function(path) {
  basename(path) != path && utils::file_test("-x", path)
}

# Each command's flags, as the tool describes them.
tool_commands <- function(tool) {
  program <- tool[length(tool)]
  if (is.null(described[[program]])) {
    description <- tryCatch(
      jsonlite::parse_json(run_tool(tool, "describe")$stdout),
      rnncf_input_error = function(condition) list(interface = 0L)
    )
    if (description$interface < interface) {
      fail("rnncf_tool_error", "The rnncf tool at '", program, "' is too old for this package. ", how_to_get)
    }
    described[[program]] <- description$commands
  }
  described[[program]]
}

# The tool's standard output and standard error. On an interrupt, the child is stopped. The tool words its
# messages for R, and prints `call` as the line that reproduces the run.
run_tool <- function(tool, arguments, input = NULL, call = "") {
  streams <- c(stdout = tempfile(), stderr = tempfile())
  child <- processx::process$new(
    tool[1], as_bytes(c(tool[-1], arguments)),
    stdin = input, stdout = streams[["stdout"]], stderr = streams[["stderr"]],
    env = c("current", RNNCF_CALLER = "r", RNNCF_CALL = if (nchar(call, "bytes") < longest_call) as_bytes(call) else "")
  )
  on.exit({
    child$kill()
    unlink(streams)
  })
  child$wait()

  printed <- lapply(streams, read_text)
  status <- child$get_exit_status()
  if (status == bad_input) {
    fail("rnncf_input_error", trimws(sub("^(.*\n)?error: ", "", printed$stderr)))
  }
  if (status != 0L) {
    fail("rnncf_tool_error", "rnncf ended with code ", status, ". ", printed$stderr)
  }
  printed
}

# The tool reads its arguments as UTF-8 whatever R's locale is, so they must not be translated.
as_bytes <- function(text) {
  text <- enc2utf8(text)
  Encoding(text) <- "unknown"
  text
}

read_text <- function(path) {
  paste(readLines(path, encoding = "UTF-8", warn = FALSE), collapse = "\n")
}
