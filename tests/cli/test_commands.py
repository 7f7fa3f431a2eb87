import os
import pty
import re
import sys
from pathlib import Path

import pytest
import yaml

import de_core
import sweep
from de_core.variants import VARIANTS
from sweep.plan.configs import Configs
from sweep.store.store import Store
from tests.grids import TINY, slow
from tests.harness import run_files, wait_for
from tests.plan.planning import plan

EXPERIMENTS = Configs().options("experiment")


def test_one_run_is_what_minimize_gives(cli):
    out = cli("variant=msde", "problem=ackley", "dim=20", "seed=3", "stop.max_evals=5000").out
    result = de_core.minimize(de_core.get_problem("ackley", 20), None, "msde", 3, 5000)
    assert re.search(rf"best_f +{result.fun!r}\n", out)
    [row] = sweep.load("results/adhoc").itertuples()
    assert (row.best_f, row.evals, row.generations) == (result.fun, result.nfev, result.nit)
    assert row.best_x.tolist() == result.x.tolist()
    assert row.curve_best.tolist() == result.curve_best


@pytest.mark.parametrize("place", range(4))
def test_multirun_stands_anywhere(cli, place):
    arguments = ["+experiment=smoke", "seed=1", "dry_run=true"]
    arguments.insert(place, "-m")
    assert "6 runs in 6 cells" in cli(*arguments).out


def test_only_what_is_missing_is_run(local, tmp_path):
    assert "4 runs finished" in local(*TINY, "variant.F=0.4,0.6", "seed=0,1").out
    files = run_files(tmp_path / "out")
    assert "finished" not in local(*TINY, "variant.F=0.4,0.6", "seed=0,1").out
    assert run_files(tmp_path / "out") == files
    wider = [*TINY, "variant.F=0.4,0.6,0.8", "seed=range(3)"]
    assert "9 runs in 3 cells; 4 already stored" in local(*wider, "dry_run=true").out
    assert "5 runs finished" in local(*wider).out
    assert len(sweep.load("out")) == 9
    assert os.listdir() == ["out"]


def test_help_waits_for_no_library(spawn):
    script = "import sys, sweep.cli\ntry: sweep.cli.main()\nfinally: print(*sys.modules)"
    out = spawn("--help", program=[sys.executable, "-c", script]).out
    assert "sweep.cli.run" in out.split()
    assert not {"numpy", "hydra", "pyarrow"} & set(out.split())


def test_nothing_to_do_does_not_import_ray(cli, spawn):
    cli("+experiment=smoke", "-m", "executor=local")
    script = "import sys, sweep.cli; sweep.cli.main(); print('ray' in sys.modules)"
    out = spawn("+experiment=smoke", "-m", program=[sys.executable, "-c", script]).out
    assert "24 already stored" in out
    assert out.endswith("False\n")


def test_the_table_shows_this_sweeps_runs_alone(local):
    grid = ["variant=de,msde", "variant.gamma=0.1,0.2", "dim=2", "stop.target=1e-3"]
    local(*grid, "seed=range(5)")
    out = local(*grid, "seed=range(3)").out
    rows = sweep.load("out").query("gamma == 0.2 and seed < 3")
    expected = f"sphere 2 msde 0.2 3 {rows['error'].median():.3g} {rows['evals'].mean():,.0f} 3"
    expected += f" {rows['evals_to_target'].median():,.0f}"
    assert expected in [" ".join(line.split()) for line in out.splitlines()]
    assert out.endswith("python -m sweep report out\n")


def test_a_dry_run_shows_the_axes_and_writes_nothing(cli):
    out = cli("+experiment=gamma_sensitivity", "-m", "dry_run=true").out
    assert re.search(r"variant\.gamma +0\.001,0\.1,0\.25,0\.33,0\.95 +\(5 values\)", out)
    assert "900 runs in 30 cells; 0 already stored in results/gamma_sensitivity" in out
    assert os.listdir() == []


def test_cfg_job_shows_defaults_and_overrides(cli):
    config = yaml.safe_load(cli("variant=mde", "variant.MFC=3", "--cfg", "job").out)
    assert config["variant"].items() >= {"name": "mde", "MFC": 3, "NP": "10D"}.items()
    config = yaml.safe_load(cli("--cfg", "all", "+experiment=real_world", "-m").out)
    assert [grid["problem"] for grid in config["grids"]] == ["fm_sound", "radar"]
    assert config["hydra"]["sweeper"]["params"]["seed"] == config["seed"] == "range(30)"
    assert os.listdir() == []


def test_list_and_help(cli, spawn):
    out = cli("list").out
    for name in (*VARIANTS, *EXPERIMENTS, "cec2008_f7", "gamma=0.333333", "NP=10D"):
        assert name in out
    assert "+experiment=gamma_sensitivity -m" in spawn("--help").out


@pytest.mark.parametrize("name", EXPERIMENTS)
@pytest.mark.slow
def test_every_experiment_runs_shrunken_and_states_its_size(local, name):
    heading = Configs().file_of("experiment", name).read_text()
    if "`cma`" in heading:
        pytest.importorskip("cma")
    assert "?" in heading
    assert re.search(rf"\b{plan(f'+experiment={name}').runs:,} (short )?runs", heading)
    small = [f"+experiment={name}", "seed=0", "dim=10", "stop.max_evals=1100"]
    local(*small)
    frame = sweep.load("out")
    assert len(frame) == plan(*small).runs
    assert frame["evals"].between(1, 1100).all()
    assert (frame["error"].dropna() > -1e-9).all()


def test_the_invocation_is_recorded(local):
    local(*TINY, "seed=range(2)")
    [record] = Store("out").invocations()
    assert record["command"].endswith("stop.max_evals=16 'seed=range(2)'")
    assert record["config"]["variant"]["NP"] == 8
    assert record["versions"]["numpy"] == sys.modules["numpy"].__version__


@pytest.mark.parametrize("out", ["mes résultats/run 1", "a=b,c[1]*", "100%25"])
def test_any_folder_name_will_do(cli, out):
    cli("-m", "executor=local", *TINY, "seed=0,1", f"out={out}")
    assert len(sweep.load(Path(out))) == 2
    assert "2 done" in cli("status", out).out


def test_a_terminal_gets_a_bar_with_rate_and_time_left(spawn):
    reader, terminal = pty.openpty()
    environment = {"SLOW": "1", "TERM": "xterm", "COLUMNS": "120"}
    process = spawn.start(*slow(1000), "executor=local", env=environment, stderr=terminal)
    os.close(terminal)
    shown, bar = bytearray(), r"━.*/2,000 runs, [\d.]+/s, about \d:\d\d:\d\d left".encode()
    # The time left is held back until it is steady.
    wait_for(lambda: shown.extend(os.read(reader, 4096)) or re.search(bar, shown), process)
    process.terminate()
    spawn.finish(process, status=143)
    os.close(reader)
    assert re.search(bar, shown)
