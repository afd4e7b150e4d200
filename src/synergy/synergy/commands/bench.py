"""`synergy bench`"""

import os
import platform
import tempfile
from enum import Enum
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from synergy.commands.options import JsonOption
from synergy_core.errors import InputError


class Part(str, Enum):
    """Each is a module of `synergy.bench`. The live ones come first."""

    loop = "loop"
    drives = "drives"
    model = "model"
    training = "training"
    bvh = "bvh"
    nmf = "nmf"
    simulate = "simulate"
    start = "start"


_NEEDS = {
    Part.loop: "psutil",
    Part.drives: "psutil",
    Part.model: "torch",
    Part.training: "torch",
    Part.bvh: "pybvh",
}


def bench(
    parts: Annotated[
        list[Part] | None,
        typer.Argument(metavar="[PART]...", help=f"Any of {', '.join(Part)}; else all."),
    ] = None,
    walk: Annotated[
        list[Path] | None,
        typer.Option(help="A recording on which `simulate` measures the leg's lag. Repeatable."),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Small inputs; rough figures.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Measure speed on this computer, each figure against a baseline. It moves no real motor."""
    from threadpoolctl import threadpool_limits

    from synergy import terminal
    from synergy.bench.measuring import HEADER, Job
    from synergy_core import scheduling

    chosen = [part for part in Part if not parts or part in parts]
    if walk and Part.simulate not in chosen:
        raise InputError("--walk is for the part simulate")
    for path in walk or []:
        if not path.exists():
            raise InputError(f"{path}: no such file")
    for part in chosen:
        if part in _NEEDS and not find_spec(_NEEDS[part]):
            raise InputError(
                f"the part {part.value} needs {_NEEDS[part]}; "
                "in Synergy's clone, run: pip install '.[bench]'"
            )

    figures = []
    with tempfile.TemporaryDirectory(prefix="synergy-") as scratch:
        job = Job(Path(scratch), quick, walk or [])
        for part in chosen:
            terminal.say(f"Measuring: {part.value}")
            module = import_module(f"synergy.bench.{part.value}")
            with threadpool_limits(1):  # after the import, so that it finds the part's libraries
                figures += [(part, figure) for figure in module.measure(job)]

    machine = f"{platform.machine()}, {os.cpu_count()} CPUs, Python {platform.python_version()}"
    machine += ", real-time priority" * scheduling.granted()
    if as_json:
        rows = [{"part": part.value} | figure.summary() for part, figure in figures]
        terminal.print_json({"machine": machine, "quick": quick, "figures": rows})
    else:
        title = f"{machine}; generated inputs and a simulated leg" + "; quick, so rough" * quick
        terminal.print_table(title, HEADER, [figure.row() for _, figure in figures])
