"""How long a user waits: for `--help`, for the first compile, and for a search to start. Takes about 90 s."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import generators
import gga
from benchmarks.harness import table, verdict, write_results

REPEATS = 5
METHOD = f"""\
Wall time of the command in a new process; the median of {REPEATS} runs, but for the first compile. A solve is of 100
requests, and its figure is all but the search itself: imports, loading or compiling the kernel, reading, checking and
printing the plan, and exit."""


def main() -> None:
    with TemporaryDirectory() as folder:
        file = Path(folder) / "instance.json"
        gga.write_instance(generators.generate("4d-mixed-tight-small"), file)
        environment = {**os.environ, "GGATUNE_CACHE_DIR": str(Path(folder) / "kernel")}

        def run(*arguments: str) -> tuple[float, subprocess.CompletedProcess[str]]:
            command = [str(Path(sys.executable).with_name("ggatune")), *arguments]
            began = time.perf_counter()
            process = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
            return time.perf_counter() - began, process

        def solve() -> tuple[float, bool]:
            seconds, process = run("solve", str(file), "--work", "0.2", "--json")
            return seconds - json.loads(process.stdout)["search"]["seconds"], "compiling" in process.stderr.lower()

        helping = median(run("--help")[0] for _ in range(REPEATS))
        cold, announced = solve()
        warm = median(solve()[0] for _ in range(REPEATS))

    rows = [
        ("`ggatune --help`", helping, "0.5 s", helping <= 0.5),
        ("`ggatune solve`, kernel cached", warm, "2 s", warm <= 2),
        ("`ggatune solve`, first compile", cold, "60 s, and says that it compiles", cold < 60 and announced),
    ]
    lines = [[what, f"{seconds:.2f}", target, verdict(met)] for what, seconds, target, met in rows]
    write_results("startup", "Start-up", METHOD, table(["Command", "Seconds", "Target", "Met"], lines))


if __name__ == "__main__":
    main()
