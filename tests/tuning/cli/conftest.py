import json
from dataclasses import dataclass

import pytest

from tuning.cli import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def monday(tmp_path):
    """Writes a day whose one request costs 50 + 5 + 5 + 10, with any changes to it or to the request."""

    def write(file="monday.json", request=None, **changes):
        stops = {"pickup": {"location": "mill"}, "delivery": {"location": "shop"}}
        places = [("depot", 0, 0), ("mill", 3, 4), ("shop", 6, 8)]
        document = {
            "locations": [{"id": name, "x": x, "y": y} for name, x, y in places],
            "vehicles": [{"id": "van", "count": 2, "start": "depot", "capacity": 10, "fixed_cost": 50}],
            "requests": [{"id": "r1", "quantity": 4, **stops, **(request or {})}],
            **changes,
        }
        path = tmp_path / file
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(document))
        return path

    return write


@pytest.fixture
def no_solving(monkeypatch):
    def refuse(*arguments, **options):
        raise AssertionError("a solver run was spent")

    monkeypatch.setattr("gga.solve", refuse)
