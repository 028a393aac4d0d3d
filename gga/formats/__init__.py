"""Files in and out: a module per format, one that decodes text, and one that recognises a file."""

from gga.formats.files import read_instance, read_plan, write_instance, write_plan
from gga.formats.json.plan import plan_to_json

__all__ = ["plan_to_json", "read_instance", "read_plan", "write_instance", "write_plan"]
