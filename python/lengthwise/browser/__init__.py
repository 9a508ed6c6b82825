"""The app in the browser: a thin layer on `check`, `assess` and `brief`."""

from pathlib import Path

LOCALES = Path(__file__).parent / "locales"
