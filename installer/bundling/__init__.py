"""Freezes FertDesk and packages it. ``build.py`` runs this inside the build environment."""

from pathlib import Path

INSTALLER = Path(__file__).resolve().parents[1]
BUILD = INSTALLER.parent / "build"
DIST = INSTALLER.parent / "dist"

SUMMARY = "Fertility and population-health estimates with design-based errors"
