"""The arrays that a `direct` kernel may declare. All are in C order, and all are checked.

An array of the package's own must be as declared, or the call is a TypeError.

A *given* array comes from a variant, and its declaration names a length. If it is not as declared,
de_core/arrays.py converts it or names the mistake. So a kernel must not write to a given array,
which may be a copy.
"""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numpy as np

from de_core.arrays import FLAG, FLOAT, INDEX, index_rows, one_or_each, per_member, shaped

# SIZE and DIM are the lengths of the kernel's first array of floats, which is the population's `x`
# or `f`. The name of an earlier parameter also stands for a length: its value, or its own length.
SIZE, DIM, ANY = "SIZE", "DIM", "ANY"


class Declaration(NamedTuple):
    dtype: np.dtype[Any]
    shape: tuple[str, ...] = (ANY,)
    # For a given array, the function of de_core/arrays.py that converts it.
    convert: Callable[..., Any] = shaped
    # None arrives as an empty array.
    takes_none: bool = False
    # One number arrives as an array of length 1.
    takes_number: bool = False

    @property
    def is_given(self) -> bool:
        return set(self.shape) != {ANY}


Vector = Annotated[Any, Declaration(FLOAT)]
Matrix = Annotated[Any, Declaration(FLOAT, (ANY, ANY))]
Integers = Annotated[Any, Declaration(INDEX)]
IntegerMatrix = Annotated[Any, Declaration(INDEX, (ANY, ANY))]
FlagsOrNone = Annotated[Any, Declaration(FLAG, takes_none=True)]
Stream = Annotated[Any, Declaration(np.dtype(np.uint64))]

GivenValues = Annotated[Any, Declaration(FLOAT, (SIZE,))]
GivenRates = Annotated[Any, Declaration(FLOAT, (SIZE,), per_member, takes_number=True)]
GivenFlatRates = Annotated[Any, Declaration(FLOAT, (SIZE,), one_or_each, takes_number=True)]
GivenPoints = Annotated[Any, Declaration(FLOAT, (SIZE, DIM))]
GivenRows = Annotated[Any, Declaration(INDEX, (ANY, SIZE), index_rows)]
GivenRowsOrNone = Annotated[Any, Declaration(INDEX, (ANY, SIZE), index_rows, takes_none=True)]
GivenMask = Annotated[Any, Declaration(FLAG, (SIZE,))]
GivenMaskOrNone = Annotated[Any, Declaration(FLAG, (SIZE,), takes_none=True)]
GivenIndicesOrNone = Annotated[Any, Declaration(INDEX, (SIZE,), takes_none=True)]
