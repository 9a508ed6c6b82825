"""Which gear costs the most spawning, in words and in a table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from lengthwise.assessment.present import row_name, varying_keys
from lengthwise.display.blocks import Block, Bullets, Table, Text
from lengthwise.display.numbers import risk_text, share_text
from lengthwise.display.words import column_title
from lengthwise.protocols.wording import Phrase, Reader, say, setting
from lengthwise.size_limits.gears import GearCost, guessed
from lengthwise.size_limits.grid import Advice

_ABOUT_THE_SAME = 1.1
_CLEAR = 0.75
"""A gear is named as the costliest only if it is so in at least this share of the draws."""
_HEADER = ("Gear", "Catch", "Lost spawning", "Ratio (90% range)", "Chance highest")
_MEANING = say(
    "Catch and lost spawning are each gear's shares. Lost spawning is what the fish that a gear "
    "kills would still have spawned. A ratio above 1 means that a tonne from this gear costs more "
    "spawning than the average tonne. The last column is the chance that its ratio is the highest."
)


def gear_blocks(advice: Sequence[Advice], reader: Reader) -> Iterator[Block]:
    """Yields the blocks that compare the gears. There are none unless a row has several gears."""
    ranked = [each for each in advice if each.costs]
    if not ranked:
        return
    keys = [key for key in varying_keys([each.row for each in advice]) if key != "period"]
    keys = keys if len(advice) > 1 else []
    lines = [" ".join(one.worded(reader) for one in gear_sentences(each.costs)) for each in ranked]
    names = [f"{row_name(each.row, keys)}: " if keys else "" for each in ranked]
    yield Text("Which gear costs the most spawning", "lead")
    yield Bullets([name + line for name, line in zip(names, lines, strict=True)])
    yield Table(
        [*map(column_title, keys), *_HEADER],
        [
            [*(str(each.row[key]) for key in keys), *_cells(cost)]
            for each in ranked
            for cost in each.costs
        ],
        text_columns=len(keys) + 1,
    )
    if any(guessed(each.costs) for each in ranked):
        yield Text(_GUESSED.worded(reader), "warning")
    yield Text(_MEANING.worded(reader), "small")


_GUESSED = say(
    "The shares marked ? are guesses, because the data do not say how much those gears catch. The "
    "ranking of the total harm rests on these guesses. The order of the ratios rests mainly on the "
    "sizes of the fish. Give each gear's share of the catch ({fleets}).",
    fleets=setting("fleets"),
)


def gear_sentences(costs: Sequence[GearCost]) -> Iterator[Phrase]:
    """Yields sentences on which gear does the most harm for its catch, and then in total."""
    worst, most = costs[0], max(costs, key=lambda cost: cost.spawning_share)
    if worst.ratio < _ABOUT_THE_SAME * costs[-1].ratio:
        yield say("By the best estimate, each gear costs about the same spawning for its catch.")
    elif worst.p_highest_ratio < _CLEAR:
        yield say(
            "The data do not show clearly which gear costs the most spawning for its catch. The "
            "best estimate is {gear} (chance {chance}).",
            gear=worst.gear,
            chance=risk_text(worst.p_highest_ratio),
        )
    else:
        yield say(
            "For its catch, {gear} costs the most spawning: {times:.1f} times as much as {best}.",
            gear=worst.gear,
            times=worst.ratio / costs[-1].ratio if costs[-1].ratio else math.inf,
            best=costs[-1].gear,
        )
    if guessed(costs):
        yield say("Which gear does the most harm in total rests on guessed shares of the catch.")
    elif not most.p_highest_share < _CLEAR:
        yield say(
            "In total, {gear} does the most harm, with {share} of the lost spawning.",
            gear=most.gear,
            share=share_text(most.spawning_share),
        )


def _cells(cost: GearCost) -> list[str]:
    mark = "?" if cost.share_guessed else ""
    span = "" if math.isnan(cost.ratio_p05) else f" ({cost.ratio_p05:.2f}-{cost.ratio_p95:.2f})"
    return [
        cost.gear,
        share_text(cost.catch_share) + mark,
        share_text(cost.spawning_share) + mark,
        f"{cost.ratio:.2f}{span}",
        risk_text(cost.p_highest_ratio),
    ]
