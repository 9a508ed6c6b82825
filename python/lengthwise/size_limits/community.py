"""The one effort cut for a community of stocks that one gear catches together."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from lengthwise.size_limits.fixes import Fixes, cut_text
from lengthwise.tables.labels import listed


@dataclass(frozen=True)
class CommunityCut:
    protect: float
    """The share of the stocks with a verdict whose risk must be low enough."""
    stocks: int
    unknown: int
    """Stocks with no verdict. They are in no other count, and the cut may not protect them."""
    protected_today: int
    protected: int
    effort: float
    """The largest share of the effort that may stay.

    It is NaN if no stock has a verdict, or if not even a closure is enough.
    """
    set_by: str
    """The stock that needs this cut; empty if none is needed."""
    in_doubt: tuple[str, ...] = ()
    """The stocks whose fix is in doubt. They do not set the cut, and it may not protect them."""

    @property
    def sentence(self) -> str:
        return self.sentence_for(None)

    def sentence_for(self, gear: str | None) -> str:
        """Describes the cut in words. It applies to `gear`, or to all fishing if that is None."""
        if not self.stocks and not self.in_doubt:
            return "No stock has a verdict, so there is no effort cut for the community."
        if not self.stocks:
            text = "No effort cut is set for the community."
        elif math.isnan(self.effort) and gear is not None:
            text = f"Closing {gear} does not protect {self.set_by}, so other gears must change too."
        elif math.isnan(self.effort):
            text = f"Not even a closure protects {self.set_by}: check its life history."
        elif self.effort == 1:
            text = f"The present effort protects {self.protected:,} of {self.stocks:,} stocks."
        else:
            cutting = "If one gear catches them all, cutting its effort"
            cutting = cutting if gear is None else f"Cutting the effort of {gear}"
            text = (
                f"{cutting} by {cut_text(self.effort)} "
                f"protects {self.protected:,} of {self.stocks:,} stocks. Without a cut, the "
                f"number is {self.protected_today:,}. {self.set_by} sets that cut."
            )
        if self.in_doubt:
            text += (
                f" The advice for {listed(self.in_doubt)} is in doubt, so it does not set the cut. "
                "If that advice is right, a deeper cut may be needed."
            )
        if self.unknown:
            text += (
                " One other stock has" if self.unknown == 1 else f" {self.unknown:,} others have"
            )
            text += " no verdict, and may need a deeper cut."
        return text


def community_cut(
    fixes: Iterable[tuple[str, Fixes | None, bool]], protect: float = 1.0
) -> CommunityCut:
    """Returns the effort cut that protects the share `protect` of the stocks.

    Each item holds a stock's name, its fixes (None without a verdict), and whether they are in
    doubt. A stock with several life histories has several items, and its deepest cut counts.
    A low risk without a life history counts as no verdict.
    """
    names, efforts = set(), dict[str, float]()
    doubted = set()
    for name, each, doubt in fixes:
        names.add(name)
        if doubt:
            doubted.add(name)
        elif each is not None and (each.needed or not each.unproven):
            effort = each.by_effort.effort if each.by_effort else -math.inf
            efforts[name] = min(effort, efforts.get(name, 1.0))
    unknown, in_doubt = len(names - doubted - efforts.keys()), tuple(sorted(doubted))
    if not efforts:
        return CommunityCut(protect, 0, unknown, 0, 0, math.nan, "", in_doubt)
    easiest_first = sorted(efforts, key=lambda name: (-efforts[name], name))
    name = easiest_first[max(1, math.ceil(protect * len(efforts) - 1e-9)) - 1]
    effort = efforts[name]
    return CommunityCut(
        protect,
        len(efforts),
        unknown,
        protected_today=sum(each == 1 for each in efforts.values()),
        protected=sum(each >= max(effort, 0.0) for each in efforts.values()),
        effort=effort if effort >= 0 else math.nan,
        set_by="" if effort == 1 else name,
        in_doubt=in_doubt,
    )
