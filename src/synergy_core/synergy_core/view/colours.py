"""The view's colours. The curves have those of the run's report."""

from synergy_core.colours import BLUE, GREY, INK, ORANGE, RED

REFERENCE, MEASURED, INTENDED, HIP = ORANGE, BLUE, GREY, "#7a5fb0"
SKIN, FRAME = "#aab3bf", INK
TONES = {"good": "#1a7f4b", "warn": "#a86500", "bad": RED, "none": "#66707a"}


def rgb(colour: str) -> tuple[int, int, int]:
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue
