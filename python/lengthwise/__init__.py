"""How likely is a fish stock to be overfished, from the lengths of its fish.

    import lengthwise as lw
    lw.assess("lengths.csv", "life_history.csv")

The public names are those in `__all__`, and those in the `__all__` of the modules `arrays`,
`figures` and `testing`. All else is private.
"""

import lazy_loader as _lazy_loader

from lengthwise._version import VERSION as _VERSION

__version__ = _VERSION

# The public names are listed in __init__.pyi. Each is loaded on first use.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
