"""The light and dark colours, and the styles that widgets pick by their ``role`` property."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

THEMES = {"system": "As the system", "light": "Light", "dark": "Dark"}

_COLOURS = {
    "window": ("#f3f5f7", "#23272d"),
    "base": ("#ffffff", "#1a1d22"),
    "stripe": ("#f7f9fb", "#20242a"),
    "button": ("#fbfcfd", "#333942"),
    "line": ("#d5dae0", "#3d444e"),
    "handle": ("#b9c1cb", "#58616d"),
    "text": ("#1c2430", "#e4e8ed"),
    "muted": ("#5d6877", "#9fa9b6"),
    "disabled": ("#a0a8b2", "#69727e"),
    "accent": ("#14639e", "#6db6ee"),
    "on_accent": ("#ffffff", "#0d1b27"),
    "tint": ("#e2eef8", "#233a4d"),
    "warning": ("#b97800", "#d9a33c"),
    "warning_fill": ("#fff6e0", "#38301c"),
    "error": ("#b3261e", "#ff9188"),
    "error_fill": ("#fdeceb", "#402423"),
}
_ROLES = {
    "window": ("Window",),
    "base": ("Base", "ToolTipBase", "Light"),
    "stripe": ("AlternateBase",),
    "button": ("Button",),
    "line": ("Mid", "Midlight", "Dark"),
    "text": ("Text", "WindowText", "ButtonText", "ToolTipText"),
    "muted": ("PlaceholderText",),
    "accent": ("Highlight", "Link", "Accent"),
    "on_accent": ("HighlightedText",),
}
_STYLES = """
QLabel[role=title] {{ font-size: {title}pt; font-weight: 600; }}
QLabel[role=headline] {{ font-size: {large}pt; font-weight: 600; }}
QLabel[role=heading] {{ font-weight: 600; }}
QLabel[role=section] {{ font-weight: 600; color: {accent}; }}
QLabel[role=muted] {{ color: {muted}; }}
QLabel[role=problem] {{ color: {error}; }}
QLabel[role=warning] {{ background: {warning_fill}; border-left: 3px solid {warning}; padding: 6px; }}
QLabel[role=error] {{ background: {error_fill}; border-left: 3px solid {error}; padding: 6px; }}
QLabel[role=info] {{ background: {tint}; border-left: 3px solid {accent}; padding: 6px; }}
QFrame[role=paper] {{ background: {base}; }}
QFrame[role=card] {{ background: {window}; border: 1px solid {line}; border-radius: 6px; }}
QFrame[role=strip] {{ background: {base}; border-bottom: 1px solid {line}; }}
QFrame[role=foot] {{ border-top: 1px solid {line}; }}
QPushButton[role=primary] {{
    background: {accent}; color: {on_accent}; font-weight: 600;
    border: 2px solid {accent}; border-radius: 4px; padding: 3px 16px;
}}
QPushButton[role=primary]:focus {{ border-color: {text}; }}
QPushButton[role=primary]:disabled {{ background: {line}; border-color: {line}; color: {muted}; }}
QPushButton[role=link] {{
    color: {accent}; background: transparent; text-align: left;
    border: 1px solid transparent; border-radius: 3px; padding: 2px 3px;
}}
QPushButton[role=link]:hover {{ background: {tint}; }}
QPushButton[role=link]:focus {{ border-color: {accent}; }}
QPushButton[role=link]:disabled {{ color: {disabled}; }}
QAbstractItemView[role=menu] {{ background: transparent; border: none; outline: none; }}
QAbstractItemView[role=menu]::item {{ padding: 2px; border: 1px solid transparent; border-radius: 3px; }}
QAbstractItemView[role=menu]::item:hover, QAbstractItemView[role=menu]::item:selected {{
    background: {tint}; color: {text};
}}
QAbstractItemView[role=menu]::item:focus {{ border-color: {accent}; }}
QTabWidget[role=pages]::pane {{ border: none; border-top: 1px solid {line}; }}
QTabWidget[role=pages] > QTabBar {{ outline: none; }}
QTabWidget[role=pages] > QTabBar::tab {{
    background: transparent; color: {muted}; padding: 6px 18px; border-bottom: 2px solid transparent;
}}
QTabWidget[role=pages] > QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabWidget[role=pages] > QTabBar::tab:selected:focus {{ background: {tint}; }}
QTabWidget[role=pages] > QTabBar::tab:disabled {{ color: {disabled}; }}
QScrollBar {{ background: transparent; }}
QScrollBar:vertical {{ width: 13px; }}
QScrollBar:horizontal {{ height: 13px; }}
QScrollBar::handle {{ background: {handle}; border-radius: 3px; margin: 3px; }}
QScrollBar::handle:vertical {{ min-height: 28px; }}
QScrollBar::handle:horizontal {{ min-width: 28px; }}
QScrollBar::handle:hover {{ background: {muted}; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
QCheckBox::indicator:unchecked, QRadioButton::indicator:unchecked {{
    width: 12px; height: 12px; background: {base}; border: 1px solid {muted}; border-radius: 2px;
}}
QRadioButton::indicator:unchecked {{ border-radius: 7px; }}
QCheckBox::indicator:unchecked:focus, QRadioButton::indicator:unchecked:focus {{ border-color: {accent}; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QLineEdit {{ background: {base}; border: 1px solid {handle}; border-radius: 3px; padding: 1px 3px; }}
QLineEdit:focus {{ border-color: {accent}; }}
QAbstractSpinBox > QLineEdit, QComboBox > QLineEdit {{ background: transparent; border: none; padding: 0; }}
QSplitter[role=panes]::handle {{ background: {line}; }}
"""


def apply_theme(theme: str) -> None:
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    dark = theme == "dark" or (theme != "light" and app.styleHints().colorScheme() == Qt.ColorScheme.Dark)
    colours = {name: pair[dark] for name, pair in _COLOURS.items()}
    size = app.font().pointSizeF() if app.font().pointSizeF() > 0 else 9
    styles = _STYLES.format(**colours, title=round(size * 2), large=round(size * 1.3))
    if styles == app.styleSheet():
        return
    palette = QPalette(QColor(colours["button"]), QColor(colours["window"]))
    for name, roles in _ROLES.items():
        for role in roles:
            palette.setColor(QPalette.ColorRole[role], QColor(colours[name]))
    for role in _ROLES["text"]:
        palette.setColor(QPalette.ColorGroup.Disabled, QPalette.ColorRole[role], QColor(colours["disabled"]))
    if not app.styleSheet():
        app.setStyle("Fusion")  # The one style that follows a palette on every system.
    app.setPalette(palette)
    app.setStyleSheet(styles)
