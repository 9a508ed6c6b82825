"""The three hooks of the entry-point group `lengthwise`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from lengthwise.lengths import Reader
    from lengthwise.protocols.estimators import Estimator
    from lengthwise.protocols.references import ReferenceRule

hookimpl = pluggy.HookimplMarker("lengthwise")
"""Marks a plugin's function as one of the hooks."""

_hookspec = pluggy.HookspecMarker("lengthwise")


@_hookspec
def lengthwise_estimators() -> Iterable[Estimator]:
    """Estimators, chosen by name with `--method`."""
    return ()


@_hookspec
def lengthwise_reference_rules() -> Iterable[ReferenceRule]:
    """Reference rules, chosen by name with `--reference`."""
    return ()


@_hookspec
def lengthwise_readers() -> Iterable[Reader]:
    """Readers, chosen by the content of the files."""
    return ()
