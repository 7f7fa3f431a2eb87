"""Making a caller's arrays safe to give to a kernel, which checks neither shapes nor types."""

from operator import attrgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from de_core.checks import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]

FLOAT, INDEX, FLAG = np.dtype(np.float64), np.dtype(np.int64), np.dtype(bool)
_WANTED = {"f": "real numbers", "i": "whole numbers", "b": "true or false"}
# These run several times a generation, and a look-up in NumPy's module is slow.
_asarray, _ndarray = np.asarray, np.ndarray


def read_only(attribute: str) -> Any:
    """A property that gives this attribute, in half the time of one written as a method."""
    return property(attrgetter(attribute))


def shaped(name: str, value: Any, shape: tuple[int, ...], kind: Any = FLOAT) -> Any:
    """The value as an array of this shape and type, in C order."""
    if type(value) is _ndarray and value.dtype is kind and value.shape == shape:
        return _asarray(value, None, "C")
    array = converted(name, value, kind)
    if array.shape != shape:
        raise InputError(f"{name} has shape {array.shape}, not {shape}")
    return array


def one_or_each(name: str, value: Any, shape: tuple[int], kind: Any) -> Floats:
    """One number for each member, or an array of the one number for all."""
    array = converted(name, value, kind)
    return array.reshape(1) if array.ndim == 0 else shaped(name, array, shape)


def per_member(name: str, value: Any, shape: tuple[int], kind: Any) -> Floats:
    """As `one_or_each`, but a column such as `F[:, None]` will do too."""
    array = converted(name, value, kind)
    return one_or_each(name, array.ravel() if array.size == shape[0] else array, shape, kind)


def index_rows(name: str, rows: Any, size: int) -> Indices:
    """Rows of `size` indices each. A row that is one index stands for copies of it."""
    try:
        array = _asarray(rows, None, "C")
        if array.dtype is INDEX and array.shape[1:] == (size,):
            # Beside index arrays, NumPy has turned a mask into the indices 0 and 1.
            for row in () if array is rows else rows:
                if type(row) is not _ndarray or row.dtype is FLAG:
                    break
            else:
                return array
    except ValueError:  # The rows differ in length.
        pass
    if not np.iterable(rows):
        raise InputError(f"{name} must be a list of index arrays, not {rows!r:.60}")
    arrays = [converted(name, row, INDEX) for row in rows]
    for row in arrays:
        if row.shape not in ((), (size,)):
            raise InputError(f"{name} holds an array of shape {row.shape}, not ({size},)")
    return np.array([np.broadcast_to(row, size) for row in arrays], INDEX).reshape(-1, size)


def converted(name: str, value: Any, kind: Any) -> Any:
    """NumPy alone would cut 2.7 to 2, read None as NaN, and take a mask for indices."""
    if type(value) is _ndarray and value.dtype is kind:
        return _asarray(value, None, "C")
    kind = np.dtype(kind)
    try:
        given = _asarray(value)
        if given.dtype is kind or (kind is FLOAT and given.dtype.kind in "fiub"):
            return _asarray(given, kind, "C")
        if given.dtype.kind == "O":
            given = np.array([float(item) for item in given.flat]).reshape(given.shape)
        if given.dtype.kind in ("fiu" if kind is INDEX else "fiub"):
            with np.errstate(invalid="ignore"):
                array = _asarray(given, kind, "C")
            if kind is FLOAT or (array == given).all():
                return array
    except (TypeError, ValueError, OverflowError):
        pass
    shown = " ".join(repr(value).split())
    raise InputError(f"{name} must hold {_WANTED[kind.kind]}, not {shown:.60}")
