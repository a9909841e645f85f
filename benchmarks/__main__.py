"""`make bench`: every benchmark, each in a process of its own so that none warms another's heap."""

import subprocess
import sys

for name in ("core", "following", "alignment", "offline", "plan", "live"):
    print(f"\n## {name}\n", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
