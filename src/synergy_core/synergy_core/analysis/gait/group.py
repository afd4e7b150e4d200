"""Groups of people: how they differ, and what explains their coordination."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from synergy_core.analysis.gait.assessment import OUTPUT_VERSION
from synergy_core.analysis.gait.curves import Curves, mean_curves
from synergy_core.analysis.gait.measures import (
    HEADLINES,
    MEASURES,
    PHASES,
    Spread,
    mean_figures,
    spreads,
)
from synergy_core.analysis.gait.people import Person
from synergy_core.analysis.gait.reference import (
    Reference,
    means_of_the_others,
    reference_of,
    shipped_reference,
)
from synergy_core.analysis.gait.statistics import Difference, Regression, difference, holm, stepwise
from synergy_core.analysis.gait.stride import Stride
from synergy_core.analysis.gait.study import Study
from synergy_core.body import other
from synergy_core.errors import InputError

HEALTHY = "healthy"
MOST_COHORTS = 12
PREDICTORS = [
    "decomposition_stance",
    "decomposition_swing",
    "swing_pct",
    "hip_range_deg",
    "knee_range_deg",
    "speed_mps",
]
OUTCOMES = [f"{pair}_rmse{p}_deg" for pair in ("hip_knee", "hip_hip", "knee_knee") for p in PHASES]


@dataclass(frozen=True, eq=False)
class Member:
    """One person's leg, or both legs where neither is affected."""

    subject: str
    leg: str
    label: str
    strides: int
    figures: dict[str, float]
    curves: Curves


@dataclass(frozen=True)
class Contrast:
    first: str
    second: str
    measure: str
    result: Difference
    p_holm: float
    """Adjusted for all the contrasts of the assessment."""


@dataclass(frozen=True, eq=False)
class GroupAssessment:
    source: str
    label: str
    reference: Reference
    cohorts: dict[str, list[Member]]
    """A group's affected legs, its sound legs, or its people with neither."""
    figures: dict[str, dict[str, Spread]]
    """Of each cohort, over people."""
    contrasts: list[Contrast]
    regressions: dict[str, dict[str, Regression]]
    """By cohort and outcome."""
    notes: list[str]

    def summary(self) -> dict[str, Any]:
        return {
            "format_version": OUTPUT_VERSION,
            "source": self.source,
            "label": self.label,
            "reference": self.reference.summary(),
            "cohorts": {
                name: {
                    "people": {m.subject: {"leg": m.leg, **m.figures} for m in members},
                    "figures": {key: asdict(value) for key, value in self.figures[name].items()},
                    "regressions": {
                        key: asdict(value) for key, value in self.regressions.get(name, {}).items()
                    },
                }
                for name, members in self.cohorts.items()
            },
            "contrasts": [
                {"first": c.first, "second": c.second, "measure": c.measure}
                | asdict(c.result)
                | {"p_holm": c.p_holm}
                for c in self.contrasts
            ],
            "notes": self.notes,
        }

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The CSV file's header and rows: one for each member of each cohort."""
        names = [name for name in MEASURES if any(name in f for f in self.figures.values())]
        rows: list[list[object]] = [
            [m.subject, cohort, m.leg, m.label, m.strides, *map(m.figures.get, names)]
            for cohort, members in self.cohorts.items()
            for m in members
        ]
        return ["subject", "cohort", "leg", "label", "strides", *names], rows


def build_reference(study: Study) -> Reference:
    """From the study's `healthy` group, or from everyone if it has no groups."""
    study = taken_as_healthy(study)
    if not (people := _healthy(study)):
        raise InputError(f"{study.source}: a reference needs a group that is named {HEALTHY}")
    labels = _labels(people)
    description = f"Built from {study.source}" + (f" ({labels})" if labels else "")
    return reference_of([person.gait for person in people], study.source, description)


