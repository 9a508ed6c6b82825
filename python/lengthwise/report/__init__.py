"""The report of an assessment: its first screen, the stocks' pages, and its charts."""
