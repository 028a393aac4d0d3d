"""Our calls of a runner beside those of irace itself."""

import shutil
import subprocess

import pytest

from tests.tuning.studies import run
from tests.tuning.study.irace.scenarios import calls, write_scenario


@pytest.fixture(scope="module")
def irace():
    rscript = shutil.which("Rscript")
    probe = "stopifnot(packageVersion('irace') >= '4')"
    if not rscript or subprocess.run([rscript, "-e", probe], capture_output=True).returncode:
        pytest.skip("irace 4 is not installed: no Rscript on PATH has it (conda-forge's r-irace does)")

    def irace(folder, flags):
        """The runner's calls."""
        (folder / "calls.log").unlink()
        command = [rscript, "-e", f"irace::irace_cmdline('--scenario scenario.txt {flags}')"]
        ended = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert ended.returncode == 0, ended.stdout + ended.stderr
        return calls(folder)

    return irace


def test_irace_accepts_our_trials_and_calls_the_runner_as_we_do(tmp_path, irace):
    trials = run(write_scenario(tmp_path, "maxExperiments = 150")).classes[0].trials
    ours = calls(tmp_path)
    names = ["method", "level", "heat", "tenure", "memory", "share", "effort", "quiet", "version"]
    assert all(any(name in trial.params for trial in trials) for name in names)
    rows = [[f'"{trial.params[name]}"' if name in trial.params else "NA" for name in names] for trial in trials]
    (tmp_path / "ours.txt").write_text("".join(" ".join(row) + "\n" for row in (names, *rows)))

    # irace refuses a value that is out of range or inactive, and leaves out a forbidden configuration.
    one_race = f"--iterations 1 --num-configurations {len(trials)} --max-experiments {7 * len(trials)}"
    theirs = irace(tmp_path, f"--configurations-file ours.txt --seed 1 {one_race}")

    def parted(call):
        """The folder with the instance's id and words, and the parameters' words."""
        first = next(at for at, word in enumerate(call) if word in ("--greedy", "--anneal", "--tabu"))
        return (call[0], call[2], *call[4:first]), tuple(call[first:])

    our_instances, our_parameters = zip(*map(parted, ours), strict=True)
    assert set(our_instances) == {parted(call)[0] for call in theirs}
    assert set(our_parameters) == {parted(call)[1] for call in theirs if int(call[1]) <= len(trials)}
