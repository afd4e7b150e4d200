"""The tables of a gait assessment, as people read them in a terminal or on a page."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from synergy_core.analysis.gait.assessment import Assessment
from synergy_core.analysis.gait.comparison import Comparison
from synergy_core.analysis.gait.group import GroupAssessment
from synergy_core.analysis.gait.measures import MEASURES, Spread
from synergy_core.analysis.gait.reference import Reference
from synergy_core.report.numbers import p_value

ABSENT = "\N{EN DASH}"
ASYMMETRY, INTERVAL = "Asymmetry (%)", "95 % interval"


class Grid(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]

    def without(self, column: str) -> "Grid":
        kept = [index for index, name in enumerate(self.header) if name != column]
        header, *rows = ([row[index] for index in kept] for row in (self.header, *self.rows))
        return Grid(self.title, header, rows)


def caption(source: str, label: str) -> str:
    return f"{source} ({label})" if label else source


def legs(result: Assessment, measures: Iterable[str]) -> Grid:
    columns = {
        f"{side.title()} (n={len(result.strides[side])})": f for side, f in result.legs.items()
    }
    names = _present(measures, columns.values())
    header = ["", *columns, "Healthy"]
    rows = _rows(names, [*columns.values(), norms(result.reference)])
    if result.symmetry.keys() & names:
        header.append(ASYMMETRY)
        for name, row in zip(names, rows, strict=True):
            row.append(f"{result.symmetry[name]:+.1f}" if name in result.symmetry else "")
    return Grid(caption(result.gait.source, result.gait.label), header, rows)


def asymmetry(result: Assessment) -> list[str]:
    """As a sentence, if there is any."""
    parts = [
        f"{MEASURES[name].label.partition(' (')[0].lower()} {value:+.1f} %"
        for name, value in result.symmetry.items()
    ]
    return [f"Asymmetry, left minus right: {', '.join(parts)}."] if parts else []


def changes(result: Comparison, measures: Sequence[str]) -> list[Grid]:
    grids = []
    for side, found in result.changes.items():
        names = _present(measures, [found])
        both = {"Walk": result.walk, "Baseline": result.baseline}
        rows = _rows(names, [one.legs[side] for one in both.values()])
        for name, row in zip(names, rows, strict=True):
            g = found[name].hedges_g
            row += [_signed(found[name].difference, name), ABSENT if g is None else f"{g:+.1f}"]
        counts = [f"{role} (n={len(one.strides[side])})" for role, one in both.items()]
        title = f"{side.title()} leg" + (", in the device" * (side == result.walk.gait.assisted))
        grids.append(Grid(title, ["", *counts, "Change", "Hedges' g"], rows))
    return grids


def cohorts(result: GroupAssessment, measures: Iterable[str]) -> Grid:
    header = ["", *(f"{name} (n={len(members)})" for name, members in result.cohorts.items())]
    columns = list(result.figures.values())
    rows = _rows(_present(measures, columns), columns)
    return Grid(caption(result.source, result.label), header, rows)


def contrasts(result: GroupAssessment) -> list[Grid]:
    header = ["", "Difference", INTERVAL, "Hedges' g", "p", "Holm's p"]
    grids: dict[str, Grid] = {}
    for contrast in result.contrasts:
        name, found = contrast.measure, contrast.result
        title = f"{contrast.first} minus {contrast.second} ({found.test} t-test)"
        grids.setdefault(title, Grid(title, header, [])).rows.append(
            [
                MEASURES[name].label,
                _signed(found.difference, name),
                " to ".join(_signed(bound, name) for bound in found.ci95),
                f"{found.hedges_g:+.2f}",
                p_value(found.p),
                p_value(contrast.p_holm),
            ]
        )
    return list(grids.values())


def regressions(result: GroupAssessment) -> list[Grid]:
    grids = []
    for cohort, found in result.regressions.items():
        rows = []
        for outcome, fit in found.items():
            label, r2 = MEASURES[outcome].label, f"{fit.adjusted_r2:.2f}"
            for name, term in fit.terms.items():
                cells = [f"{term.beta:+.2f}", p_value(term.p), f"{fit.vif[name]:.1f}"]
                rows.append([label, r2, MEASURES[name].label, *cells])
                label = r2 = ""
            if not fit.terms:
                rows.append([label, "", "none", "", "", ""])
        dropped = dict.fromkeys(MEASURES[n].label for fit in found.values() for n in fit.collinear)
        title = f"Regression: {cohort}"
        if dropped:
            title += f". Left out as collinear: {'; '.join(dropped)}"
        grids.append(Grid(title, ["", "Adjusted R²", "Predictor", "β", "p", "VIF"], rows))
    return grids


def _present(measures: Iterable[str], columns: Iterable[Mapping[str, object]]) -> list[str]:
    known = set().union(*columns)
    return [name for name in measures if name in known]


def _rows(names: Sequence[str], columns: Sequence[Mapping[str, Spread]]) -> list[list[str]]:
    return [
        [MEASURES[name].label, *(c[name].text(name) if name in c else ABSENT for c in columns)]
        for name in names
    ]


def norms(reference: Reference) -> dict[str, Spread]:
    return {name: Spread(norm.mean, norm.sd, norm.n) for name, norm in reference.figures.items()}


def _signed(value: float, measure: str) -> str:
    return f"{value:+.{MEASURES[measure].decimals}f}"
