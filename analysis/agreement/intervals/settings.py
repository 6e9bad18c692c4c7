"""Who is on the panel, and the choices of an analysis of marked intervals."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.agreement.algorithms import check_margin
from analysis.errors import InputError
from analysis.tables.reading import quote


@dataclass(frozen=True)
class Settings:
    experts: Sequence[str]
    algorithms: Sequence[str]
    min_iou: float
    consensus: int | None  # The fewest experts in a consensus; None for half.
    margin: float

    def __post_init__(self) -> None:
        count = len(self.experts)
        if count < (1 if self.algorithms else 2):
            found = f"only {quote(self.experts[0])}" if count else "none"
            raise InputError(
                f"Agreement needs two experts, or one and an algorithm, and there is {found}. "
                "A rater who marked nothing counts once named among the raters (--raters)."
            )
        if not 0 <= self.min_iou <= 1:
            raise InputError(
                f"The least intersection over union must be from 0 to 1; it is {self.min_iou:g}."
            )
        if self.consensus is not None and self.consensus not in range(1, count + 1):
            raise InputError(f"A consensus takes 1 to {count} experts, not {self.consensus}.")
        check_margin(self.margin)
