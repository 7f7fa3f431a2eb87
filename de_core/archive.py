"""The archive of JADE and its descendants."""

from typing import TYPE_CHECKING

import numpy as np

from de_core import checks, kernels
from de_core.arrays import Floats, read_only
from de_core.checks import InputError

if TYPE_CHECKING:
    from de_core.population import Population


class Archive:
    """Parents that their trials have beaten. They are kept to give a wider choice of differences.

    dim: the number of coordinates of a point.
    x: the points that it holds.
    size: how many points it holds.
    """

    def __init__(self, dim: int) -> None:
        self._dim = checks.whole("an archive's dim", dim, low=1)
        self._rows = np.zeros((0, self._dim))
        self._stored = 0

    @property
    def x(self) -> Floats:
        return self._rows[: self._stored]

    size: int = read_only("_stored")

    def add_beaten(self, pop: "Population", values: Floats, capacity: int) -> None:
        """Add the members whose trials have strictly better `values`. Call it before selection.

        Points are then dropped at random, until at most `capacity` are left.
        """
        if values is pop._selected:
            pop._refuse_after_selection("add_beaten")
        if self._dim != pop._dim:
            raise unsuitable(self, pop)
        if type(capacity) is not int or capacity < 0:
            capacity = checks.whole("capacity", capacity, low=0)
        if (needed := self._stored + pop._size) > len(self._rows):
            # Growing is slow, and rows take no memory until they are written.
            rows = np.zeros((needed + min(capacity, 4 * pop._size), self._dim))
            rows[: self._stored] = self.x
            self._rows = rows
        self._stored = kernels.pbest.archive_beaten(
            pop._stream, pop._x, pop._f, values, self._rows, self._stored, capacity, pop._scratch
        )


def unsuitable(archive: object, pop: "Population") -> InputError:
    if isinstance(archive, Archive):
        return InputError(f"the archive is for points of {archive._dim} coordinates, not {pop.dim}")
    return InputError(f"archive must be an Archive, not {type(archive).__name__}")
