"""The briefing for managers and fishers: what it finds, its words, and its two files."""

from pathlib import Path

LOCALES = Path(__file__).parent / "locales"
