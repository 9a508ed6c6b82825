"""Figures and self-contained HTML pages. `page` says how to build one."""
