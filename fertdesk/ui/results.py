"""The results pane: the state of the analysis on top, and under it the last result, veiled unless it is current."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from fertdesk.engine.analysis import Analysis
from fertdesk.report.tables import DisplayTable, display_table, shown_tables
from fertdesk.ui.filling import field_problem, in_form_words
from fertdesk.ui.messages import describe_error, tell
from fertdesk.ui.result_page import ResultPage
from fertdesk.ui.sheet import Sheet, State
from fertdesk.ui.tasks import Latest
from fertdesk.ui.widgets import button, caption, column, label, menu_link, panel, row, scrolling, set_role

SILENT_SECONDS = 20


class Veil(QWidget):
    """Fades what lies under it."""

    def __init__(self, covered: QWidget) -> None:
        super().__init__(covered)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        covered.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and isinstance(watched, QWidget):
            self.resize(watched.size())
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        colour = self.palette().base().color()
        colour.setAlphaF(0.75)
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), colour)


class Results(QFrame):
    page_made = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "paper")
        self.sheet: Sheet | None = None
        self.page: ResultPage | None = None
        self._wanted: Analysis | None = None
        self._formatter = Latest(self)
        self.status = label(role="muted", wrap=False)
        self.status.setMinimumWidth(40)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setFixedSize(130, 10)
        self.cancel = button("Cancel")
        self.run = button("Run", role="primary")
        self.details = button("Details…", self._show_details, "link")
        self.export = button("Export…")
        self.export.setToolTip("This analysis as PDF, Word, Excel or a web page")
        self.go_to, self.places = menu_link("Go to")
        self.places.aboutToShow.connect(self._list_places)
        self.widen = button("Hide form", role="link")
        self.widen.setToolTip("More room for wide tables (F9)")
        links = self.details, self.go_to, self.widen
        top = row(self.status, self.progress, self.cancel, *links, self.run, self.export)
        top.setStretch(0, 1)
        top.setContentsMargins(18, 0, 10, 0)
        strip = panel(top, "strip")
        strip.setFixedHeight(self.export.sizeHint().height() + 12)
        self.message = label(selectable=True)
        self._banner = panel(column(self.message, margin=12))
        self.area = scrolling(panel(column(), "paper"))
        self.area.setAccessibleName("Result")
        self.setMinimumWidth(370)
        self.veil = Veil(self.area.viewport())
        self.setLayout(column(strip, self._banner, self.area, spacing=0))

    @property
    def current(self) -> bool:
        """Whether what is on screen answers the form."""
        sheet = self.sheet
        return bool(sheet and self.page and sheet.state is State.CURRENT and self.page.analysis is sheet.analysis)

    def show_sheet(self, sheet: Sheet | None) -> None:
        self.sheet, self.page, self._wanted = sheet, None, None
        self._formatter.abandon()
        self.area.setWidget(panel(column(), "paper"))
        self.area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self.refresh()

    def refresh(self) -> None:
        sheet = self.sheet
        if sheet is None:
            return
        if (analysis := sheet.analysis) and analysis is not self._wanted:
            self._wanted, result = analysis, analysis.result
            self._formatter.submit(
                lambda: [display_table(result, name) for name in shown_tables(result)],
                lambda tables: self._begin(analysis, tables),
            )
        working = sheet.busy or (sheet.state is State.CURRENT and not self.current)
        role, text = _message(sheet)
        if sheet.state is not State.CHECKING or not self.page:  # A message that will return should not flicker.
            self._say(role, text)
        self.veil.setVisible(not self.current)
        self.veil.raise_()
        if self.page:
            self.page.allow_export(self.current)
        self.export.setEnabled(self.current)
        self.progress.setVisible(working)
        self.go_to.setVisible(self.current)
        self.cancel.setVisible(sheet.state is State.COMPUTING)
        runnable = sheet.state in (State.NOT_RUN, State.CANCELLED, State.FAILED) and not sheet.wants_more
        self.run.setVisible(bool(sheet.entry) and runnable)
        self.details.setVisible(bool(sheet.error and describe_error("", sheet.error)[1]))
        idle = "Up to date" if self.current else "The result below is out of date" if self.page else "No result yet"
        self.status.setText("Working…" if working else idle)
        self.progress.setRange(0, 0)
        self.show_progress()

    def show_progress(self) -> None:
        job = self.sheet.runner.job(self.sheet) if self.sheet else None
        if job is None:
            return
        self.status.setText(job.text or "Computing…")
        if job.fraction is not None and 0 <= job.fraction <= 1:
            self.progress.setRange(0, 100)
            self.progress.setValue(round(100 * job.fraction))
        silence = time.monotonic() - job.heard
        stuck = f"The method has reported no progress for {silence:.0f} seconds and may be stuck. Cancel stops it."
        self._say("warning", stuck if silence > SILENT_SECONDS else "")

    def _say(self, role: str, text: str) -> None:
        set_role(self.message, role)
        self.message.setText(text)
        self._banner.setVisible(bool(text))

    def _begin(self, analysis: Analysis, tables: list[DisplayTable]) -> None:
        page = ResultPage(analysis)
        page.setParent(self)
        page.hide()
        page.resize(self.area.viewport().size())
        self._continue(page, page.parts(tables))

    def _continue(self, page: ResultPage, parts: Iterator[QWidget]) -> None:
        if page.analysis is not self._wanted:
            page.deleteLater()
        elif part := next(parts, None):
            page.add(part)
            part.ensurePolished()
            QTimer.singleShot(0, self, lambda: self._continue(page, parts))
        else:
            bar = self.area.verticalScrollBar()
            place, self.page = bar.value(), page
            # A chart's height follows its width, so a bar that came and went could do so for ever.
            self.area.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
            self.area.setWidget(page)
            QTimer.singleShot(0, self, lambda: bar.setValue(place))
            self.page_made.emit(page)
            self.refresh()

    def _list_places(self) -> None:
        self.places.clear()
        bar = self.area.verticalScrollBar()
        self.places.addAction("Top", partial(bar.setValue, 0))
        for title, part in self.page.contents if self.page else ():
            self.places.addAction(caption(title), partial(bar.setValue, part.y()))

    def _show_details(self) -> None:
        if self.sheet and self.sheet.error:
            tell(self, *describe_error(f"The method '{self.sheet.title}'", self.sheet.error))


def _message(sheet: Sheet) -> tuple[str, str]:
    """The style and text of what the user should be told about a sheet's state."""
    stale = bool(sheet.analysis and sheet.analysis.is_stale(sheet.datasets))
    if sheet.entry is None and sheet.analysis is None:
        return "warning", f"The method '{sheet.method_id}' is not installed. Its form is kept, but cannot be run."
    if sheet.entry is None:
        changed = " Its data have changed since." if stale else ""
        return (
            "warning",
            f"The method '{sheet.method_id}' is not installed, so this saved result is read-only.{changed}",
        )
    typed = " Or set Data to None and type values." if sheet.entry.method.data == "optional" and sheet.data else ""
    match sheet.state:
        case State.FAILED if sheet.error:
            text = describe_error(f"The method '{sheet.title}'", sheet.error)[0]
            return "info" if sheet.wants_more else "error", in_form_words(text, sheet.entry.method, sheet.filling)
        case State.NO_DATA if sheet.dataset:
            return "warning", f"'{sheet.dataset}' has been closed. Choose other data at the top of the form."
        case State.NO_DATA:
            return "info", "This method needs data. Open a file at the top of the form, or try an example."
        case State.INCOMPLETE if sheet.filling:
            labels = {item.key: item.label for item in sheet.entry.method.fields}
            problems, blank = sheet.filling.form.problems, sheet.filling.form.blank
            if wrong := [key for key in problems if key not in blank]:
                said = (f"{labels[k]}: {field_problem(problems[k], sheet.entry.method, sheet.filling)}" for k in wrong)
                return "error", "\n".join(said)
            return "info", f"To see a result, fill in: {'; '.join(labels[key] for key in problems)}.{typed}"
        case State.NOT_RUN if sheet.analysis:
            return (
                "warning",
                f"The {'data have' if stale else 'form has'} changed. Press Run to bring the result up to date.",
            )
        case State.NOT_RUN:
            return "info", "The form is ready. Press Run (F5) to compute."
        case State.CANCELLED:
            return "info", "The computation was cancelled."
    return "info", ""
