"""Finding the very evaluations at which a run's records were set."""

from de_core.kernels.arguments import Integers, Vector
from de_core.kernels.jit import direct


@direct
def note_hits(
    values: Vector, optimum: float, levels: Vector, reached: int, before: int, hits: Integers
) -> int:
    """Count the further levels that the errors reach, and note when. The last level is NaN."""
    for i in range(len(values)):
        while values[i] - optimum <= levels[reached]:
            hits[reached] = before + i + 1
            reached += 1
    return reached


@direct
def note_curve(
    values: Vector, best: float, checkpoints: Integers, passed: int, before: int, curve: Vector
) -> int:
    """Count the further checkpoints that these evaluations pass, and note the best at each."""
    for i in range(len(values)):
        best = values[i] if values[i] < best else best
        if checkpoints[passed] == before + i + 1:
            curve[passed] = best
            passed += 1
    return passed
