"""The readers' errors, in the terms of a run."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from synergy_core.errors import InputError
from synergy_core.formats.rosbag import is_bag
from synergy_core.recordings.hints import FORMAT_VERSION, SIDECAR


@contextmanager
def hints_in_a_file(recording: Path) -> Iterator[None]:
    """The readers' advice names options that a run does not have."""
    try:
        yield
    except InputError as error:
        if not re.search("--(column|unit|rate)", text := str(error)):
            raise
        entries = [f"version: {FORMAT_VERSION}"]
        if columns := re.findall(r"--column (\w+)=(\w+)", text):
            entries.append(f"columns: {{{', '.join(map(': '.join, columns))}}}")
        for key, pattern in (("units", r"--unit (\w+)"), ("rate", r"--rate (\d+)")):
            entries += [f"{key}: {value}" for value in re.findall(pattern, text)[:1]]
        inside = recording.is_dir() and not recording.is_symlink()
        file = recording / SIDECAR if inside else Path(f"{recording}.{SIDECAR}")
        advice = f"A run has no such options, so write them in {file}, as {{{', '.join(entries)}}}."
        if columns and recording.is_dir() and not is_bag(recording):
            advice += (
                " If that folder is read-only, give the options to `synergy calibrate FOLDER`, and "
                "its profile to the run as params_file:="
            )
        else:
            advice += " If that folder is read-only, link to the recording from one of your own."
        raise InputError(f"{text.rstrip('.')}. {advice}") from None
