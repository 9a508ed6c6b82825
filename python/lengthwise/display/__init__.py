"""How results are shown: blocks, numbers and charts, and their writers for text and HTML."""
