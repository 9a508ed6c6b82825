"""The steps from the user's files to stocks: open, prepare, split, match, convert, assemble."""
