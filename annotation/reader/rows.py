"""The rows that stored boxes name. A box keeps its row as it was sent, in any spelling."""

from functools import cache

from analysis.electrodes import canonical, named_in
from analysis.montages.derivations import Derivations
from annotation.recordings.models import Recording


class Rows:
    """Reads each recording's channels once, so make one for a page, an export or a job."""

    def __init__(self) -> None:
        self._derivations = cache(lambda recording: Derivations(list(recording.channels.all())))

    def label(self, recording: Recording, name: str) -> str:
        """The row as the recording spells it: F7-T7 for F7-T3."""
        row = self._derivations(recording).find(name)
        return row.label if row else name

    def usual_name(self, recording: Recording, name: str) -> str:
        """The row by its electrodes' usual names: F7-T3 for F7-T7."""
        source = self._derivations(recording)
        row = source.find(name)
        if row is None or row.usual_name:
            return row.usual_name if row else name
        recorded_as = source.channels[row.shown[0]].electrode
        return recorded_as if recorded_as == canonical(name) else name

    def electrodes(self, recording: Recording, name: str) -> list[str]:
        """The row's electrodes by their usual names, and its contacts by their channel numbers.

        A contact's own name would not do: contact T7 is not contact T3, and A1 is no ear.
        """
        source = self._derivations(recording)
        row = source.find(name)
        shown = {index: source.channels[index].electrode for index in row.shown} if row else {}
        if all(shown.values()):
            return named_in(name)
        return [electrode or f"channel {index + 1}" for index, electrode in shown.items()]
