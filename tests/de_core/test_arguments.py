"""Whatever form an array has, a kernel reads it rightly or refuses it."""

import pickle
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import de_core
from de_core import InputError, kernels
from de_core.operations import current_to_pbest, success_means
from tests.de_core.operators import filled_archive, population

OWN = np.arange(8)
RATES, POINTS = (OWN + 1) / 8, np.arange(24).reshape(8, 3) / 32
MEMBERS = np.array([OWN, OWN[::-1], (OWN + 3) % 8, (OWN + 5) % 8, OWN // 2])


def differential(pop, members=MEMBERS[:3], F=0.5, CR=0.5, **others):
    return pop.differential(members, F, CR, **others)


def to_pbest(pop, F=0.5, CR=0.5, a=None):
    return current_to_pbest(pop, filled_archive(pop), 2, F, CR, a=a)


def archived(pop, values):
    archive = filled_archive(pop)
    archive.add_beaten(pop, values, 6)
    return archive.x


def selected(pop, trials=POINTS, values=RATES):
    return np.c_[pop.select(trials, values), pop.f, pop.x]


# Each array that an operation takes, with a good value and a call. Messages use the second word.
USES = {
    "choose among": (OWN[2:], lambda pop, v: pop.choose(v)),
    "choose weights": (RATES[:5], lambda pop, v: pop.choose(5, weights=v)),
    "choose avoid": (MEMBERS[:2], lambda pop, v: pop.choose(8, avoid=v)),
    "three members": (MEMBERS[:3], differential),
    "five members": (MEMBERS, differential),
    "weighted members": (MEMBERS, lambda pop, v: differential(pop, v, K=0.25)),
    "differential F": (RATES, lambda pop, v: differential(pop, F=v)),
    "differential CR": (RATES, lambda pop, v: differential(pop, MEMBERS, CR=v)),
    "differential K": (RATES, lambda pop, v: differential(pop, K=v)),
    "differential rows": (OWN % 3 > 0, lambda pop, v: differential(pop, rows=v)),
    "crossover donors": (POINTS, lambda pop, v: pop.crossover(v, 0.5)),
    "crossover CR": (RATES, lambda pop, v: pop.crossover(POINTS, v)),
    "pbest F": (RATES, to_pbest),
    "pbest CR": (RATES, lambda pop, v: to_pbest(pop, CR=v)),
    "pbest a": (MEMBERS[2], lambda pop, v: to_pbest(pop, a=v)),
    "means values": (RATES, lambda pop, v: success_means(pop, v, RATES, RATES)),
    "means F": (RATES, lambda pop, v: success_means(pop, RATES / 2, v, RATES)),
    "means CR": (RATES, lambda pop, v: success_means(pop, RATES / 2, RATES, v)),
    "archive values": (RATES, archived),
    "select trials": (POINTS, selected),
    "select values": (RATES, lambda pop, v: selected(pop, values=v)),
}
each_use = pytest.mark.parametrize("use", USES)
each_rate = pytest.mark.parametrize(
    "use", [use for use in USES if use.endswith((" F", " CR", " K"))]
)


class Subclass(np.ndarray):
    pass


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


def narrow(array):
    return array if array.dtype == bool else array.astype(f"{array.dtype.kind}4")


def strided(array):
    return np.repeat(array, 2, axis=-1)[..., ::2]


FORMS = {
    "list": np.ndarray.tolist,
    "list of rows": list,
    "tuple of rows": tuple,
    "list of strided rows": lambda array: list(strided(array)),
    "list with a narrow last row": lambda array: [*array[:-1], narrow(array)[-1]],
    "strided": strided,
    "reversed": lambda array: array[::-1].copy()[::-1],
    "column order": np.asfortranarray,
    "narrow": narrow,
    "long long": lambda array: array.astype("q") if array.dtype.kind == "i" else array,
    "unsigned": lambda array: array.astype("u8") if array.dtype.kind == "i" else array,
    "whole floats": lambda array: array.astype(float) if array.dtype.kind == "i" else array,
    "swapped": lambda array: array.astype(array.dtype.newbyteorder()),
    "unpickled": lambda array: pickle.loads(pickle.dumps(array)),
    "subclass": lambda array: array.view(Subclass),
    "read-only": read_only,
    "unaligned": unaligned,
}


def outcome(use, value):
    return np.array(USES[use][1](population(8, 3), value)).tolist()


@each_use
def test_the_form_of_an_array_changes_nothing(use):
    good = USES[use][0]
    expected, before = outcome(use, good), good.copy()
    assert {name for name, form in FORMS.items() if outcome(use, form(good)) != expected} == set()
    assert np.array_equal(good, before)


@each_rate
def test_one_number_in_any_form_stands_for_all(use):
    for number in (1.0, 1, np.float64(1), np.float32(1), np.int64(1), np.array(1.0)):
        assert outcome(use, number) == outcome(use, np.ones(8))
    assert outcome(use, 0.25) == outcome(use, np.full(8, 0.25)) != outcome(use, 1.0)


@pytest.mark.parametrize("use", [use for use in USES if use != "choose among"])
def test_an_array_of_another_shape_is_named(use):
    good = USES[use][0]
    wrong = [good[..., :0], good[..., :1], good[..., :-1], np.concatenate([good, good], axis=-1)]
    for array in [*wrong, np.stack([good, good], axis=-1)]:
        for form in (np.copy, lambda array: [*map(np.copy, array)]):
            with pytest.raises(InputError, match=rf"^{use.split()[1]} .*shape"):
                outcome(use, form(array))


@each_rate
def test_a_column_of_rates_makes_trials_but_no_means(use):
    if use.startswith("means"):
        with pytest.raises(InputError, match=r"has shape \(8, 1\)"):
            outcome(use, RATES[:, None])
    else:
        assert outcome(use, RATES[:, None]) == outcome(use, RATES)
    with pytest.raises(InputError, match=r"has shape \(8, 3\)"):
        outcome(use, POINTS)


@each_use
@pytest.mark.parametrize("kind", ["c16", "U2", "M8[s]", "V8"])
def test_an_array_of_other_things_is_named(use, kind):
    with pytest.raises(InputError, match=rf"^{use.split()[1]} must hold"):
        outcome(use, np.zeros(USES[use][0].shape, kind))


@each_use
def test_no_call_keeps_or_loses_a_reference(use):
    (good, call), pop = USES[use], population(8, 3)
    values = [good, list(good), strided(good), strided(good[..., :0])]

    def calls(count):
        for value in values * count:
            try:
                call(pop, value)
            except InputError:
                assert not np.size(value)
        ours = tracemalloc.Filter(True, str(Path(de_core.__file__).with_name("*")))
        held = tracemalloc.take_snapshot().filter_traces([ours]).traces
        return [sys.getrefcount(value) for value in values], len(held)

    tracemalloc.start()
    try:
        (references, blocks), (later_references, later_blocks) = calls(20), calls(200)
    finally:
        tracemalloc.stop()
    assert references == later_references
    assert later_blocks - blocks < 100


@pytest.mark.parametrize("form", ["list", "strided", "narrow", "swapped", "subclass"])
def test_an_array_that_a_kernel_may_write_is_never_converted(form):
    with pytest.raises(TypeError, match="values must be an array"):
        kernels.draws.add_uniform(population(1, 1)._stream, FORMS[form](RATES))


@pytest.mark.parametrize(("value", "error"), [(2.5, TypeError), (2**70, OverflowError)])
def test_a_whole_number_is_not_cut_to_fit(value, error):
    with pytest.raises(error):
        kernels.draws.fill_partners(population(1, 1)._stream, value, np.empty((1, 8), np.int64))
