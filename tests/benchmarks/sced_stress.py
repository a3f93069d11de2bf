"""Block PRD on seeded stressed days, beside an exact integer program.

python -m tests.benchmarks.sced_stress [DAYS]
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.sced.stress import check_day


def main(days="60"):
    total = Counter()
    for seed in range(int(days)):
        with tempfile.TemporaryDirectory() as scratch:
            found = check_day(seed, Path(scratch, "case"))
        total.update(found)
        print(seed, dict(found), flush=True)
    print(f"Hours, of {24 * int(days):,}: {dict(total)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
