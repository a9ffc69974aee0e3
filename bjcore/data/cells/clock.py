"""Take the time of day off timestamps, leaving few distinct days and few distinct times."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bjcore.arrays import Flags, Ints
from bjcore.data.cells.column import Column, whole_numbers
from bjcore.data.cells.patterns import as_bytes, matching
from bjcore.timeindex.days import HOUR

# Hours ahead of UTC. Only differences within a file matter, so a name that several zones share
# stands for the one that has summer time.
_ZONE_NAMES = {
    -10: "hst",
    -9: "akst hdt",
    -8: "pst akdt pt",
    -7: "mst pdt mt",
    -6: "cst mdt ct",
    -5: "est cdt et cot pet",
    -4: "ast edt clt",
    -3.5: "nst",
    -3: "adt brt art clst",
    -2.5: "ndt",
    -2: "brst",
    0: "z ut utc gmt wet",
    1: "cet mez met bst west wat",
    2: "cest mesz mest eet sast cat",
    3: "eest msk eat trt idt",
    4: "gst",
    5: "pkt",
    5.5: "ist",
    7: "ict wib",
    8: "awst sgt hkt pht myt",
    9: "jst kst",
    9.5: "acst",
    10: "aest aet",
    10.5: "acdt",
    11: "aedt",
    12: "nzst nzt",
    13: "nzdt",
}
_AHEAD = {name: int(hours * HOUR) for hours, own in _ZONE_NAMES.items() for name in own.split()}
_NAME = r"z|utc|mes?z|msk|wib|[a-z]{1,4}t|[a-z]+/[a-z_/]+"
_OFFSET = r"(?:utc|gmt)?\s?(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?"
ZONE = rf"\(?(?:(?P<zone>{_NAME})|{_OFFSET}(?:\s?[(\[]?[a-z][a-z_/ ]+\]?)?)\)?"
_TIME = (
    r"(?i)^(?:[t\s](?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    rf"\s?(?:(?P<half>[ap])\.?m\.?)?\s?(?:{ZONE})?)?$"
)


@dataclass(frozen=True, eq=False)
class Times:
    """Each text's day, its seconds since midnight as written, and its seconds ahead of UTC.

    A text with no time has 0 for both. `valid` is false where a time cannot be read.
    """

    days: Column
    seconds: Ints
    offsets: Ints
    valid: Flags


def split_times(texts: pa.Array) -> Times:
    """Read the times of day, and leave the days as text."""
    days, times = _cut_before_hour(texts)
    found = pc.extract_regex(times.texts, _TIME)
    hour, minute, second, hours, minutes = (
        whole_numbers(found.field(part))
        for part in ("hour", "minute", "second", "hours", "minutes")
    )
    half = found.field("half").fill_null("")
    valid = found.is_valid().to_numpy(zero_copy_only=False)
    valid = valid & (hour <= 24) & (minute < 60) & (second <= 60)
    hour = np.where(matching(half, "[ap]"), hour % 12, hour) + 12 * matching(half, "p")
    sign = np.where(matching(found.field("sign").fill_null(""), "-"), -1, 1)
    seconds, offsets = hour * HOUR + minute * 60 + second, sign * (hours * HOUR + minutes * 60)
    offsets = offsets + _named_offsets(found.field("zone"))
    return Times(days, seconds[times.codes], offsets[times.codes], valid[times.codes])


def _named_offsets(zones: pa.Array) -> Ints:
    names = pc.utf8_lower(zones.fill_null("")).dictionary_encode()
    used, ahead = names.dictionary.to_pylist(), dict(_AHEAD)
    if "gmt" in used or "idt" in used:  # then IST is Ireland's or Israel's, not India's
        ahead["ist"] = HOUR if "gmt" in used else 2 * HOUR
    return np.asarray(np.take([ahead.get(name, 0) for name in used], names.indices), np.int64)


def _cut_before_hour(texts: pa.Array) -> tuple[Column, Column]:
    """Cut at the space or T before the hour, by bytes: a regular expression is far slower."""
    colons = pc.find_substring(texts, ":").to_numpy()
    if not (colons > 2).any():
        rows = np.arange(len(texts))
        return Column(texts, rows), Column(pa.array([""]), np.zeros_like(rows))
    letters, edges = as_bytes(texts)
    is_gap = np.isin(np.arange(256), list(b"Tt "))
    cuts = np.repeat(edges, 2)[1:]
    for back in (3, 2):  # an hour of two digits, or of one
        place = edges[:-1] + colons - back
        np.copyto(cuts[1::2], place, where=(colons > back) & is_gap[letters[place.clip(0)]])
    pieces = pa.StringArray.from_buffers(2 * len(texts), pa.py_buffer(cuts), pa.py_buffer(letters))
    both = Column(pieces, np.arange(len(pieces), dtype=np.int32)).distinct()
    return both.take(np.arange(0, len(both), 2)), both.take(np.arange(1, len(both), 2))
