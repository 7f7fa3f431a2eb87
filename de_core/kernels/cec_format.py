"""The rows of the tables that define a CEC function.

A function blends components; a component adds up parts; a part applies a base function to terms;
a term is a sum over entries of a rotation. `start` and `end` give a range in the next table.

The rotations are shuffled blocks, so many terms sum over the same columns. `grouped` lists such
terms of a part together, for a kernel that loads each coordinate once for all of them.
"""

from typing import Any

import numpy as np


def _record(whole: str, real: str) -> np.dtype[Any]:
    fields = [(name, "u4") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields, align=True)


COMPONENT = _record("start end", "scale sigma height bias")
PART = _record("start end kind", "scale offset")
TERM = _record("start end", "constant")
ENTRY = _record("column", "value")

# The kernel has room for so many. No competition's function has more.
MOST_COMPONENTS = 10

GROUP_SIZE = 4
# A group of fewer terms repeats its last. `places` are the terms' positions in their part.
GROUP = np.dtype(
    [*((name, "u4") for name in ("start", "end", "part", "size")), ("places", "u4", GROUP_SIZE)]
)
GROUP_ENTRY = np.dtype([("column", "u8"), ("values", "f8", GROUP_SIZE)])


def grouped(parts: Any, terms: Any, entries: Any) -> tuple[Any, Any]:
    """The groups, in the order of their parts, and their entries."""
    columns, starts, ends = entries["column"].copy(), terms["start"].tolist(), terms["end"].tolist()
    rows, firsts, end = [], [], 0
    for number, (first, last) in enumerate(parts[["start", "end"]].tolist()):
        alike: dict[bytes, list[int]] = {}
        for term in range(first, last):
            alike.setdefault(columns[starts[term] : ends[term]].tobytes(), []).append(term)
        # In order of length, so that the CPU can foresee where each loop ends.
        for _, same in sorted(alike.items(), key=lambda item: len(item[0])):
            for k in range(0, len(same), GROUP_SIZE):
                own = same[k : k + GROUP_SIZE]
                padded = own + own[-1:] * (GROUP_SIZE - len(own))
                start, end = end, end + ends[own[0]] - starts[own[0]]
                rows.append((start, end, number, len(own), [term - first for term in padded]))
                firsts.append([starts[term] - start for term in padded])
    groups, shared = np.array(rows, GROUP), np.zeros(end, GROUP_ENTRY)
    sources = np.repeat(firsts, groups["end"] - groups["start"], axis=0) + np.arange(end)[:, None]
    shared["column"], shared["values"] = columns[sources[:, 0]], entries["value"][sources]
    return groups, shared
