"""The data files of other tools: Stock Synthesis, openMSE and R."""
