import base64
import re
from dataclasses import replace
from pathlib import Path

import generators
import gga
import tuning

STUDY = """
name = "private"
baselines = []
target = { solver = "gga", config = "default", space = "wide" }
budget = { work = 0.001 }
tuner = { method = "random", trials = 1, seeds = 1 }
classes = [{ name = "days", train = ["day-1.json"], test = ["day-2.json"] }]
"""


def test_a_request_s_info_reaches_neither_the_report_nor_mlflow():
    for seed in (1, 2):
        day = generators.generate("4d-mixed-wide-small", seed=seed, requests=4)
        requests = tuple(replace(request, info={"customer": "Hush Ltd"}) for request in day.requests)
        gga.write_instance(replace(day, requests=requests), f"day-{seed}.json")
    assert "Hush Ltd" in Path("day-1.json").read_text()
    Path("study.toml").write_text(STUDY)

    folder = tuning.tune("study.toml", jobs=1).folder

    files = [path for top in (folder, Path("mlruns")) for path in top.rglob("*") if path.is_file()]
    assert {"study.db", "report.html", "mlflow.db", "trial-0.toml"} <= {path.name for path in files}
    assert [path for path in files if b"Hush" in path.read_bytes()] == []
    (picture,) = re.findall(r'base64,(.*?)"', (folder / "report.html").read_text(encoding="utf-8"))
    assert b"Hush" not in base64.b64decode(picture)
