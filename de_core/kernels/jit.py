"""How kernels are compiled and called."""

import contextlib
import functools
import gc
import time
import typing
from collections.abc import Callable, Iterator
from typing import Any

import numba
from numba.core.compiler_lock import global_compiler_lock

from de_core import kernels
from de_core.checks import require_jit
from de_core.kernels import cache
from de_core.kernels.unboxing import Argument

require_jit()

# Numba's annotations leave out options that are used here.
_njit: Any = numba.njit
# Kernels allocate nothing, so reference counting (_nrt) would only slow them down.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

# What most runs need, slowest first. A process that waits for a kernel compiles these meanwhile.
_COMMON = (
    "trials.rand_1_bin",
    "trials.one_difference",
    "selection.select",
    "draws.fill_partners",
    "selection.screen",
    "records.note_hits",
    "records.note_curve",
)
# Seconds to wait for another process's compiling: it may have been suspended.
_PATIENCE = 30.0

# The dispatcher and the argument types of each `direct` kernel, by "module.name".
DECLARED: dict[str, tuple[Any, tuple[Any, ...]]] = {}


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile on first call, once among all the processes that share the cache."""
    folder = cache.folder()
    users_setting, cache.config.CACHE_DIR = cache.config.CACHE_DIR, folder
    try:
        dispatcher = _njit(cache=bool(folder), **_OPTIONS, **options)(function)
    finally:
        cache.config.CACHE_DIR = users_setting
    dispatcher.compile = functools.partial(_compile_in_turn, dispatcher, _name(function))
    return dispatcher


def direct(function: Callable[..., Any]) -> Any:
    """A kernel that declares its arguments' types, and is called without Numba's slow dispatch.

    arguments.py has the types. The first call puts the machine code in this function's place.
    """
    hints = typing.get_type_hints(function, include_extras=True)
    del hints["return"]
    types = tuple(Argument(name, hint) for name, hint in hints.items())
    dispatcher = kernel(function, locals={kind.parameter: kind.plain for kind in types})
    DECLARED[_name(function)] = dispatcher, types

    def first_call(*arguments: Any) -> Any:
        compiled = function.__globals__[function.__name__] = dispatcher.compile(types)
        return compiled(*arguments)

    return first_call


def helper(function: Callable[..., Any]) -> Any:
    """A function that is compiled into the kernels that call it."""
    return _njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def subroutine(function: Callable[..., Any]) -> Any:
    """A helper that stays a call: copies of a long one would only lengthen compiling."""
    return _njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def template(function: Callable[..., Any]) -> Any:
    """A helper that takes other helpers as arguments; expanding it early keeps callers cached."""
    return _njit(inline="always", **_OPTIONS)(function)


def _name(function: Callable[..., Any]) -> str:
    return f"{function.__module__.rpartition('.')[2]}.{function.__name__}"


def _compile_in_turn(dispatcher: Any, name: str, types: tuple[Any, ...]) -> Any:
    # Waiting under Numba's own lock tells whoever times a run that this is compiling.
    with global_compiler_lock, _no_garbage_collection():
        deadline = time.monotonic() + _PATIENCE
        while True:
            with cache.claim(name) as free:
                if free or time.monotonic() > deadline:
                    return type(dispatcher).compile(dispatcher, types)
            if not _compile_something_else():
                time.sleep(0.02)


def _compile_something_else() -> bool:
    for name in _COMMON:
        if not cache.is_compiled(name):
            kernels.load(name.partition(".")[0])
            dispatcher, types = DECLARED[name]
            with cache.claim(name) as free:
                if free and types not in dispatcher.overloads:
                    type(dispatcher).compile(dispatcher, types)
                    return True
    return False


@contextlib.contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Compiling makes so many objects that the collector would walk the whole heap repeatedly."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
