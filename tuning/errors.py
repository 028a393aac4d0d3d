"""The error of a study that cannot finish. Bad input raises `gga.errors.InputError` instead."""


class StudyError(RuntimeError):
    """The study could not finish. What it had done is in its record, and the same call continues it."""


class RunsFailed(StudyError):
    """The study stopped because its target fails. Those runs are tried again when it continues."""
