"""A gait assessment as an HTML page or a CSV file."""

from pathlib import Path

from synergy_core.analysis.gait.assessment import Assessment
from synergy_core.analysis.gait.comparison import Comparison
from synergy_core.analysis.gait.group import GroupAssessment
from synergy_core.files import write_text
from synergy_core.report.csv_table import write_table

Result = Assessment | Comparison | GroupAssessment


def write_report(result: Result, path: Path | str) -> None:
    from synergy_core.report.gait_page import page  # Matplotlib is slow to import

    write_text(Path(path), page(result))


def write_csv(result: Result, path: Path | str) -> None:
    write_table(Path(path), *result.table())
