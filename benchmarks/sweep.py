"""A whole sweep, with its start-up, figures and report, on two cores against one. Run it on an idle machine."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TARGET = 1.7


def measure(workers: int, options: list[str]) -> tuple[float, bytes]:
    """Wall seconds, and the table of runs."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "wrsn", "sweep", *options, f"--workers={workers}", f"--out={folder}"]
        start_s = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        wall_s = time.perf_counter() - start_s
        print(f"--workers {workers}: {wall_s:.1f} s", flush=True)
        return wall_s, Path(folder, "runs.csv").read_bytes()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", default="10")
    parser.add_argument("--duration", default="30d")
    given = parser.parse_args()
    options = [
        "p2s-80",
        "--vary=fleet.scheduler=p2s,edf,njnp",
        f"--seeds={given.seeds}",
        f"--duration={given.duration}",
    ]
    (one_s, one), (two_s, two) = measure(1, options), measure(2, options)
    print(f"speed-up: {one_s / two_s:.2f} (target {TARGET}); results {'identical' if one == two else 'DIFFER'}")
    sys.exit(one != two or one_s < TARGET * two_s)
