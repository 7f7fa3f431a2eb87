"""Ctrl-C and SIGTERM as a request to stop, met where no finished run can be lost."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from typing import Any

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Interrupted(BaseException):
    """Raised inside a run that is being executed in this process."""


class Interrupts:
    def __init__(self) -> None:
        self.signal: int | None = None
        # True while a run executes in this process: it is abandoned at once.
        self.in_run = False
        self._pid = os.getpid()

    @contextlib.contextmanager
    def caught(self, numbers: Sequence[int] = _SIGNALS) -> Iterator[None]:
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        earlier = {number: signal.signal(number, self._receive) for number in numbers}
        try:
            yield
        finally:
            for number, handler in earlier.items():
                signal.signal(number, handler)

    def _receive(self, number: int, frame: Any) -> None:
        if os.getpid() != self._pid:  # A fork has reached this through another handler.
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)
        self.signal = number
        if self.in_run:
            self.in_run = False
            raise Interrupted


# For the thread that is forking, the signals that are held back meanwhile.
_forking = threading.local()


def _hold_signals() -> None:
    """A new child would lose a signal to our handler, and a user's pool then waits for ever."""
    owners = {number: getattr(signal.getsignal(number), "__self__", None) for number in _SIGNALS}
    _forking.held = {number for number, owner in owners.items() if isinstance(owner, Interrupts)}
    _forking.held -= signal.pthread_sigmask(signal.SIG_BLOCK, _forking.held)


def _release_signals() -> None:
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _forking.held)


def _release_signals_in_child() -> None:
    for number in _forking.held:
        signal.signal(number, signal.SIG_DFL)
    _release_signals()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_hold_signals,
        after_in_parent=_release_signals,
        after_in_child=_release_signals_in_child,
    )
