"""A user's program as what is tuned."""

import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from tuning.records import Outcome
from tuning.space import flatten
from tuning.workers.job import Job, RunError, outcome_of

_NUMBER = re.compile(r"(?<![\w.])[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|(?:inf(?:inity)?|nan)\b)", re.IGNORECASE)


@dataclass(frozen=True)
class CommandTarget:
    """irace's target runner, started in `folder` without a shell."""

    command: tuple[str, ...]
    folder: Path

    def prepare(self) -> None:
        """A command is started afresh for each run."""

    def run(self, job: Job) -> Outcome:
        words = [*self.command, *map(str, (job.config, job.instance_number, job.seed, job.source.path))]
        for name, value in flatten(job.params).items():
            words += [f"--{name}", str(value).lower() if isinstance(value, bool) else str(value)]
        # Files, not pipes: a chatty solver fills no memory, and a helper that it leaves behind blocks nothing.
        with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
            began = time.perf_counter()
            status = subprocess.call(words, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
            seconds = time.perf_counter() - began
            line, complaint = _last_line(out), _last_line(err)
        if status != 0:
            ending = f"exited with status {status}" if status > 0 else f"was killed by signal {-status}"
            raise RunError(f"the command {ending}: {complaint or line or 'it printed nothing'}")
        if not (number := _NUMBER.search(line)):
            raise RunError(f"the command's last line has no number: {line!r}" + (complaint and f" ({complaint})"))
        return outcome_of(float(number[0]), seconds)


def _last_line(file: IO[bytes]) -> str:
    file.seek(max(0, file.seek(0, 2) - 65536))
    text = re.sub(r"\x1b\[[\d;]*[A-Za-z]", "", file.read().decode(errors="replace"))  # a colour's code is no cost
    return (text.strip().splitlines() or [""])[-1].strip()
