"""What is shown as HTML: notebook cards, reports and the review."""

from .cards import analysis_html, recording_html, study_html
from .measures import disagreements
from .methods_text import study_methods_text, table_methods_text
from .pressure_volume import main_figures, relations_html
from .report import as_page_path, write_report
from .review import Review
from .study_report import write_study_report
from .study_table import table_html, write_table_page
from .viewer import ReviewPage, apply_decisions_file

__all__ = [
    "Review", "ReviewPage", "analysis_html", "apply_decisions_file", "as_page_path",
    "disagreements", "main_figures", "recording_html", "relations_html", "study_html",
    "study_methods_text", "table_html", "table_methods_text", "write_report", "write_study_report",
    "write_table_page",
]  # fmt: skip
