"""The identity of functions and classes that are given directly, as in a notebook."""

import sys
import types

import numpy as np
import pytest

from sweep import UsageError
from sweep.plan.live_code import LiveCode

# Each defines f, and {K} stands in a place that decides what f gives.
CELLS = {
    "constant": "def f(x): return {K}",
    "lambda": "f = lambda x: {K} + 0 * x",
    "global": "K = {K}\ndef f(x): return K",
    "default": "def f(x, k={K}): return k",
    "keyword default": "def f(x, *, k={K}): return k",
    "closure": "def make(k): return lambda x: k\nf = make({K})",
    "helper's global": "K = {K}\ndef g(): return K\ndef f(x): return sum(g() for _ in [0])",
    "recursion": "def g(n): return h(n - 1) if n else {K}\ndef h(n): return g(n)\n"
    "f = lambda x: g(3)",
    "array": "import numpy as np\nA = np.zeros(5000)\nA[2500] = {K}\ndef f(x): return A.sum()",
    "frame": "import pandas as pd\nT = pd.DataFrame({{'a': [{K}], 'b': ['t']}})\n"
    "def f(x): return T.a[0]",
    "set": "S = {{'a', 'b', 'c', 'd' * {K}}}\n"
    "def f(x): return max(len(s) for s in S if s not in {{'p', 'q', 'r'}})",
    "partial": "from functools import partial\nf = partial(lambda x, k: k, k={K})",
    "attribute": "def f(x): return f.k\nf.k = {K}",
    "instance": "class C:\n    __slots__ = ['k']\n    def __call__(self, x): return self.k\n"
    "f = C()\nf.k = {K}",
    "method": "K = {K}\nclass B:\n    @property\n    def k(self): return K\n"
    "class C(B):\n    def m(self, x): return super().k\nf = C().m",
    "dataclass": "import dataclasses, enum\nclass E(enum.Enum):\n    A = {K}\n"
    "@dataclasses.dataclass\nclass C:\n    e: E = E.A\ndef f(x): return C().e.value",
    "cache": "import functools\nK = {K}\n@functools.cache\ndef g(n): return g(n - 1) if n else K\n"
    "def f(x): return g(2)",
    "numba": "import numba\nK = {K}\n@numba.njit\ndef g(): return K\ndef f(x): return g()",
    "generators": "from numpy.random import rand\nfrom random import random\n"
    "def f(x): return {K} + 0 * rand() * random()",
    "own module": "import helpers_\nhelpers_.K = {K}\ndef f(x): return helpers_.g()",
    "own module's function": "import helpers_\nfrom helpers_ import g\nhelpers_.K = {K}\n"
    "def f(x): return g()",
    "cached property": "import functools\nclass C:\n    @functools.cached_property\n"
    "    def k(self): return {K}\n    def __call__(self, x): return self.k\nf = C()",
    "assigned property": "import functools\nclass C:\n    @functools.cached_property\n"
    "    def k(self): return 0\n    def __call__(self, x): return self.k\nf = C()\nf.k = {K}",
    "query": "import pandas as pd\nT = pd.DataFrame({{'a': range(5)}})\ncut = {K}\n"
    "def f(x): return len(T.query('a < @cut'))",
    "eval": "K = {K}\ndef f(x): return eval('K + x')",
    "globals": "K = {K}\ndef f(x): return globals().get('K', 0)",
    "numba's locals": "import numba\n"
    "@numba.njit(locals={{'k': [numba.int8, numba.int16][{K} - 2 & 1]}})\n"
    "def f(x):\n    k = 258 + x\n    return min(k, 3)",
    "numba and a module": "import numba, jitted_\njitted_.K = {K}\n"
    "@numba.njit\ndef f(x): return jitted_.sq(x) + jitted_.K",
    "jitable": "import numba\nfrom numba.extending import register_jitable\n"
    "@register_jitable\ndef g(): return {K}\n@numba.njit('i8(i8)')\ndef f(x): return g()",
    "overload": "import numba\nfrom numba.extending import overload\ndef g(): pass\n"
    "@overload(g)\ndef h(): return lambda: {K}\n@numba.njit\ndef f(x): return g()",
    "tree": "from scipy.spatial import cKDTree\nimport numpy as np\n"
    "T = cKDTree(np.arange(99.0)[:, None] + {K})\ndef f(x): return T.query([x])[0]",
    "neighbours": "from sklearn.neighbors import KNeighborsRegressor\n"
    "M = KNeighborsRegressor(1, algorithm='kd_tree').fit([[0], [1], [2]], [{K}, 0, 0])\n"
    "def f(x): return M.predict([[x]])[0]",
    "decision tree": "from sklearn.tree import DecisionTreeRegressor\n"
    "M = DecisionTreeRegressor(random_state=0).fit([[0], [1], [2]], [{K}, 0, 1])\n"
    "def f(x): return M.predict([[x]])[0]",
    "own generator": "import numpy as np\nrng = np.random.default_rng()\n"
    "def f(x): return {K} + 0 * rng.random()",
    "late import": "open('late_.py', 'w').write('K = {K}')\n"
    "def f(x):\n    from late_ import K\n    return K",
}
HELPERS = "K = 0\ndef g(): return K"
JITTED = "import numba\nK = 0\n@numba.njit\ndef sq(x): return x * x"


