"""Rebuild the shipped gait reference from the CMU walks, and print its figures.

python benchmarks/gait_reference.py CMU_FOLDER [OUT.json]
"""

import sys
from pathlib import Path

from synergy_core.analysis.gait.cutting import cut_strides
from synergy_core.analysis.gait.measures import HEADLINES, MEASURES
from synergy_core.analysis.gait.reference import SHIPPED, reference_of
from synergy_core.analysis.gait.stride import pooled
from synergy_core.learning.dataset import load_dataset

DESCRIPTION = (
    "Overground walks from the CMU motion capture database. Its angles come from a skeleton "
    "fitted for animation, so they are offset from clinical angles, and its walkers are not "
    "matched for age or speed"
)
CREDIT = (
    "The data used in this project was obtained from mocap.cs.cmu.edu. The database was created "
    "with funding from NSF EIA-0196217. BVH conversion by Bruce Hahne"
)


def main(data: Path, out: Path = SHIPPED) -> None:
    walks = load_dataset(data, activity="walk", same_person=["07,08"]).people
    people = [pooled(person, list(map(cut_strides, own))) for person, own in walks.items()]
    reference = reference_of(people, str(data), DESCRIPTION, CREDIT)
    reference.save(out)
    print(f"{reference.people} people, {reference.strides} strides")
    for name in HEADLINES:
        if norm := reference.figures.get(name):
            print(f"{MEASURES[name].label}: {norm.mean:.2f} ± {norm.sd:.2f}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
