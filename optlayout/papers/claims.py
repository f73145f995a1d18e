"""A paper's claim beside our finding."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Claim:
    """`calibrated` means that an input was chosen with this figure in view, so agreement is no evidence."""

    claim: str
    published: str
    ours: str
    verdict: Literal["holds", "differs", "calibrated"]


def tested(claim: str, published: str, ours: str, holds: bool) -> Claim:
    return Claim(claim, published, ours, "holds" if holds else "differs")
