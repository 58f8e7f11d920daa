"""Each command as a user meets it, with start-up and report: on the first run, which compiles, and on later ones."""

import os
import sys
import tempfile

from timing import command, process, report

if __name__ == "__main__":
    peer = min(process([sys.executable, "-c", "import statsmodels.api, matplotlib.figure"])[0] for _ in range(3))
    report("The peer, a script that only imports statsmodels and matplotlib, seconds", peer)
    report(
        "okun --help, times the peer",
        min(process([sys.executable, "-m", "okun", "--help"])[0] for _ in range(3)) / peer,
    )
    for method in ("gap", "filter", "uc", "tfp", "firms"):
        with tempfile.TemporaryDirectory() as cache:
            os.environ["NUMBA_CACHE_DIR"] = cache
            first, later = (command("demo", method).seconds for _ in range(2))
        report(f"okun demo {method}, seconds", later)
        report("  times the peer", later / peer)
        report("  seconds on the first run", first)
