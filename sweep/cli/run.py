"""The sweep command: read the arguments, plan, and hand over."""

import argparse
import shlex

from sweep.cli.arguments import Parser, add_config_dir, key_sections, section
from sweep.cli.commands import COMMANDS
from sweep.cli.keys import SWEEP_KEYS, VALUES
from sweep.messages.errors import UsageError
from sweep.messages.words import printable, without_secrets


def make_parser(build: str = "") -> Parser:
    summaries = {name: command.summary for name, command in COMMANDS.items()}
    guide = [
        *key_sections(SWEEP_KEYS),
        section("values (several values need -m; put quotes around brackets)", VALUES),
        section("other commands (each has its own --help)", summaries),
    ]
    parser = Parser(
        None,
        guide,
        usage="%(prog)s [-m] [key=value ...]",
        description="Run Differential Evolution for every combination of the values that you "
        "give, and store each run in Parquet. If you give the same command again, only the missing "
        "runs are made.",
        allow_abbrev=False,
    )
    parser.add_argument("overrides", nargs="*", help=argparse.SUPPRESS)
    parser.add_argument("-m", "--multirun", action="store_true", help="allow more than one run")
    parser.add_argument(
        "-c", "--cfg", choices=["job", "hydra", "all"], help="show the settings, and run nothing"
    )
    add_config_dir(parser)
    parser.add_argument(
        "--version", action="version", version=f"de-sweep {build}", help="show the version"
    )
    return parser


def _build_name() -> str:
    """Only when asked for: it imports NumPy, and reads every source."""
    from sweep.execute.fingerprint import build_name

    return build_name()


def main(argv: list[str]) -> int:
    parser = make_parser(_build_name() if "--version" in argv else "")
    parsed = parser.parse_intermixed_args(argv or ["--help"])
    # After the arguments, so that --help does not wait for NumPy and Hydra.
    from de_core.checks import InputError, unknown
    from sweep.plan import describe
    from sweep.plan.configs import Configs
    from sweep.plan.plan import Plan
    from sweep.plan.request import read_requests

    try:
        if argv[0].isalpha():
            raise unknown("command", argv[0], COMMANDS)
        requests = read_requests(parsed.overrides, parsed.multirun, Configs(parsed.config_dir))
        if parsed.cfg:
            print("---\n".join(describe.config_text(r, parsed.cfg) for r in requests), end="")
            return 0
        plans = [Plan.of(request) for request in requests]
    except InputError as error:
        raise UsageError(str(error)) from None
    runs, first = sum(plan.runs for plan in plans), requests[0]
    if runs > 1 and not first.multirun and not first.options.dry_run:
        named = first.experiment and len(requests) == 1
        subject = f"experiment {first.experiment}" if named else "this command"
        raise UsageError(f"{subject} has {runs:,} runs: add -m to run them")
    from sweep.cli import session  # And no mistake waits for Arrow.
    from sweep.study.study import Study

    command = without_secrets(shlex.join(["python", "-m", "sweep", *argv]))
    worst = 0
    for number, study in enumerate(list(map(Study, requests, plans))):
        options = study.request.options
        if len(requests) > 1:
            print("\n" * bool(number) + f"Experiment {printable(study.request.experiment)}")
        status = session.dry_run(study) if options.dry_run else session.run(study, command)
        worst = max(worst, status)
        if status > 1 or (status and options.fail_fast):
            break
    return worst
