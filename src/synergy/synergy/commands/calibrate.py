"""`synergy calibrate`"""

from pathlib import Path
from typing import Annotated

import typer

from synergy.commands.options import ColumnOption, JsonOption, RateOption, UnitOption
from synergy_core.errors import InputError

_DEFAULT_OUT = Path("wearer.yaml")
_JOINTS = ("hip", "knee")
_MOST_LOADS = 20
_FOR_FILES = {"params_file", "namespace", "side"}


def calibrate(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[RECORDING] [KEY:=VALUE]...",
            help="A bag, a folder of IMU files or a suit's recording. Without one, the keys of "
            "`run` say what to record from. The profile carries over params_file.",
            show_default=False,
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help=f"The wearer profile to write; by default {_DEFAULT_OUT}.")
    ] = None,
    load: Annotated[
        str | None,
        typer.Option(
            metavar="JOINT=TORQUE,...",
            help="Fit a spring instead, from known loads in N·m, as in knee=5,10.",
        ),
    ] = None,
    column: ColumnOption = None,
    unit: UnitOption = None,
    rate: RateOption = None,
    as_json: JsonOption = False,
) -> None:
    """Stand still, then walk: finds the sensors' mounting and the encoders' zero and direction."""
    from synergy import terminal
    from synergy.arguments import parse_arguments
    from synergy.commands.calibrate_live import record
    from synergy.commands.calibrate_output import figures_of, print_tables
    from synergy.parameters import Parameters
    from synergy_core.calibration.sources import calibrate_spring, calibrate_walk
    from synergy_core.devices.actuator import Drive
    from synergy_core.devices.hardware import DRIVES, HardwareSettings
    from synergy_core.files import write_text
    from synergy_core.formats.rosbag import is_bag
    from synergy_core.formats.units import plain
    from synergy_core.parameter_files import params_text
    from synergy_core.recordings import Hints
    from synergy_core.recordings.imus import with_files

    paths = [Path(word) for word in words or [] if "=" not in word or Path(word).exists()]
    arguments = parse_arguments([word for word in words or [] if Path(word) not in paths])
    live = sorted(arguments.model_fields_set - _FOR_FILES)
    if arguments.recording and live == ["recording"]:  # no device to play it through
        paths, live = [*paths, arguments.recording], []
    if len(paths) > 1:
        raise InputError(f"give one recording, not {paths[0]} and {paths[1]}")
    if paths and live:
        raise InputError(f"{live[0]}:= is for a live calibration, and {paths[0]} is recorded")
    parameters = Parameters(arguments.params_file, arguments.namespace)
    sea = parameters.given("sea", HardwareSettings)
    Drive.checked({k: sea[k] for k in sea if k in Drive.model_fields}, arguments.params_file)
    use_orientation = parameters.mounting().use_orientation
    hints, loads = Hints.parse(column, unit, rate), _parse_loads(load) if load else None
    out = _checked_out(out, paths, None if parameters.is_profile else arguments.params_file)
    if loads and not paths and arguments.hardware not in DRIVES:
        raise InputError(f"--load needs a bag, or hardware:={' or '.join(DRIVES)}")
    if loads and "spring_stiffness" not in sea:
        # A default for the other joint would pass for a measurement, and let real motors be armed.
        raise InputError(
            "--load corrects one joint's spring, so give both joints' nominal values in a "
            "params_file, as in sea: {ros__parameters: {spring_stiffness: [HIP, KNEE]}}"
        )
    if not paths and hints != Hints():
        raise InputError(
            "--column, --unit and --rate are for a recording, and not a live calibration"
        )

    source = paths[0] if paths else record(arguments, loads)
    hints, files = with_files(hints, source, parameters.files()), ""
    if source.is_dir() and not is_bag(source):
        files = ",".join(f"{segment}={plain(part)}" for segment, part in hints.columns.items())
    if loads:
        found = calibrate_spring(source, *loads, sea)
        Drive.checked(found.sea, f"{source}: the fit")
    else:
        found = calibrate_walk(source, hints, sea, use_orientation)
    if found.side and "side" in arguments.model_fields_set and found.side != arguments.side:
        raise InputError(f"{source}: its encoders are on the {found.side} leg")

    info = {"source": source.resolve().name} | ({"side": found.side} if found.side else {})
    mounting = found.sensors.mounting if found.sensors else None
    profile = parameters.profile(mounting, found.sea, files, **info)
    write_text(out, params_text(profile, "A wearer profile, from `synergy calibrate`."))
    terminal.say(*found.notes)
    if as_json:
        terminal.print_json({"profile": str(out), "source": str(source)} | figures_of(found))
    else:
        print_tables(found)
        print(f"Profile: {out}. Give it to `synergy run` as params_file:={out}")


def _parse_loads(text: str) -> tuple[int, list[float]]:
    joint, _, torques = text.partition("=")
    try:
        loads = [float(torque) for torque in torques.split(",")]
    except ValueError:
        loads = []
    sound = 0 < len(loads) <= _MOST_LOADS and all(0 < torque < 1000 for torque in loads)
    if joint not in _JOINTS or not sound:
        raise InputError(
            f"--load {text!r:.60}: give hip or knee, and up to {_MOST_LOADS} positive torques in "
            "N·m, as in knee=5,10"
        )
    return _JOINTS.index(joint), loads


def _checked_out(out: Path | None, recordings: list[Path], plain_params: Path | None) -> Path:
    """A profile may be updated in place. A file of the user's own would lose its comments."""
    from synergy_core.files import require_different

    if out is None and _DEFAULT_OUT.exists():
        raise InputError(f"{_DEFAULT_OUT} exists; replace it with --out {_DEFAULT_OUT}, or rename")
    out = out or _DEFAULT_OUT
    if out.is_dir():
        raise InputError(f"{out}: this is a folder; name a file")
    inside = [file for path in recordings if path.is_dir() for file in path.iterdir()]
    theirs = [f for f in inside if f.suffix != ".yaml" or f.stem in ("metadata", "hints")]
    require_different(out, *recordings, *theirs, *filter(None, [plain_params]))
    return out
