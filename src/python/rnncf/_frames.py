"""Hands a frame to the tool, in the binary form that its FrameFile reads."""

import struct
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import _values

MARK = b"RNNCF frame 1\0"

# Up to this many cells a frame goes whole, since the tool also points out unnamed columns that look like clusters.
MOST_CELLS_WHOLE = 1_000_000

# Beyond this, a double no longer tells whole numbers apart.
LARGEST_EXACT = 10**15


def needed(frame: pd.DataFrame, options: Mapping[str, object]) -> pd.DataFrame:
    """Of a large, long frame, the columns whose names occur in the options."""
    headers = [str(name).strip().lower() for name in frame.columns]
    roles = [_values.names_in(options.get(role)) for role in ("unit", "time", "outcome")]
    is_long = all(names and all(name.lower() in headers for name in names) for names in roles)
    if frame.size <= MOST_CELLS_WHOLE or not is_long:
        return frame
    given = [value for value in options.values() if not _values.is_table(value)]
    words = " ".join(text for value in given for text in _values.listed(value)).lower()
    return frame.loc[:, [name in words for name in headers]]


def to_bytes(frame: pd.DataFrame) -> bytes:
    parts = [MARK, struct.pack("<2i", *frame.shape)]
    for name, column in frame.items():
        parts += [_text(name), *_column(column)]
    return b"".join(parts)


def _text(value: object) -> bytes:
    return _values.text_of(value).replace("\0", "\ufffd").encode("utf-8", "replace") + b"\0"


def _column(column: "pd.Series[Any]") -> Iterator[bytes]:
    is_whole = pd.api.types.is_integer_dtype(column) and column.dropna().between(-LARGEST_EXACT, LARGEST_EXACT).all()
    if is_whole or pd.api.types.is_float_dtype(column):
        yield struct.pack("<i", -1)
        yield column.to_numpy(dtype="<f8", na_value=np.nan).tobytes()
        return

    # Objects of several kinds may be equal and differ as text, as 1 and True do, or have no hash.
    is_mixed = column.dtype == object and pd.api.types.infer_dtype(column) != "string"
    places, levels = pd.factorize(column.map(_values.text_of) if is_mixed else column)
    yield struct.pack("<i", len(levels) + 1)
    yield from (_text(level) for level in [None, *levels])
    yield (places + 1).astype("<i4").tobytes()
