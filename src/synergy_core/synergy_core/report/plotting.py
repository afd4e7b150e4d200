"""The look that the pages' pictures share."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from synergy_core import colours

WIDTH = 10.0  # inches
INK, GREY = colours.INK, colours.GREY
BLUE, ORANGE, RED = colours.BLUE, colours.ORANGE, colours.RED


def new_figure(height: float) -> Figure:
    """As wide as the page. `height` is in inches."""
    return Figure(figsize=(WIDTH, height), layout="constrained")


def panels(
    count: int, columns: int, row_height: float, margin: float = 0.0
) -> tuple[Figure, list[Axes]]:
    """Row by row. `margin` is extra height, for a legend or a shared label."""
    rows = max(1, math.ceil(count / columns))
    figure = new_figure(row_height * rows + margin)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def lightly_ruled(figure: Figure) -> Figure:
    for axis in figure.axes:
        axis.spines[["top", "right"]].set_visible(False)
        axis.grid(alpha=0.25)
    return figure


def with_legend(figure: Figure) -> Figure:
    """The first panel's labels stand for all."""
    lines, labels = figure.axes[0].get_legend_handles_labels()
    if lines:
        figure.legend(lines, labels, loc="outside upper right", ncols=4, frameon=False)
    return figure