@pytest.fixture
def session(tmp_path, monkeypatch):
    """Runs cells in a new `__main__`, and gives the snapshot of what they call f."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "helpers_.py").write_text(HELPERS)
    (tmp_path / "jitted_.py").write_text(JITTED)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "__main__", main := types.ModuleType("__main__"))

    def run(text):
        exec(text, vars(main))
        return LiveCode.capture("problem.function", main.f)

    yield run
    for name in ("helpers_", "jitted_"):
        sys.modules.pop(name, None)


def value(code):
    with code.importable():
        return code.load()(0)


@pytest.mark.parametrize("name", CELLS)
def test_a_change_is_seen_and_each_snapshot_keeps_its_own_value(session, name):
    first, second, again = (session(CELLS[name].format(K=k)) for k in (2, 3, 2))
    assert first.revision == again.revision != second.revision
    session(CELLS[name].format(K=4))
    assert (value(first), value(second)) == (2, 3)


@pytest.mark.parametrize("name", ["global", "helper's global", "method", "cache", "numba"])
def test_a_global_changed_after_use(session, name):
    first = session(CELLS[name].format(K=2) + "\nf(0)")
    assert value(first) == 2
    second = session("K = 3")
    assert (value(second), second.revision != first.revision) == (3, True)


@pytest.mark.parametrize("name", ["cached property", "neighbours", "own generator", "cache"])
def test_a_call_is_no_change(session, name):
    assert session(CELLS[name].format(K=2)).revision == session("f(0)").revision


def test_a_restart_changes_nothing(spawn, tmp_path):
    (tmp_path / "helpers_.py").write_text(HELPERS)
    (tmp_path / "jitted_.py").write_text(JITTED)
    script = (
        "import sys\nfrom sweep.plan.live_code import LiveCode\n"
        f"for cell in {[cell.format(K=2) for cell in CELLS.values()]!r}:\n"
        "    shift = int(sys.argv[1])\n"
        "    exec(compile('\\n' * shift + cell, f'cell{shift}', 'exec'))\n"
        "    print(LiveCode.capture('key', f).revision)"
    )
    first, second = (
        spawn(n, program=[sys.executable, "-c", script], env={"PYTHONHASHSEED": str(n)}).out.split()
        for n in (1, 2)
    )
    assert dict(zip(CELLS, first, strict=True)) == dict(zip(CELLS, second, strict=True))


def test_a_function_that_wraps_a_built_in_problem_survives_a_restart(spawn):
    script = """
from de_core import get_problem
from de_core.problems import PROBLEMS
from sweep.plan.live_code.digest import Walk
for name, definition in PROBLEMS.items():
    # BBOB and CEC 2011 are other packages' C++, which cannot be copied.
    if definition.suite not in ("bbob", "cec2011"):
        problem = get_problem(name, min(definition.dims) if definition.dims else 10)
        print(name, Walk().digest(lambda x: problem(x) + 1).hex())
"""
    first, second = (spawn(program=[sys.executable, "-c", script]).out for _ in range(2))
    assert "rastrigin" in first
    assert first.splitlines() == second.splitlines()


def test_what_it_does_not_use_changes_nothing(session):
    first = session("import threading\nK = 1\ndef f(x): return K")
    assert session("other = threading.Lock()\nx = 5").revision == first.revision


def test_values_that_compare_equal_are_told_apart(session):
    values = [
        "1",
        "1.0",
        "True",
        "'1'",
        "[1]",
        "(1,)",
        "0.0",
        "-0.0",
        "np.ones(1)",
        "np.ones((1,1))",
    ]
    values += ["np.ones(1, 'f4')", "np.sin", "np.cos", "math.sin", "{1: 2}", "{2: 1}", "np", "math"]
    cell = "import math, numpy as np\nK = {}\ndef f(x): return K"
    assert len({session(cell.format(text)).revision for text in values}) == len(values)


def test_each_copy_starts_from_the_snapshot(session):
    code = session("calls = []\ndef f(x):\n    calls.append(x)\n    return len(calls)")
    assert [value(code), value(code)] == [1, 1]
    assert sys.modules["__main__"].calls == []


def test_a_module_and_its_functions_share_their_globals(session):
    with open("helpers_.py", "a") as file:
        file.write("\ndef put(k):\n    global K\n    K = k")
    assert value(session("import helpers_\nf = lambda x: helpers_.put(7) or helpers_.K")) == 7


def test_the_global_generators_are_those_of_the_process(session):
    code = session("from numpy.random import rand\ndef f(x): return rand()")
    np.random.seed(3)
    assert value(code) == np.random.RandomState(3).rand()


@pytest.mark.parametrize(
    ("cell", "named"),
    [
        ("import threading\nlock = threading.Lock()\ndef f(x): return lock", "f uses lock, which"),
        ("it = (n for n in [1])\ndef g(): return it\nf = lambda x: g()", "uses g → it, which"),
        ("log = open('helpers_.py')\ndef f(x): return log", "log, which .* open file"),
        ("import sqlite3\nD = {'db': sqlite3.connect('')}\ndef f(x): return D", "D → db"),
        ("def f(x):\n    import __main__", "whole Python session"),
    ],
)
def test_what_cannot_travel_is_refused_by_name(session, cell, named):
    with pytest.raises(UsageError, match=named):
        session(cell)
