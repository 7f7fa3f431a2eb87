"""The compiled operations that touch every coordinate.

They use only IEEE operations in a fixed order (no fastmath, no C library transcendentals), so they
give the same bits on every CPU.

Reach them as `kernels.draws.fill_uniform`. The modules load on first use, so that listing and
checking settings do not wait for Numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

MODULES = (
    "cec",
    "cec2013",
    "choices",
    "draws",
    "engineering",
    "fractal",
    "objectives",
    "parameters",
    "pbest",
    "powers",
    "ranking",
    "records",
    "rotation",
    "selection",
    "traces",
    "trials",
    "two_populations",
)


def load(name: str) -> Any:
    """The module itself."""
    return importlib.import_module(f"{__name__}.{name}")


class _Unloaded:
    """It stands for a module until that is imported, and takes its place.

    A `__getattr__` of the package would do the same, but would slow every look-up in it.
    """

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, kernel: str) -> Any:
        if kernel.startswith("_"):  # Whoever inspects the package must not load it all.
            raise AttributeError(kernel)
        return getattr(load(self._name), kernel)


globals().update({name: _Unloaded(name) for name in MODULES})

if TYPE_CHECKING:

    def __getattr__(name: str) -> Any: ...
