"""The case study of `demo hogfish`: every method on the tables of SEDAR 6 (2004)."""
