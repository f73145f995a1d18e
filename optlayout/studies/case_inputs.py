"""A case whose inputs can be changed by path, whether its file gives them or leaves them to a default."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

from optlayout.errors import InputError, InputWarning
from optlayout.formats.case_edit import value_at, with_values
from optlayout.formats.case_file import build_case, case_document, load_case
from optlayout.formats.case_writer import case_to_data
from optlayout.formats.document import Document, plain_key
from optlayout.formats.study_file import Source
from optlayout.model.case import Case
from optlayout.model.resource import SpeedBins
from optlayout.studies.varied_inputs import Input, find_input


@dataclass(frozen=True)
class CaseInputs:
    """`filled` has the defaults and needs no other file. `written` has the resource as its author gave it."""

    case: Case
    filled: Document
    written: Document | None

    @classmethod
    def of(cls, source: Source, case: Case | None = None) -> "CaseInputs":
        case = case or load_case(source)
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                written = case_document(source)
            is_case_file = "turbine" in map(plain_key, written.data)
        except InputError:
            is_case_file = False
        return cls(case, Document(case_to_data(case), case.source), written if is_case_file else None)

    def documents(self, path: str = "") -> list[Document]:
        """In the order in which to look for this path."""
        both = [self.filled, *([self.written] if self.written else [])]
        return both[::-1] if plain_key(path).startswith("resource") else both

    def document_with(self, path: str) -> Document:
        for document in self.documents(path):
            try:
                value_at(document.data, path)
            except InputError:
                continue
            return document
        return self.filled

    def find(self, path: str) -> Input:
        found = find_input(path, [document.data for document in self.documents(path)])
        if not found.whole:
            return found
        try:  # a file may write 100 for what need not be whole
            self.changed(path, found.base + 1e-6)
        except InputError as error:
            return replace(found, whole="whole" in str(error))
        return replace(found, whole=False)

    def changed(self, path: str, setting: Any) -> Case:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # the case has given them once
            case = build_case(with_values(self.document_with(path), {path: setting}))
        block, monthly = plain_key(path).split(".")[0], self.case.resource.monthly_speeds
        if monthly and case.resource.monthly_speeds is None:  # a record's months are in no document
            before, after = self.case.resource.climates, case.resource.climates
            if isinstance(before, SpeedBins) and isinstance(after, SpeedBins):
                factor = after.speeds_ms.sum() / before.speeds_ms.sum()
                monthly = replace(monthly, speeds_ms=factor * monthly.speeds_ms)
            case = replace(case, resource=replace(case.resource, monthly_speeds=monthly))
        if block in ("economics", "network"):
            vars(case)["energy_model"] = self.case.energy_model  # with its tables, which are slow to fill
        return case
