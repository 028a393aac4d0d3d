"""Files in and out. `files` chooses the reader or writer, `recognise` tells the formats apart, and `text` decodes."""

from gga.formats.files import (
    ReadingOptions,
    propose_columns,
    read_instance,
    read_plan,
    require_plan_format,
    write_instance,
    write_plan,
)
from gga.formats.json.plan import plan_to_json

__all__ = [
    "ReadingOptions",
    "plan_to_json",
    "propose_columns",
    "read_instance",
    "read_plan",
    "require_plan_format",
    "write_instance",
    "write_plan",
]
