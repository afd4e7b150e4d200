"""The view's colours. Reference and leg have those of the run's report."""

from synergy_core.colours import BLUE, INK, ORANGE, RED

REFERENCE, MEASURED, HIP = ORANGE, BLUE, "#7a5fb0"
INTENDED = "#c9ced4"  # paler than in a report, so that thin, moving lines show on it
SKIN, FRAME = "#aab3bf", INK
TONES = {"good": "#1a7f4b", "warn": "#a86500", "bad": RED, "none": "#66707a"}


def rgb(colour: str) -> tuple[int, int, int]:
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue
