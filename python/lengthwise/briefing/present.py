"""The words of a briefing. A reader needs no training, so they name no method, column or flag."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from lengthwise.assessment import track_record
from lengthwise.assessment.agreement import collapse_caution
from lengthwise.assessment.scan import Scan
from lengthwise.assessment.verdicts import can_be_shown_healthy
from lengthwise.briefing import LOCALES, charts
from lengthwise.briefing.cautions import doubts, to_collect
from lengthwise.briefing.choices import BOTH, EFFORT, NO_CHANGE, SIZE, Choices
from lengthwise.briefing.stocks import Standing
from lengthwise.display.blocks import Badge, Block, Bullets, Page, Section, Table, Text
from lengthwise.display.languages import SOURCE, Language
from lengthwise.lengths.periods import parse_period
from lengthwise.protocols.checks import parts_of
from lengthwise.protocols.estimators import Figure
from lengthwise.protocols.wording import Phrase, say, say_count

_VERDICTS = {
    "likely_overfished": say("Probably overfished"),
    "uncertain": say("Not clear"),
    "unlikely_overfished": say("Probably not overfished"),
    "unknown": say("No answer"),
}
_MEASURED = {
    "TL": say("Lengths are from the snout to the tip of the tail."),
    "FL": say("Lengths are from the snout to the fork of the tail."),
    "SL": say("Lengths are from the snout to the base of the tail."),
    "": say("The data do not say how length was measured. A rule must use the same way."),
}
_CLEAR, _MORE_HARM = 0.75, 1.25
"""A gear is named if it is the worst in this share of the draws, and by this ratio to the best."""
_FISH_A_GEAR, _MORE_YOUNG = 30, 0.2
_LITTLE_LEFT, _MOST = 0.25, 0.9
"""A limit almost closes a fishery if it leaves the first share of the catch, or bans the second."""


@dataclass(frozen=True)
class Heading:
    """What the author chooses."""

    language: str = SOURCE
    title: str = ""
    author: str = ""
    paragraph: str = ""


@dataclass(frozen=True)
class Content:
    """All that a briefing says, in no language yet."""

    findings: Scan
    stocks: Sequence[Standing]
    choices: Choices


class Writer:
    def __init__(self, content: Content, heading: Heading) -> None:
        self.findings, self.stocks, self.choices = content.findings, content.stocks, content.choices
        self.heading, self.text = heading, Language(heading.language, LOCALES)
        self.letters = dict(zip(list(self.choices.efforts)[1:], "ABC", strict=False))

    def page(self) -> Page:
        """Its headline is the author."""
        own = [Text(line, "lead") for line in self.heading.paragraph.splitlines() if line.strip()]
        each = [self._stock(stock) for stock in self.stocks if stock.fish or stock.outcome.assessed]
        parts = [
            (say("The fish"), self._fish()),
            (say("How the stocks stand"), self._standing()),
            (say("How sure this is"), self._sureness()),
            (say("The choices"), self._choices()),
            (say("Which gear matters"), self._gears()),
            (say("What to collect next"), self._to_collect()),
            (say("Each stock"), each),
        ]
        found = ((self.text(title), list(blocks)) for title, blocks in parts)
        sections = [Section(title, blocks) for title, blocks in found if blocks]
        title = self.heading.title or self.text(say("Briefing on the state of the fishery"))
        return Page(title, self.heading.author, [*own, *sections, Text(self._closing(), "small")])

    def terminal_page(self) -> Page:
        offered = [self._overview()] if self.letters else []
        marked = any(stock.cautions and stock.verdict != "unknown" for stock in self.stocks)
        note = [Text(self.text(_MARKED), "small")] * marked
        sure = [Text(str(each), "small") for each in self._sureness()]
        return Page("Summary", self._answer(), [self._table(), *note, *offered, *sure])

    def _join(self, *sentences: Phrase | None) -> str:
        return " ".join(self.text(each) for each in sentences if each)

    def _chance(self, risk: float) -> str:
        """It never claims certainty."""
        if math.isnan(risk):
            return "-"
        sign = ">" if risk > 0.99 else "<" if risk < 0.01 else ""
        return sign + self.text.number(min(max(risk, 0.01), 0.99), ".0%")

    def _share(self, share: float) -> str:
        if math.isnan(share):
            return "-"
        return self.text.number(share, ".0%") if share in (0, 1) else self._chance(share)

    def _change(self, ratio: float) -> str:
        if math.isnan(ratio):
            return "-"
        if ratio > 2:  # so large a gain rests on an extreme estimate of the fishing
            return ">" + self.text.number(1, "+.0%")
        change = round(ratio - 1, 2)
        return self.text.number(change, "+.0%") if change else self.text.number(0, ".0%")

    def _length(self, length: float, stock: Standing) -> str:
        shown = self.text.number(length if length < 1000 else round(length), ",.4g")
        return f"{shown}\N{NO-BREAK SPACE}{stock.unit}" if stock.unit else shown

    def _fish(self) -> Iterator[Block]:
        seen = [(stock, stock.fish) for stock in self.stocks if stock.fish]
        if not seen:
            if any(each.outcome.assessed for each in self.stocks):
                yield self.text(
                    say("The data give only average lengths, so the fish cannot be shown.")
                )
            return
        # The picture is of the stock in trouble that loses the most young fish.
        stock, _ = max(seen, key=lambda s: (s[0].risk > 0.5, s[1].immature > 0 and s[1].immature))
        count = round(sum(fish.counts.sum() for _, fish in seen))
        basis = say("This briefing rests on the lengths of {count:,} fish.", count=count)
        if years := _years(each for each, _ in seen):
            basis = say(
                "This briefing rests on the lengths of {count:,} fish, measured in {years}.",
                count=count,
                years=years,
            )
        why = say("Where fishing is heavy, few fish live long enough to grow large and spawn.")
        yield Section(
            "",
            [
                self._figure(stock, charts.LARGE),
                self._join(basis, why),
                Text(f"{stock.name}. {self._join(self._young(stock))}", "warning"),
            ],
            name="opening",
        )

    def _figure(self, stock: Standing, size: tuple[int, int]) -> Figure:
        assert stock.fish is not None
        limit = self.choices.size_of(stock)
        chart = charts.fish_chart(stock.fish, stock.maturity, limit, stock.unit, self.text, size)
        title = say("{name}: the lengths of the fish measured", name=stock.name)
        return Figure("fish", self.text(title), chart)

    def _young(self, stock: Standing) -> Phrase | None:
        if not stock.fish or math.isnan(stock.maturity):
            return None
        digits = 0 if stock.maturity >= 10 else 1
        values = {
            "share": self._share(stock.fish.immature),
            "count": round(stock.fish.counts.sum()),
            "length": self._length(round(stock.maturity, digits), stock),
        }
        if not stock.fish.caught:
            return say(
                "Of {count:,} fish seen in surveys, {share} were under the spawning size of "
                "{length}.",
                **values,
            )
        if stock.maturity_is_borrowed:
            return say(
                "Of {count:,} fish measured, {share} were under {length}, which is only a guess at "
                "the spawning size.",
                **values,
            )
        return say(
            "Of {count:,} fish measured, {share} were caught before the spawning size of {length}.",
            **values,
        )

    def _answer(self) -> str:
        def named(verdict: str) -> list[str]:
            return [
                self._marked(each.name, each) for each in self.stocks if each.verdict == verdict
            ]

        bad, open_, good, unknown = map(named, _VERDICTS)
        return self._join(
            *(
                phrase
                for phrase in (
                    say_count(
                        "{names} is probably overfished.",
                        "{names} are probably overfished.",
                        n=len(bad),
                        names=bad,
                    ),
                    say_count(
                        "{names} is probably not overfished.",
                        "{names} are probably not overfished.",
                        n=len(good),
                        names=good,
                    ),
                    say_count(
                        "The data cannot tell whether {names} is overfished.",
                        "The data cannot tell whether {names} are overfished.",
                        n=len(open_ + unknown),
                        names=open_ + unknown,
                    ),
                )
                if phrase.values["n"]
            )
        )

    def _marked(self, text: str, stock: Standing) -> str:
        return text + "*" * bool(stock.cautions and stock.verdict != "unknown")

    def _badge(self, stock: Standing) -> Badge:
        return Badge(self._marked(self.text(_VERDICTS[stock.verdict]), stock), stock.verdict)

    def _table(self) -> Table:
        """The year stands in the header if all the stocks share it, which suits a phone."""
        shared = len({_year(each) for each in self.stocks}) == 1

        def dated(text: str, stock: Standing) -> str:
            return f"{text} ({_year(stock)})" if _year(stock) else text

        result = self.text(say("Result"))
        header = [
            self.text(say("Stock")),
            dated(result, self.stocks[0]) if shared else result,
            *map(self.text, (_CHANCE, say("Caught too young"))),
        ]
        rows = [
            (
                each.name if shared else dated(each.name, each),
                self._badge(each),
                self._chance(each.risk),
                self._share(each.immature),
            )
            for each in self.stocks
        ]
        shown = 4 if self._knows_young() else 3
        return Table(header[:shown], [row[:shown] for row in rows], text_columns=2)

    def _knows_young(self) -> bool:
        return not all(math.isnan(each.immature) for each in self.stocks)

    def _standing(self) -> Iterator[Block]:
        yield Text(self._answer(), "lead")
        yield self._table()
        judged = [each for each in self.stocks if each.verdict != "unknown"]
        if judged:
            limits = sorted(each.outcome.number("spr_ref") for each in judged)
            meaning = say(
                "A stock is the fish of one species in this area. It is overfished if that year's "
                "fishing, kept up, leaves less than {limit} of its natural spawning, which is the "
                "spawning without any fishing.",
                limit="-".join(dict.fromkeys(map(self._share, (limits[0], limits[-1])))),
            )
            marked = any(each.cautions for each in judged)
            young = say(
                "“Too young” means below the spawning size, at which half the fish are adult. That "
                "share is of all years."
            )
            if marked:
                yield Text(self.text(_MARKED), "small")
            yield Text(self._join(meaning, young if self._knows_young() else None), "small")
        if unshown := [s for s in self.stocks if not s.fish and not s.outcome.assessed]:
            yield Bullets([f"{each.name}: {self._join(*doubts(each))}" for each in unshown])

    def _sureness(self) -> Iterator[Block]:
        judged = [each for each in self.stocks if each.verdict != "unknown"]
        if not judged:
            return
        yield self._join(
            say(
                "Lengths give only a rough answer. “Probably” means a chance of at least 3 in 4. "
                "“Not clear” does not mean that a stock is safe."
            ),
            *self._record(judged),
            say("The results say nothing about the years after {year}.", year=max(years))
            if (years := [year for each in judged if (year := _year(each)[-4:])])
            else None,
        )

    def _record(self, judged: Sequence[Standing]) -> Iterator[Phrase]:
        """Where the stocks' data are of several kinds, the worst record is given."""
        estimator = self.findings.run.plan.methods[judged[0].place.method].estimator
        found = [track_record.record_of(estimator, each.stock) for each in judged]
        if not all(found):
            yield say("This way of calculating has not been tested on well-studied stocks.")
            return
        record = max(filter(None, found), key=lambda each: each.wrong / max(each.verdicts, 1))
        yield say(
            "This way of calculating was tested {tests} times on {stocks} well-studied stocks. It "
            "said “probably” in {verdicts} tests, and was wrong in {wrong} of those. It may do "
            "worse here.",
            tests=record.windows,
            stocks=record.stocks,
            verdicts=record.verdicts,
            wrong=record.wrong,
        )
        if record.missed > record.wrong / 2:
            yield say("Most of its errors made an overfished stock look healthy.")

    def _choice(self, name: str) -> str:
        cut = 1 - self.choices.efforts[name]
        label = {
            NO_CHANGE: say("No change"),
            SIZE: say("Minimum size"),
            EFFORT: _less_fishing(1 - cut),
            BOTH: say("Minimum size and {cut:.0%} less fishing", cut=cut),
        }[name]
        return (f"{self.letters[name]}. " if name in self.letters else "") + self.text(label)

    def _choices(self) -> Iterator[Block]:
        advice = self.choices.advice
        if not advice:
            yield self.text(say("The data cannot show what any new rule would do."))
            return
        proven = [each for each in advice if can_be_shown_healthy(each.stock.life)]
        if unproven := [each.name for each in advice if each not in proven]:
            doubt = say(
                "Nothing is known of the growth of {names}, so even a low risk does not show that "
                "the fishing is safe.",
                names=unproven,
            )
            yield Text(self.text(doubt), "warning")
        if not self.letters and not proven:
            return
        if not self.letters:
            names = [self._marked(each.name, each) for each in proven]
            enough = say("At the fishing sampled, no new rule is needed for {names}.", names=names)
            if years := _years(proven, last_only=True):
                enough = say(
                    "At the level of fishing of {years}, no new rule is needed for {names}.",
                    years=years,
                    names=names,
                )
            yield self._join(enough, _MARKED if any(each.cautions for each in proven) else None)
            return
        yield self._join(
            say(
                "Each choice costs catch at first. The gain comes later: a lower chance of being "
                "overfished."
            ),
            say("For some stocks, the catch then also grows.")
            if any(each.later > 1.005 for own in advice.values() for each in own.effects.values())
            else None,
            say("Less fishing means fewer trips, boats or days, with every gear."),
        )
        yield self._overview()
        yield Text(self._join(*self._small_print()), "small")
        best = {stock: min(e.risk for e in own.effects.values()) for stock, own in advice.items()}
        if beyond := [stock.name for stock, risk in best.items() if risk > self.choices.max_risk]:
            short = say(
                "None of these choices is enough to reach a low risk for {names}. That would take "
                "stronger measures.",
                names=beyond,
            )
            yield Text(self.text(short), "warning")
        if SIZE in self.letters:
            yield Section(self.text(say("The proposed minimum sizes")), list(self._sizes()))

    def _overview(self) -> Table:
        def span(ratios: list[float]) -> str:
            known = sorted(each for each in ratios if not math.isnan(each)) or [math.nan]
            low, high = self._change(known[0]), self._change(known[-1])
            return low if low == high else self.text(say("{low} to {high}", low=low, high=high))

        rows = []
        for name in self.choices.efforts:
            every = [each.effects[name] for each in self.choices.advice.values()]
            touched = [each for each in every if each.size or each.effort < 1] or every
            safe = sum(each.risk <= self.choices.max_risk for each in every)
            rows.append(
                (
                    self._choice(name),
                    span([each.first_year for each in touched]),
                    span([each.later for each in touched]),
                    self.text(say("{some} of {all}", some=safe, all=len(every))),
                )
            )
        header = (_CHOICE, _FIRST_YEAR, _LATER, say("Stocks at low risk later"))
        return Table([self.text(each) for each in header], rows)

    def _small_print(self) -> Iterator[Phrase]:
        advice, most = self.choices.advice, self.choices.max_risk
        yield say(
            "Changes in catch are by weight, compared with no change. Low risk means at most a "
            "{risk:.0%} chance of being overfished.",
            risk=most,
        )
        if len(advice) > 1:
            yield say("The costs differ between stocks; each stock's own are given below.")
        if len(advice) < len(self.stocks):
            yield say("Stocks with no answer are left out.")
        yield say("The figures are best estimates, and assume that everyone follows the rule.")
        yield say("They leave out any extra young fish that more spawning may bring.")

    def _sizes(self) -> Iterator[Block]:
        groups: dict[tuple[float, str, str], list[Standing]] = {}
        for stock in self.choices.advice:
            if size := self.choices.size_of(stock):
                groups.setdefault((size, stock.unit, stock.length_type), []).append(stock)
        mixed = len(kinds := {kind for _, _, kind in groups}) > 1
        yield Bullets(
            [
                f"{self._length(size, group[0])}: {self.text.listed([s.name for s in group])}. "
                + self._join(_MEASURED[kind] if mixed else None, *self._sharing(group))
                for (size, _, kind), group in sorted(groups.items())
            ]
        )
        dying = self.choices.release_mortality
        yield self._join(
            None if mixed else _MEASURED[kinds.pop()],
            say(
                "The banned fish are small and keep growing, so the loss is less by weight than "
                "by number."
            ),
            say("The figures assume that {share:.0%} of the small fish put back die.", share=dying)
            if dying
            else say(
                "A minimum size gives these gains only if small fish are left in the water or put "
                "back alive."
            ),
        )

    def _sharing(self, group: Sequence[Standing]) -> Iterator[Phrase]:
        for stock in group:
            advice = self.choices.advice[stock]
            alone, shared = advice.alone, advice.effects[SIZE]
            if alone and alone.size != shared.size:
                yield say(
                    "Alone, {name} would get {size}. The shared size changes its first-year catch "
                    "by {catch} instead of {catch_alone}, and leaves a {risk} chance of being "
                    "overfished instead of {risk_alone}.",
                    name=stock.name,
                    size=self._length(alone.size, stock),
                    catch_alone=self._change(alone.first_year),
                    catch=self._change(shared.first_year),
                    risk_alone=self._chance(alone.risk),
                    risk=self._chance(shared.risk),
                )

    def _gears(self) -> Iterator[Block]:
        several = [each for each in self.stocks if each.gears]
        if self.letters and not several:
            yield self.text(
                say(
                    "The data do not tell gears apart. If there are several, record which one "
                    "caught each fish."
                )
            )
        said = {each: self._join(*self._gear_findings(each)) for each in several}
        if lines := [f"{stock.name}: {text}" for stock, text in said.items() if text]:
            yield Bullets(lines)
        closing = []
        if not all(said.values()):
            closing.append(
                say("For the other stocks, the data do not show that one gear does more harm.")
                if lines
                else say("The data do not show that one gear does more harm than another.")
            )
        if any(gear.share_guessed for each in several for gear in each.gears):
            closing.append(
                say(
                    "The data do not say how much each gear catches, so the total harm of each is "
                    "not known."
                )
            )
        if any(each.gear_unseen for each in several):
            closing.append(
                say("Some gears were not sampled lately. The figures assume they are still used.")
            )
        if closing:
            yield self._join(*closing)

    def _gear_findings(self, stock: Standing) -> Iterator[Phrase]:
        worst, best = stock.gears[0], stock.gears[-1]
        if worst.p_highest_ratio >= _CLEAR and worst.ratio >= _MORE_HARM * best.ratio:
            yield say("For each kilogram caught, {gear} costs the most spawning.", gear=worst.gear)
        most = max(stock.gears, key=lambda gear: gear.spawning_share)
        if most.p_highest_share >= _CLEAR and not any(g.share_guessed for g in stock.gears):
            yield say(
                "In total, {gear} does the most harm: about {share:.0%} of the lost spawning.",
                gear=most.gear,
                share=most.spawning_share,
            )
        young = sorted(
            (share, gear) for gear, n, share in stock.immature_by_gear if n >= _FISH_A_GEAR
        )
        if young and young[-1][0] - young[0][0] >= _MORE_YOUNG:
            yield say(
                "Of the fish caught with {gear}, {high} were too young, against {low} with "
                "{other}.",
                high=self._share(young[-1][0]),
                gear=young[-1][1],
                low=self._share(young[0][0]),
                other=young[0][1],
            )

    def _to_collect(self) -> Iterator[Block]:
        tasks: dict[str, dict[str, None]] = {}
        for stock in self.stocks:
            for task in to_collect(stock):
                tasks.setdefault(self.text(task), {})[stock.name] = None
        if tasks:
            most = len(self.stocks) / 2
            yield Bullets(
                [
                    f"{task}." if len(names) > most else f"{task} ({self.text.listed([*names])})."
                    for task, names in tasks.items()
                ]
            )

    def _stock(self, stock: Standing) -> Section:
        blocks: list[Block] = []
        shown_above = sum(bool(each.fish) for each in self.stocks) == 1
        if stock.fish and not shown_above:
            blocks.append(self._figure(stock, charts.SMALL))
        young = None if shown_above else self._young(stock)
        verdict = f"{self._badge(stock).text}. "
        blocks.append(verdict + self._join(young, *self._spawning(stock)))
        if stock in self.choices.advice and self.letters:
            blocks += self._effects(stock)
            if collapse := collapse_caution(stock.outcome):  # It concerns the advice alone.
                blocks.append(Text(self._join(parts_of(collapse).gist), "small"))
        if found := doubts(stock):
            lead = say("Why there is no answer:") if stock.verdict == "unknown" else _DOUBTS
            blocks.append(Text(self._join(lead, *found), "warning"))
        title = f"{stock.name} ({stock.other_name})" if stock.other_name else stock.name
        return Section(title, blocks, name="stock")

    def _spawning(self, stock: Standing) -> Iterator[Phrase]:
        if stock.verdict == "unknown":
            return
        share, low, high = (
            self._chance(stock.outcome.number(f"spr_{end}")) for end in ("median", "p05", "p95")
        )
        if years := _year(stock):
            yield say(
                "Fishing at the level of {years} leaves {share} of the natural spawning.",
                years=years,
                share=share,
            )
        else:
            yield say("The fishing sampled leaves {share} of the natural spawning.", share=share)
        yield say("The true figure could be from {low} to {high}.", low=low, high=high)

    def _effects(self, stock: Standing) -> Iterator[Block]:
        effects, rows = self.choices.advice[stock].effects, []
        for name, each in effects.items():
            if name in (SIZE, BOTH) and not each.size and (name == SIZE or each == effects[EFFORT]):
                continue
            label = self._choice(name)
            if name == SIZE:
                label = f"{self.letters[name]}. {self._length(each.size, stock)}"
            elif name == BOTH:
                both = say("Both") if each.size else _less_fishing(each.effort)
                label = f"{self.letters[name]}. {self.text(both)}"
            risk = self._chance(stock.risk if name == NO_CHANGE else each.risk)
            rows.append((label, self._change(each.first_year), self._change(each.later), risk))
        yield Table([self.text(each) for each in (_CHOICE, _FIRST_YEAR, _LATER, _RISK_LATER)], rows)
        notes = []
        if SIZE in effects and effects[SIZE].banned >= 0:
            share = self._share(effects[SIZE].banned)
            notes.append(
                say("The minimum size would ban {share} of the fish measured.", share=share)
            )
        best = max(effects, key=lambda name: effects[name].spr)
        if math.isnan(effects[NO_CHANGE].later):
            notes.append(say("The data are too doubtful to say how the catch would change."))
        elif best != NO_CHANGE and effects[best].risk > self.choices.max_risk:
            notes.append(
                say(
                    "Choice {letter} does most, and leaves {share} of the natural spawning.",
                    letter=self.letters[best],
                    share=self._chance(effects[best].spr),
                )
            )
        if waits := [each.years for each in effects.values() if each.years > 0]:
            notes.append(
                say_count(
                    "Most of the gain comes within {n} year.",
                    "Most of the gain comes within {n} years.",
                    n=round(max(waits)),
                )
            )
        if SIZE in effects and not effects[SIZE].size:
            notes.append(say("No minimum size is proposed."))
        if (size := effects.get(SIZE)) and (size.first_year < _LITTLE_LEFT or size.banned > _MOST):
            notes.append(say("At first, this minimum size would almost close the fishery."))
        if notes:
            yield Text(self._join(*notes), "small")

    def _closing(self) -> str:
        left_out = any(entry.suspect for entry in self.findings.run.dataset.ledger)
        return self._join(
            say("Some rows of the data could not be used.") if left_out else None,
            say("The full report gives the data, the calculation and every check."),
            say(
                "This translation is model-made: a language model wrote it, and no translator "
                "has checked it."
            )
            if self.text.code != SOURCE
            else None,
        )


_MARKED = say("* A doubt about the data could change this result.")
_DOUBTS = say("* Doubts:")
_CHOICE, _CHANCE = say("Choice"), say("Chance overfished")
_RISK_LATER = say("Chance overfished later")
_FIRST_YEAR, _LATER = say("Catch, first year"), say("Catch later")


def _less_fishing(effort: float) -> Phrase:
    return say("{cut:.0%} less fishing", cut=1 - effort)


def _year(stock: Standing) -> str:
    """Nothing where the lengths have no dates."""
    return _years([stock], last_only=True)


def _years(stocks: Iterable[Standing], *, last_only: bool = False) -> str:
    labels = (
        label
        for stock in stocks
        for label in ([stock.period] if last_only else [s.period for s in stock.stock.samples])
    )
    periods = [found for label in labels if (found := parse_period(label.partition(" (")[0]))]
    years = sorted(year for each in periods for year in (each.first, each.last))
    return "\N{EN DASH}".join(dict.fromkeys(f"{year:.0f}" for year in years[:1] + years[-1:]))