def assess_group(study: Study, reference: Reference | None = None) -> GroupAssessment:
    """Without `reference`, it is the study's own `healthy` group, or else the shipped one."""
    notes = list(study.notes)
    held_out: dict[Person, Curves] = {}
    if reference is None and len(healthy := _healthy(study)) > 1:
        reference = build_reference(study)
        held_out = dict(zip(healthy, means_of_the_others([p.gait for p in healthy]), strict=True))
        notes.append("Each healthy person is scored against the others, without their own strides.")
    reference = reference or shipped_reference()

    cohorts: dict[str, list[Member]] = {}
    for person in study.people:
        notes += [f"{person.subject}: {note}" for note in person.gait.still_joints()]
        notes += [f"{person.subject}: no {s} strides." for s in person.gait.missing_sides()]
        for cohort, leg, strides in _legs(person):
            member = _member(person, leg, strides, held_out.get(person) or reference.means())
            cohorts.setdefault(cohort, []).append(member)
    if len(cohorts) > MOST_COHORTS:
        raise InputError(f"{study.source}: more than {MOST_COHORTS} cohorts; choose with --group")
    # The healthy come last, so that a difference reads as patients minus controls.
    order = sorted(cohorts, key=lambda name: (name.lower() == HEALTHY, name))
    cohorts = {name: cohorts[name] for name in order}
    figures = {name: spreads([m.figures for m in members]) for name, members in cohorts.items()}
    regressions = {name: _regressions(members) for name, members in cohorts.items()}
    return GroupAssessment(
        study.source,
        _labels(study.people),
        reference,
        cohorts,
        figures,
        _contrasts(cohorts),
        {name: found for name, found in regressions.items() if found},
        [*notes, *_shortfalls(cohorts)],
    )


def taken_as_healthy(study: Study) -> Study:
    """With everyone in the `healthy` group, if nobody has a group or an affected side."""
    if any(person.group or person.affected for person in study.people):
        return study
    return replace(study, people=[replace(person, group=HEALTHY) for person in study.people])


def _healthy(study: Study) -> list[Person]:
    return [person for person in study.people if person.group.lower() == HEALTHY]


def _labels(people: Sequence[Person]) -> str:
    return "; ".join(dict.fromkeys(person.gait.label for person in people if person.gait.label))


def _legs(person: Person) -> list[tuple[str, str, Sequence[Stride]]]:
    """Cohort, leg and strides. A person counts once in a cohort: their legs are not independent."""
    group, strides = person.group or "everyone", person.gait.strides
    group = HEALTHY if group.lower() == HEALTHY else group
    if person.affected is None:
        return [
            (group, "both" if len(strides) > 1 else next(iter(strides)), person.gait.both_legs())
        ]
    roles = {"affected": person.affected, "sound": other(person.affected)}
    return [(f"{group}, {role}", s, strides[s]) for role, s in roles.items() if s in strides]


def _member(person: Person, leg: str, strides: Sequence[Stride], healthy: Curves) -> Member:
    figures = mean_figures(strides, healthy)
    if person.speed is not None:
        figures.setdefault("speed_mps", person.speed)
    curves = mean_curves([stride.curves for stride in strides])
    return Member(person.subject, leg, person.gait.label, len(strides), figures, curves)


def _values(members: list[Member], measure: str) -> dict[str, float]:
    return {m.subject: m.figures[measure] for m in members if measure in m.figures}


def _contrasts(cohorts: dict[str, list[Member]]) -> list[Contrast]:
    found = [
        (first, second, name, result)
        for first, second in combinations(cohorts, 2)
        for name in HEADLINES
        if (result := difference(_values(cohorts[first], name), _values(cohorts[second], name)))
    ]
    adjusted = holm([result.p for *_, result in found])
    return [Contrast(*contrast, p) for contrast, p in zip(found, adjusted, strict=True)]


def _predictors(members: list[Member]) -> list[str]:
    return [name for name in PREDICTORS if all(name in m.figures for m in members)]


def _regressions(members: list[Member]) -> dict[str, Regression]:
    known = _predictors(members)
    found = {}
    for outcome in OUTCOMES:
        rows = [[m.figures[n] for n in (outcome, *known)] for m in members if outcome in m.figures]
        if len(rows) >= len(known) + 2:
            values, *predictors = np.transpose(rows)
            found[outcome] = stepwise(values, dict(zip(known, predictors, strict=True)))
    return found


def _shortfalls(cohorts: dict[str, list[Member]]) -> list[str]:
    concerned: dict[str, list[str]] = {}
    for cohort, members in cohorts.items():
        known = _predictors(members)
        if len(members) < 2:
            note = "No tests or regression with one person"
        elif len(members) < len(known) + 2:
            note = f"No regression with fewer than {len(known) + 2} people"
        elif lacking := [name for name in PREDICTORS if name not in known]:
            note = f"Regression without {', '.join(lacking)}, which not everyone has"
        else:
            continue
        concerned.setdefault(note, []).append(cohort)
    return [f"{note} ({'; '.join(names)})." for note, names in concerned.items()]
