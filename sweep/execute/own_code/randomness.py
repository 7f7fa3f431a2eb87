"""Seeding every random generator that exists when a run begins, so that a user's code repeats."""

import ctypes
import pickle
import random
import sys
import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from de_core.evaluation import Measure, Measured
from de_core.population import Floats

# A Mersenne Twister's position and its 624 words.
_TWISTER_BYTES = 4 * 625


class _Stream:
    """One generator. `mark` changes with its state, and is quick."""

    def __init__(self, generator: Any, salt: int) -> None:
        self.generator, self._salt = generator, salt
        self._last_mark = self._last_state = None

    def seed(self, number: int) -> None:
        raise NotImplementedError

    def state(self) -> Any:
        raise NotImplementedError

    def restore(self, state: Any) -> None:
        raise NotImplementedError

    def mark(self) -> Any:
        return pickle.dumps(self.state())

    def recalled_state(self) -> Any:
        """`state`, which is slow, is not asked for again until the generator has moved."""
        if (mark := self.mark()) != self._last_mark or self._has_spare(self._last_state):
            self._last_mark, self._last_state = mark, self.state()
        return self._last_state

    def _has_spare(self, state: Any) -> bool:
        """Normal numbers are made in pairs, and drawing the second does not change the mark."""
        return False

    def _words(self, number: int) -> list[int]:
        words = [number >> shift & 0xFFFFFFFF for shift in (0, 32, 64, 96)]
        return [*words, self._salt] if self._salt else words


class _PythonStream(_Stream):
    def seed(self, number: int) -> None:
        self.generator.seed(self._salt << 128 | number)

    def state(self) -> Any:
        return self.generator.getstate()

    def restore(self, state: Any) -> None:
        self.generator.setstate(state)

    def mark(self) -> Any:
        # `getstate` takes longer than many an objective.
        return ctypes.string_at(id(self.generator) + object.__basicsize__, _TWISTER_BYTES)

    def _has_spare(self, state: Any) -> bool:
        # A subclass may hold anything beside its twister.
        return type(self.generator) is not random.Random or state[2] is not None


class _BitStream(_Stream):
    def seed(self, number: int) -> None:
        self.generator.state = type(self.generator)(self._words(number)).state

    def state(self) -> Any:
        return self.generator.state

    def restore(self, state: Any) -> None:
        self.generator.state = state


class _LegacyStream(_Stream):
    def seed(self, number: int) -> None:
        if isinstance(bits := self.generator._bit_generator, np.random.MT19937):
            self.generator.seed(self._words(number))
        else:
            self.restore(type(bits)(self._words(number)).state | {"has_gauss": 0, "gauss": 0.0})

    def state(self) -> Any:
        return self.generator.get_state(legacy=False)

    def restore(self, state: Any) -> None:
        self.generator.set_state(state)

    def mark(self) -> Any:
        if isinstance(bits := self.generator._bit_generator, np.random.MT19937):
            return ctypes.string_at(bits.ctypes.state_address, _TWISTER_BYTES)
        return super().mark()

    def _has_spare(self, state: Any) -> bool:
        return bool(state["has_gauss"])


class _NumbaStream(_Stream):
    """Compiled code has generators of its own, which Python's `seed` functions do not reach."""

    def __init__(self, name: str, salt: int) -> None:
        self._helpers = sys.modules["numba._helperlib"]
        super().__init__(getattr(self._helpers, f"rnd_get_{name}_state_ptr"), salt)

    def seed(self, number: int) -> None:
        self._helpers.rnd_seed(self.generator(), np.array(self._words(number), "u4").tobytes())

    def state(self) -> Any:
        return self._helpers.rnd_get_state(self.generator())

    def restore(self, state: Any) -> None:
        self._helpers.rnd_set_state(self.generator(), state)

    def mark(self) -> Any:
        return ctypes.string_at(self.generator(), _TWISTER_BYTES)


class _TorchStream(_Stream):
    def seed(self, number: int) -> None:
        mixed = np.random.SeedSequence(self._words(number)).generate_state(1, np.uint64)
        self.generator.manual_seed(int(mixed[0]))

    def state(self) -> Any:
        return self.generator.get_state()

    def restore(self, state: Any) -> None:
        self.generator.set_state(state)

    def mark(self) -> Any:
        return self.state().numpy().tobytes()


