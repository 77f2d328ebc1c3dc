"""One patient's report, as HTML or PDF. See docs/report.md.

`contents` says what it is about, `sections` words it, and `rendering` lays it out.
"""

from bot.report.stored import MOST_DAYS, USUAL_DAYS, WEEKLY_REPORT, patient_report, send_report

__all__ = ["MOST_DAYS", "USUAL_DAYS", "WEEKLY_REPORT", "patient_report", "send_report"]
