"""The variant that runs its parts in turn."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from de_core import checks
from de_core.checks import Impossible
from de_core.modular import assembly
from de_core.modular.archive_use import reads_archive
from de_core.modular.catalogue import SLOTS
from de_core.modular.part import Part, Step
from de_core.modular.trials import Classic
from de_core.operations import Archive, nearest
from de_core.population import FLAG, Floats, Population, shaped
from de_core.spelling import respelt
from de_core.variant import Crossover, Parameter, Variant, parameters
from de_core.variants.donors import ArchiveRate

_BUILT_IN = frozenset(cls for options in SLOTS.values() for cls in options.values())


@dataclass
class Modular(Variant):
    """DE from parts; variant.like=NAME starts from a named variant's.

    init: how the first population is drawn.
    donor: the mutation strategy.
    archive: whether the donor may also use replaced parents. It needs `pbest`, or a part of your
        own.
    archive_rate: the size of that archive, as a multiple of the population size.
    adaptation: how F and CR change.
    population: how the population size changes.
    escape: what a stuck member does.
    mix: a second way to make trials.
    restart: when to start again.
    """

    init: Any = "uniform"
    donor: Any = "rand/1"
    archive: bool = False
    archive_rate: ArchiveRate = 1.0
    crossover: Crossover = "bin"
    adaptation: Any = "none"
    population: Any = "fixed"
    escape: Any = "none"
    mix: Any = "none"
    restart: Any = "none"

    @classmethod
    def _keys(cls, own_parts: Collection[type[Part]] = ()) -> list[str]:
        own = [name for part in own_parts for name in parameters(part)]
        return [*parameters(cls), *assembly.built_in_parameters(), *assembly.ALIASES, *own]

    @classmethod
    def _create(cls, dim: int, given: Mapping[str, Any]) -> Self:
        known = cls._keys(
            [v for v in given.values() if isinstance(v, type) and issubclass(v, Part)]
        )
        given = {respelt(name, known): value for name, value in given.items()}
        for name in given.keys() - known:
            raise checks.unknown("parameter", name, known)
        given, lent = assembly.choices(dim, given)
        variant = cls(**_read(parameters(cls), lent | given, dim))
        classes = {s: c for s in SLOTS if (c := assembly.part_class(s, getattr(variant, s)))}
        taken = [*parameters(cls), *(name for c in classes.values() for name in parameters(c))]
        if twice := {name for name in taken if taken.count(name) > 1}:
            raise Impossible(f"two parts have a parameter {min(twice)}")
        if variant.archive and not any(map(reads_archive, classes.values())):
            raise Impossible(
                "only donor=pbest draws from an archive, or a part of your own that reads "
                "step.archive (if yours does, give it `uses_archive = True`)"
            )
        given = assembly.with_gamma(given, set(taken))
        parts = {slot: c(**_read(parameters(c), lent | given, dim)) for slot, c in classes.items()}
        if type(parts["donor"]) is Classic:
            parts["donor"].strategy = variant.donor
        if variant.population == "shrinking" and "NP_min" not in given:
            vars(parts["population"])["NP_min"] = max(part.least_size() for part in parts.values())
        assembly.check_sizes(parts, vars(variant), variant.NP)
        vars(variant).update(parts=parts, needs_budget=any(p.needs_budget for p in parts.values()))
        return variant

    def __post_init__(self) -> None:
        self.parts: dict[str, Part] = {}

    def _parameters(self) -> dict[str, tuple[Parameter, Any]]:
        """Those of the parts that are on, and no others."""
        found = super()._parameters()
        if not self.archive:
            del found["archive_rate"]
        for part in self.parts.values():
            found |= {name: (p, getattr(part, name)) for name, p in parameters(type(part)).items()}
        return found

    def _traced(self) -> Iterator[tuple[Any, Any]]:
        yield self._step, ("F", "CR")
        yield from ((part, part.traced) for part in self.parts.values())

    def _place(self, pop: Population) -> None:
        if init := self.parts.get("init"):
            pop.x[:] = shaped("the first population", pop.repair(init.place(pop)), pop.x.shape)

    def start(self, pop: Population) -> None:
        parts = self.parts
        self._step = Step(self.crossover, Archive(pop.dim), parts["adaptation"])
        self._interrupters = [
            parts[s] for s in ("init", "restart") if _has(parts.get(s), "interlude")
        ]
        self._claimants: list[str] = [slot for slot in ("escape", "mix") if slot in parts]
        self._learners = [
            (part, slot if slot in self._claimants else "donor")
            for slot, part in parts.items()
            if _has(part, "learn")
        ]
        # By slot, the members whose trials it makes. None stands for all.
        self._rows: dict[str, Any] = dict.fromkeys(["donor", *self._claimants])
        self._donor, self._sizer = parts["donor"], parts.get("population")
        self._own_donor = type(self._donor) not in _BUILT_IN
        self._interrupter: Part | None = None
        for part in parts.values():
            part.start(pop)

    def ask(self, pop: Population) -> Floats:
        for part in self._interrupters:
            if (points := part.interlude(pop)) is not None:
                self._interrupter = part
                return pop.repair(points)
        step = self._step
        step.F, step.CR = step.adaptation.rates(pop)
        if self._claimants:
            return self._shared_trials(pop, step)
        trials = self._donor.trials(pop, step)
        return shaped("trials", pop.repair(trials), pop.x.shape) if self._own_donor else trials

    def _shared_trials(self, pop: Population, step: Step) -> Floats:
        """The escape has the first choice of members, then the mix; the donor gets the rest."""
        parts, rows, free = self.parts, self._rows, None
        for slot in self._claimants:
            claim = (part := parts[slot]).claim(pop)
            if type(part) not in _BUILT_IN:
                claim = shaped("a claim", claim, pop.f.shape, FLAG)
            rows[slot] = claim if free is None else claim & free
            free = ~claim if free is None else free & ~claim
        rows["donor"], step.escaped = free, rows.get("escape")
        for slot in rows:
            part, step.rows = parts[slot], rows[slot]
            if type(part) in _BUILT_IN:
                part.trials(pop, step)  # It writes its rows in place.
                continue
            earlier = pop._trials.copy()
            own = shaped("trials", pop.repair(part.trials(pop, step)), pop.x.shape)
            pop._trials[:] = np.where(rows[slot][:, None], own, earlier)
        return pop._trials

    def tell(self, pop: Population, trials: Floats, values: Floats) -> None:
        if self._interrupter:
            self._interrupter.absorb(pop, trials, values)
            return self.start(pop)
        step = self._step
        for part, slot in self._learners:
            step.rows = self._rows[slot]
            part.learn(pop, step, values)
        size = pop._size
        if self._sizer:
            size = min(size, self._sizer.size(pop, self.NP))
        if self.archive:
            step.archive.add_beaten(pop, values, nearest(self.archive_rate * size))
        pop._replace(trials, values)
        if size < pop._size:
            self._shrink(pop, size)

    def _shrink(self, pop: Population, size: int) -> None:
        if type(self._sizer) not in _BUILT_IN:
            size = max(size, *(part.least_size() for part in self.parts.values()))
        members = pop.ranking()[:size]
        pop._take(members)
        for part in self.parts.values():
            part.keep(members)


def _read(known: Mapping[str, Parameter], given: Mapping[str, Any], dim: int) -> dict[str, Any]:
    return {name: p.read(given.get(name, p.default), dim) for name, p in known.items()}


def _has(part: Part | None, method: str) -> bool:
    return part is not None and getattr(type(part), method) is not getattr(Part, method)
