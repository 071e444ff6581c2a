"""The colours that all report formats share."""

INK = "#1c2128"
MUTED = "#57606a"
ACCENT = "#0b4f79"
RULE = "#d5dae0"
HEADING_FILL = "#e8eff5"
WARNING_FILL = "#fff6e0"
WARNING_EDGE = "#d98e00"
