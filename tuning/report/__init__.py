"""What people look at: a study's report, route maps and timelines."""

from tuning.report.page import write_report

__all__ = ["write_report"]
