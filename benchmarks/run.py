"""Run every benchmark, or those whose names hold one of the words given, such as speed or gap."""

import subprocess
import sys
from pathlib import Path

if __name__ == "__main__":
    scripts = [path for path in sorted(Path(__file__).parent.glob("*.py")) if path.stem not in ("run", "timing")]
    failed = []
    for script in scripts:
        if any(word in script.stem for word in sys.argv[1:] or [""]):
            print(f"\n{script.name}", flush=True)
            failed += [script.name] * bool(subprocess.run([sys.executable, script]).returncode)
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)
