"""What can go wrong."""


class InputError(ValueError):
    """The data or the options are at fault. The message says how."""


class ToolError(RuntimeError):
    """The rnncf tool is missing or too old, or it failed."""


class RnncfWarning(UserWarning):
    """Something was assumed, left out or filled in."""
