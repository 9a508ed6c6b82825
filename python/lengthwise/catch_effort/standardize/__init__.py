"""One series of catch, effort and CPUE from many gears."""
