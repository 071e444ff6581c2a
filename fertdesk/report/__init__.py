"""Results as people read them: on screen, on the clipboard and in files. Qt loads only when a chart is drawn."""

from fertdesk.report.files import REPORT_FORMATS, check_destination, write_chart, write_report, write_table

__all__ = ["REPORT_FORMATS", "check_destination", "write_chart", "write_report", "write_table"]
