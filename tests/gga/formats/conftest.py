import logging

import pytest

import gga


@pytest.fixture
def save(tmp_path):
    """Writes text or bytes to a file, exactly as given."""

    def save(content, name="day.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def refusal():
    """The message with which reading is refused."""

    def refusal(*arguments, read=gga.read_instance):
        with pytest.raises(gga.InputError) as caught:
            read(*arguments)
        return str(caught.value)

    return refusal


@pytest.fixture
def warned(caplog):
    """The warnings so far. Notes are logged too, and are in `caplog.text`."""
    caplog.set_level(logging.INFO, "gga")
    return lambda: [record.getMessage() for record in caplog.records if record.levelno == logging.WARNING]