class Generators:
    """Those of the process, and those that a user's code holds. Each gets a stream of its own."""

    def __init__(self) -> None:
        # Stored results depend on the salts.
        self.streams: dict[str, _Stream] = {
            "numpy": _LegacyStream(vars(np.random.mtrand)["_rand"], 0),
            "random": _PythonStream(vars(random)["_inst"], 1),
        }
        self._number: int | None = None
        self._own: set[str] = set()
        self.notice_libraries()

    def notice_libraries(self) -> None:
        if "numba._helperlib" in sys.modules and "numba.np" not in self.streams:
            self._take("numba.np", _NumbaStream("np", 2))
            self._take("numba.py", _NumbaStream("py", 3))
        torch = getattr(sys.modules.get("torch"), "default_generator", None)
        if torch and "torch" not in self.streams:
            self._take("torch", _TorchStream(torch, 4))

    def add(self, place: str, generators: Iterable[Any]) -> None:
        """`place` tells them from others, and is the same in every process."""
        for index, generator in enumerate(generators):
            if all(stream.generator is not generator for stream in self.streams.values()):
                name = f"{place}[{index}]"
                while name in self.streams:  # Two files have one name.
                    name += "'"
                self._take(name, _kind_of(generator)(generator, zlib.crc32(name.encode()) | 8))
                self._own.add(name)

    def seed(self, seed: int, evaluation: int = -1, only: Iterable[str] | None = None) -> None:
        """For one evaluation of a run, or for the run as a whole."""
        self._number = number = seed << 64 | evaluation + 1
        for name in self.streams if only is None else only:
            self.streams[name].seed(number)

    def seed_for_imports(self) -> None:
        """What a module draws as it is imported must not depend on the run that imports it."""
        for name in self.streams.keys() - {"torch"}:  # That one may come with the import.
            self.streams[name].seed(0)

    def states(self) -> dict[str, Any]:
        return {name: stream.recalled_state() for name, stream in self.streams.items()}

    def restore(self, states: dict[str, Any]) -> None:
        for name in states.keys() & self.streams.keys():
            self.streams[name].restore(states[name])

    def marks(self) -> dict[str, Any]:
        return {name: stream.mark() for name, stream in self.streams.items()}

    def own_moved(self, marks: dict[str, Any]) -> set[str]:
        return {
            name for name in self._own & marks.keys() if self.streams[name].mark() != marks[name]
        }

    def _take(self, name: str, stream: _Stream) -> None:
        self.streams[name] = stream
        if self._number is not None:  # It has come with a module that was imported in mid-run.
            stream.seed(self._number)


def _kind_of(generator: Any) -> type[_Stream]:
    kinds = {
        np.random.BitGenerator: _BitStream,
        np.random.RandomState: _LegacyStream,
        random.Random: _PythonStream,
    }
    return next((kind for base, kind in kinds.items() if isinstance(generator, base)), _TorchStream)


class SeededByPoint:
    """Each evaluation has generators of its own, so any process may make it, at any time.

    Seeding takes longer than many an objective, so only those that it has drawn from are seeded.
    If it draws from another after all, those points are evaluated again. Where the optimiser may
    draw from them too, it `shares` them, and its draws go on where they were.
    """

    def __init__(self, measure: Measure, generators: Generators, seed: int, shares: bool) -> None:
        self._measure, self._generators = measure, generators
        self._seed, self._shares = seed, shares
        self._used: set[str] | None = None

    def __call__(self, x: Floats, before: int) -> Measured:
        states = self._generators.states() if self._shares else {}
        parts = []
        if self._used is None:  # With all of them seeded, the first point need not be repeated.
            self._used = set()
            self._generators.seed(self._seed, before)
            parts.append(self._measured(x[:1], before)[0])
            self._generators.restore(states)
        settled = len(x) == len(parts)
        while not settled:
            rest, settled = self._measured(x[len(parts) :], before + len(parts))
            if settled:
                parts.append(rest)
        if self._used:
            self._generators.restore(states)
        return Measured.joined(parts) if len(parts) > 1 else parts[0]

    def _measured(self, x: Floats, before: int) -> tuple[Measured, bool]:
        """And whether it drew only from generators that were seeded for it."""
        used, generators = self._used or set(), self._generators
        marks = generators.marks()
        if used:
            rows = []
            for i in range(len(x)):
                generators.seed(self._seed, before + i, used)
                rows.append(self._measure(x[i : i + 1], before + i))
            measured = Measured.joined(rows)
        else:
            measured = self._measure(x, before)
        if (now := generators.marks()) == marks:
            return measured, True
        self._used = used | {name for name in now if now[name] != marks.get(name)}
        return measured, self._used == used
