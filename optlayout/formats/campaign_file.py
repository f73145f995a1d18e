"""Read a campaign file: a case, solvers, seeds, a budget and what to sweep."""

from typing import Annotated, Any

from pydantic import Field

from optlayout.formats.document import Document, plain_key
from optlayout.formats.schema import FORMAT, Block, Name, Numeric, OneOrMany, Positive, Text, validated

_Count = Annotated[int, Field(ge=1), Numeric]


class CampaignFile(Block):
    format: int = FORMAT
    case: Text
    solvers: Annotated[list[Name], Field(min_length=1), OneOrMany] | None = None
    runs: _Count | None = None
    evaluations: _Count | None = None
    seconds: Positive | None = None
    settings: dict[str, dict[str, Any]] = Field(default={})
    sweep: dict[str, Annotated[list[Any], Field(min_length=1), OneOrMany]] = Field(default={})


def as_campaign_file(document: Document) -> CampaignFile | None:
    """None if the document is not one: only a campaign file has the key `case`."""
    if isinstance(document.data, dict) and any(plain_key(key) == "case" for key in document.data):
        return validated(CampaignFile, document)
    return None
