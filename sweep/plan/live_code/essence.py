"""Leaving out of an object's identity what its pickle holds by accident.

An object that is missed here only gets a new id needlessly. It never gets another's.
"""

import contextlib
import copy
import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from sweep.plan.modules.origins import is_own


def without_addresses(subject: Any) -> tuple[Any, ...] | None:
    """Its content, if its pickle would hold memory addresses or uninitialised bytes."""
    kind = type(subject)
    if kind is np.ndarray and (names := subject.dtype.names):
        padded = sum(subject.dtype[name].itemsize for name in names) < subject.itemsize
        return ("records", {name: subject[name].copy() for name in names}) if padded else None
    if _is_a(kind, "torch.storage", "TypedStorage"):
        return "typed storage", str(subject.dtype), subject._untyped_storage
    if _is_a(kind, "torch.storage", "UntypedStorage"):
        torch = sys.modules["torch"]
        return "storage", torch.empty(0, dtype=torch.uint8).set_(subject.cpu()).numpy().tobytes()
    is_intrinsic = _is_a(kind, "numba.core.extending", "_Intrinsic")
    if is_intrinsic and subject.__module__.startswith("de_core."):
        return subject.__module__, subject.__qualname__  # Its pickle holds a random number.
    if _is_a(kind, "scipy.spatial._ckdtree", "cKDTree"):
        return kind, subject.__getstate__()[1:], getattr(subject, "__dict__", None)
    return None


def without_history(
    subject: Any, reduction: tuple[Any, ...], digest: Callable[[Any], bytes]
) -> tuple[Any, ...]:
    """Its reduction, as it was before the object was first used."""
    kind = type(subject)
    if kind.__module__.startswith("sklearn.neighbors") and hasattr(subject, "reset_n_calls"):
        make, arguments, state = reduction  # A tree counts its trims, leaves, splits and calls.
        return make, arguments, (*state[:7], 0, 0, 0, 0, *state[11:])
    if kind is functools.partial:  # A mere look at its attributes turns None into {}.
        make, arguments, (*state, attributes) = reduction
        return make, arguments, (*state, attributes or None)
    state = reduction[2] if len(reduction) > 2 else None
    if not isinstance(state, dict) or not is_own(sys.modules.get(kind.__module__)):
        return reduction
    cached = [
        n for n in state if isinstance(getattr(kind, str(n), None), functools.cached_property)
    ]
    if cached:
        with contextlib.suppress(Exception):
            unused = copy.copy(subject)
            for name in cached:
                delattr(unused, name)
            # A value that was assigned, or has gone stale, does decide results.
            if all(digest(getattr(unused, name)) == digest(state[name]) for name in cached):
                rest = {name: value for name, value in state.items() if name not in cached}
                return *reduction[:2], rest or None, *reduction[3:]
    return reduction


def _is_a(kind: type, module: str, name: str) -> bool:
    return module in sys.modules and issubclass(kind, getattr(sys.modules[module], name))
