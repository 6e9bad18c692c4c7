"""Peak memory while reading EGI, Curry and text files of two lengths, beside MNE or NumPy.

python -m benchmarks.format_memory
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.support import maker_files
from tests.support.eeg_files import counts, write, write_all

# A fresh process runs the command, so that this one's arrays are not counted.
_MEASURE = (
    "import resource, subprocess, sys;"
    "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)
_MNE = "import mne, sys; mne.io.{}(sys.argv[1], preload=True, verbose='error')"
_NUMPY = "import numpy, sys; numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)"


def peak_mb(*arguments: object) -> float:
    """Of the largest process that a Python command starts."""
    command = [sys.executable, "-c", _MEASURE, sys.executable, *map(str, arguments)]
    peak = int(subprocess.run(command, capture_output=True, check=True).stdout)
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def files(folder: Path, values: int) -> dict[str, tuple[Path, str]]:
    """For each format, a file of that many values and the peer's way to read it."""
    egi = write_all(folder, maker_files.egi_raw(counts(64, values // 64), [(1, 1, "stim")]))
    parts = np.array_split(counts(33, values // 33), 200, axis=1)
    mff = maker_files.write_mff(folder / "rec.mff", parts)
    curry = write_all(folder, maker_files.curry(counts(3, values // 3), [(1, 1, "")]))
    lines = "".join(",".join(map(str, row)) + "\n" for row in counts(1000, 8))
    text = write(folder / "rec.csv", "Fp1,Fp2,F3,F4,C3,C4,O1,O2\n" + lines * (values // 8000))
    return {
        "EGI .raw": (egi, _MNE.format("read_raw_egi")),
        "EGI .mff": (mff, _MNE.format("read_raw_egi")),
        "Curry": (curry, _MNE.format("read_raw_curry")),
        "Text": (text, _NUMPY),
    }


def main() -> None:
    print(f"{'Format':<10} {'Values':>12} {'inspect (MB)':>13} {'Peer (MB)':>10}")
    for values in (2_000_000, 20_000_000):
        with tempfile.TemporaryDirectory() as folder:
            for name, (path, peer) in files(Path(folder), values).items():
                ours = peak_mb("-m", "eegpanel", "inspect", path, "--rate", 100, "--unit", "uV")
                print(f"{name:<10} {values:>12,} {ours:>13.0f} {peak_mb('-c', peer, path):>10.0f}")


if __name__ == "__main__":
    main()
