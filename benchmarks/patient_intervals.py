"""How often the 95% intervals by patient hold the true value, in seeded simulations.

python -m benchmarks.patient_intervals [--runs 2000]

The spread is the standard deviation of the log of the patients' sizes. The simulated algorithm
is worse than an expert by exactly the margin, so it should pass in at most 5% of runs.
"""

import argparse
import sys
from itertools import product

from tests.support.panels import coverage


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000)
    runs, missed = parser.parse_args().runs, False
    for patients, spread in product((10, 25, 100), (0.5, 1.0, 1.5)):
        covered, passed = coverage(patients, spread, runs)
        met = passed <= 0.05 and all(0.92 <= share <= 0.98 for share in covered.values())
        missed |= not met
        shares = ", ".join(f"{name} {share:.1%}" for name, share in covered.items())
        print(
            f"{patients} patients, spread {spread}: {shares}; passed {passed:.1%} "
            f"({'met' if met else 'MISSED'})",
            flush=True,
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
