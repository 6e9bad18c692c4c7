"""A BIDS `participants.tsv` that came with recordings."""

from analysis.readers import text
from analysis.readers.files import Entry, Files
from analysis.readers.source import Source, listed

_LONGEST = 100


class Participants:
    """Each participant's id and group. Age, sex and the like identify people, and are not kept."""

    def __init__(self, files: Files, entry: Entry) -> None:
        table = files.read_table(entry, expect=["participant_id", "group"])
        key, group = table.column("participant_id"), table.optional_column("stratum", "group")
        self._name = entry.base_name
        self._rows: dict[str, tuple[str, str]] = {}
        for row in table.rows:
            code = "sub-" + text.clean(row.text(key), _LONGEST - 4).removeprefix("sub-")
            values = code, text.clean(row.optional_text(group) or "", _LONGEST)
            if self._rows.setdefault(code.casefold(), values) != values:
                raise row.error(key, "an earlier row gives this participant another group")
        self.notice = f"{entry.name} gave the patient codes"
        self.notice += (
            "." if group is None else f", and its column {table.headers[group]} the strata."
        )
        others = [name for n, name in enumerate(table.headers) if name and n not in (key, group)]
        if others:
            self.notice += (
                f" Its other columns ({listed(others, 12)}) were not kept; an ERP study takes the "
                "same file as a table of subjects."
            )
        if table.warnings and not all(stratum.isascii() for _, stratum in self._rows.values()):
            self.notice += " Its code page was guessed: check the strata, or name the encoding."

    def describe(self, source: Source, participant: str) -> None:
        if participant.casefold() in self._rows:
            source.patient_code, source.stratum = self._rows[participant.casefold()]
        else:
            source.warnings.append(
                f"{self._name} does not list this participant, so it has no patient code."
            )
