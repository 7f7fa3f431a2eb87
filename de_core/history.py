"""What the loop remembers of the values it has seen."""

import bisect
import math
from collections.abc import Sequence

import numpy as np

from de_core import kernels
from de_core.population import Floats

# Twenty points a decade, the same for every run, so that curves line up without interpolation.
_CHECKPOINTS = [*sorted({round(10 ** (k / 20)) for k in range(20 * 13)}), 2**63 - 1]
_CHECKPOINT_ARRAY = np.array(_CHECKPOINTS)
# COCO's standard targets on the error: five a decade, from 1e2 down to 1e-8. Twelve digits, so
# that they are the same whatever the last bits of a CPU's power.
TARGETS = tuple(float(f"{10 ** (2 - k / 5):.12g}") for k in range(51))
_LEVELS = np.array([*TARGETS, math.nan])


class History:
    """The count of evaluations, the best point, the first hits of targets, and the curves."""

    def __init__(
        self,
        first_point: Floats,
        target: float | None,
        optimum: float | None,
        every: int | None,
        at: Sequence[int] = (),
    ) -> None:
        """The best value is recorded after each multiple of `every`, and the rising counts `at`."""
        self.evals = 0
        self.nonfinite = 0
        self.best_f = math.inf
        self.best_x = first_point.copy()
        self.evals_to_target: int | None = None
        self._target = -math.inf if target is None else target
        self._optimum = float(optimum or 0.0)
        self._curve = np.zeros(len(_CHECKPOINTS))
        self._passed = 0
        self._next_checkpoint = _CHECKPOINTS[0]
        self._every = every
        self._records: list[float] = []
        self._at = at
        self._records_at: list[float] = []
        self._hits = None if optimum is None else np.empty(len(TARGETS), np.int64)
        self._reached = 0
        self._next_level = math.nan if optimum is None else TARGETS[0]

    def record(self, points: Floats, values: Floats) -> None:
        """Take note of evaluations, in order. Values that are not finite become +inf in place.

        `values` must be a contiguous array of doubles, as every `Function` returns.
        """
        least, nonfinite = kernels.selection.screen(values, self.best_f, self.best_x, points)
        self.nonfinite += nonfinite
        before = self.evals
        self.evals = before + len(values)
        if self.evals >= self._next_checkpoint:
            self._extend_curve(values, before)
        if least < self.best_f:
            self.best_f = least
            if least - self._optimum <= self._next_level:
                self._reached = kernels.records.note_hits(
                    values, self._optimum, _LEVELS, self._reached, before, self._hits
                )
                self._next_level = _LEVELS.item(self._reached)
            if least - self._optimum <= self._target and self.evals_to_target is None:
                hits = values - self._optimum <= self._target
                self.evals_to_target = before + int(hits.argmax()) + 1

    def up_to_target(self, values: Floats) -> int:
        """How many of these values it takes to reach the target; all, if none does."""
        hits = np.isfinite(values) & (values - self._optimum <= self._target)
        return int(hits.argmax()) + 1 if hits.any() else len(values)

    def curve(self) -> tuple[list[int], list[float]]:
        """The best value after each checkpoint's number of evaluations, and after the last."""
        evals = _CHECKPOINTS[: self._passed]
        best = self._curve[: self._passed].tolist()
        if evals[-1] == self.evals:
            return evals, best
        return [*evals, self.evals], [*best, self.best_f]

    def hits(self) -> list[int] | None:
        """The evaluation that first reached each of `TARGETS`, as far as they were reached."""
        return None if self._hits is None else self._hits[: self._reached].tolist()

    def records(self) -> list[float] | None:
        """The best value after each multiple of `every` evaluations."""
        return self._records.copy() if self._every else None

    def records_at(self) -> list[float] | None:
        """The best value after each of the counts `at`. Those still ahead have the best so far."""
        if not self._at:
            return None
        return self._records_at + [self.best_f] * (len(self._at) - len(self._records_at))

    def _extend_curve(self, values: Floats, before: int) -> None:
        self._passed = kernels.records.note_curve(
            values, self.best_f, _CHECKPOINT_ARRAY, self._passed, before, self._curve
        )
        self._next_checkpoint = _CHECKPOINTS[self._passed]
        if not (self._every or self._at):
            return
        best = np.minimum(np.minimum.accumulate(values), self.best_f)
        passed = bisect.bisect_right(self._at, self.evals)
        for count in self._at[len(self._records_at) : passed]:
            self._records_at.append(best.item(count - before - 1))
        if passed < len(self._at):
            self._next_checkpoint = min(self._next_checkpoint, self._at[passed])
        if every := self._every:
            self._records += best[every - 1 - before % every :: every].tolist()
            self._next_checkpoint = min(self._next_checkpoint, every * (len(self._records) + 1))
