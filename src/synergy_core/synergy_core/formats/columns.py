"""What the columns of a study's tables may be called, and what their cells may say."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from synergy_core.body import SIDES, Array, Side
from synergy_core.errors import InputError
from synergy_core.formats.table import Table

TIME_NAMES = ("time", "t", "timestamp", "time_stamp", "elapsed_time", "seconds")
COUNTER_NAMES = ("frame", "frames", "frame_number", "sample", "samples", "index", "point")

_NAMES = {
    "file": "file filename file_name path recording",
    "subject": "subject subject_code subject_id subjectid person participant sessionid id",
    "group": "group condition",
    "affected_side": "affected_side affected amputation_side amputated_side paretic_side",
    "speed_mps": "speed_mps speed_m_s",
    "speed_km_h": "speed_km_h speed_kmh",
    "side": "side leg",
    "joint": "joint variablename variable_name variable angle",
    "plane": "plane dim axis component",
    "stride": "stride strideid stride_id cycle trial",
    "percent": "percent percentage pct cycle_pct cycle_percent gait_cycle gait_cycle_pct",
    "foot_off_pct": "foot_off_pct foot_off toe_off_pct toe_off",
}


def spellings(name: str, renamed: Mapping[str, str]) -> list[str]:
    return [renamed[name]] if name in renamed else _NAMES.get(name, name).split()


@dataclass(frozen=True, eq=False)
class Columns:
    """A table's columns, by our names for them."""

    table: Table
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Our name to the file's, as the user gives it with `--column`."""

    def find(self, name: str) -> int | None:
        return self.table.find(*spellings(name, self.renamed))

    def has(self, name: str) -> bool:
        return self.find(name) is not None

    def words(self, name: str, required: bool = False) -> list[str]:
        """A column's cells. They are empty if there is no such column."""
        if (column := self.find(name)) is not None:
            return self.table.text(column)
        if required:
            raise InputError(f"there is no {name} column; name it with --column {name}=COLUMN")
        return [""] * len(self.table.rows)

    def numbers(self, name: str) -> Array | None:
        column = self.find(name)
        return None if column is None else self.table.numbers([column])[:, 0]

    def speeds(self) -> Array | None:
        """m/s, if there is a column of them whose name gives the unit."""
        for name, factor in (("speed_mps", 1.0), ("speed_km_h", 1 / 3.6)):
            if (speeds := self.numbers(name)) is not None:
                return factor * speeds
        return None

    def has_time(self) -> bool:
        return self.has("time") or self.table.find(*TIME_NAMES) is not None


def side_named(cell: str, line: int) -> Side:
    for side in SIDES:
        if cell.lower() in (side, side[0]):
            return side
    raise InputError(f"line {line}: the side is {cell!r:.30}, not left or right")
