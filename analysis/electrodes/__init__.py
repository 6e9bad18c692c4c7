"""One name for each electrode, however a device spells it.

Names follow the 10-10 system, except that the temporal chain keeps its clinical names (T3, T4, T5,
T6 for T7, T8, P7, P8) and the mastoids count as the ears (A1, A2). A channel recorded between two
electrodes is named as the derivation, such as ``Fp1-F7``. An ECG channel's electrode is ``ECG``.
These names are what is stored and compared; `Spelling` gives the ones to show.
"""

from analysis.electrodes.identifying import (
    Identity,
    identify,
    named_in,
    shared_reference,
    zero_electrode,
)
from analysis.electrodes.names import (
    EARS,
    ECG,
    KINDS,
    SPHENOIDAL,
    TEN_TWENTY,
    canonical,
    is_scalp,
    modern_name,
    side,
    single,
)
from analysis.electrodes.spelling import Spelling

__all__ = [
    "EARS",
    "ECG",
    "KINDS",
    "SPHENOIDAL",
    "TEN_TWENTY",
    "Identity",
    "Spelling",
    "canonical",
    "identify",
    "is_scalp",
    "modern_name",
    "named_in",
    "shared_reference",
    "side",
    "single",
    "zero_electrode",
]
