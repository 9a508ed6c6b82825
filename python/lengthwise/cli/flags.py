"""Flags that several commands share. Each arrives under the name of the function's argument."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import click

from lengthwise.assessment.settings import USUAL_METHOD, Settings
from lengthwise.biology.assumptions import Assumptions, Declaration

Command = TypeVar("Command", bound=Callable[..., Any])


def _many(flag: str, name: str, metavar: str, text: str) -> Callable[[Any], Any]:
    return click.option(flag, name, multiple=True, metavar=metavar, help=f"{text} Repeatable.")


def _one(flag: str, metavar: str, text: str, kind: type = str) -> Callable[[Any], Any]:
    return click.option(flag, type=kind, metavar=metavar, help=text)


_LIFE_OPTIONS = (
    _many("--pick", "pick", "COLUMN=VALUE", "Use only these rows of the life-history table."),
    _many("--column", "columns", "NAME=HEADER", "The column headed HEADER holds NAME."),
    _one("--life-sheet", "NAME", "The sheet that holds the life histories."),
    _one("--life-unit", "mm|cm|in", "The unit of the life history, if it states none."),
    _one("--decimal", "point|comma", "The decimal mark, where 1,234 could be read either way."),
    click.option(
        "--pool-life-histories", is_flag=True, help="Join a stock's life histories into one."
    ),
)
_DATA_OPTIONS = (
    _many("--where", "where", "COLUMN=VALUE", "Use only these rows; != leaves them out."),
    _many("--pool", "pool", "FIRST-LAST", "Join these years, or all, into one period."),
    _one("--current-lc", "LENGTH", "Length at first capture, in place of the files'.", float),
    _many("--alias", "aliases", "NAME=STOCK", "Another name of a stock, or a file of them."),
    _many("--sheet", "sheet", "NAME", "The sheet that holds the data."),
    _one("--reader", "NAME", "The format of the data, if it is not to be detected."),
    _one("--unit", "mm|cm|in", "The unit of the data, if they state none."),
    _one("--length-type", "FL|TL|SL", "How the fish were measured, if the data do not say."),
    _one("--conversion", "TL=a*FL+b", "From the data's length type to the life history's."),
    _one("--class-width", "WIDTH", "Lengths are in classes this wide; 0 if exact.", float),
    _one(
        "--sample-size",
        "N",
        "The number of fish measured each year, when the counts are raised to a total.",
        float,
    ),
    _many("--merge-strata", "merge_strata", "A+B", "Treat these strata as one."),
    _many("--exclude-stratum", "exclude_strata", "NAME", "Leave this stratum out."),
    click.option("--drop-imputed", is_flag=True, help="Leave out lengths marked as imputed."),
    click.option(
        "--geometric-mean",
        is_flag=True,
        help="Average the logarithms of the lengths. This overstates Z.",
    ),
)


class NumberList(click.ParamType):  # type: ignore[type-arg,unused-ignore]
    """Reads numbers such as `0.1,0.2`. An item may also be a range, `first:last:step`."""

    name = "numbers"
    _MAX_STEPS = 100_000

    def convert(self, value: Any, param: Any, ctx: Any) -> list[float]:
        if not isinstance(value, str):
            return list(value)
        try:
            return [number for item in value.split(",") for number in self._expand(item)]
        except ValueError:
            self.fail(f"{value!r} is not like 0.1,0.2 or like the range 300:400:25.", param, ctx)

    def _expand(self, item: str) -> list[float]:
        if ":" not in item:
            return [float(item)]
        first, last, step = map(float, item.split(":"))
        if not (step > 0 and 0 <= (last - first) / step <= self._MAX_STEPS):
            raise ValueError(item)
        return [round(first + i * step, 12) for i in range(int((last - first) / step + 1e-9) + 1)]


def together(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def name_values(_: click.Context, __: click.Parameter, items: tuple[str, ...]) -> dict[str, str]:
    """The callback of a repeated NAME=VALUE flag."""
    pairs = [item.partition("=") for item in items]
    for name, equals, _value in pairs:
        if not (name.strip() and equals):
            raise click.BadParameter(f"{name + equals + _value!r} must be written as NAME=VALUE.")
    return {name.strip(): value for name, _equals, value in pairs}


format_flag = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    help="csv and json give every column at full precision.",
)
out_flag = click.option("--out", metavar="DIR", help="Also write the results into this folder.")
seed_flag = click.option(
    "--seed", default=Settings.seed, show_default=True, help="The same seed gives the same numbers."
)
sensitivity_flag = click.option(
    "--sensitivity", is_flag=True, help="Also show which choices change the verdict."
)
threads_flag = click.option("--threads", type=int, help="By default, every core.")
life_history_flag = click.option(
    "--life-history",
    metavar="FILE",
    required=True,
    help="Growth, maturity and mortality of each stock.",
)

life_options = together(*_LIFE_OPTIONS)
reading_options = together(*_DATA_OPTIONS, *_LIFE_OPTIONS)
life_table_flags = together(
    click.option(
        "--pick", multiple=True, metavar="COLUMN=VALUE", help="Rows of the life history to use."
    ),
    click.option("--life-sheet", metavar="NAME", help="The sheet that holds the life history."),
    click.option(
        "--decimal", metavar="point|comma", help="The decimal mark, where it is ambiguous."
    ),
)

gear_flags = together(
    click.option("--lc-max", type=float, help="The upper end of a slot limit."),
    click.option("--release-mortality", default=0.0, help="The share of released fish that die."),
    click.option(
        "--sel50", type=float, help="Where the gear starts to take fish; by default at lc."
    ),
    click.option("--sel95", type=float, help="Makes the selectivity logistic, 95% at this length."),
    click.option(
        "--dome",
        type=NumberList(),
        metavar="L95,L50",
        help="Where selectivity has fallen again to 95% and 50%.",
    ),
)


def _assumption_flag(assumption: Declaration) -> Callable[[Any], Any]:
    name, default = assumption.name.replace("_", "-"), assumption.default
    if isinstance(default, bool):
        flag = f"--{name}/--no-{name}" if default else f"--{name}"
        return click.option(flag, is_flag=True, default=default, help=assumption.help)
    kind = click.Choice(assumption.choices) if assumption.choices else type(default)

    def chosen(context: click.Context, _: click.Parameter, value: Any) -> Any:
        source = context.get_parameter_source(assumption.name)
        return default if source is click.core.ParameterSource.DEFAULT else value

    return click.option(
        f"--{name}",
        type=kind,
        default=default,
        show_default=True,
        callback=chosen,
        help=assumption.help,
    )


assumption_flags = together(*map(_assumption_flag, Assumptions.declarations()))
m_rule_flags = together(
    *(
        _assumption_flag(a)
        for a in Assumptions.declarations()
        if a.name in ("m_rule", "survivorship")
    )
)


def _methods(context: click.Context, _: click.Parameter, names: tuple[str, ...]) -> str:
    unchosen = context.get_parameter_source("method") is click.core.ParameterSource.DEFAULT
    return USUAL_METHOD if unchosen else ",".join(names)


method_flags = together(
    click.option(
        "--method",
        multiple=True,
        default=list(Settings.method),
        show_default=True,
        callback=_methods,
        help="One or more estimators, with commas; see `lengthwise plugins`.",
    ),
    click.option(
        "-o",
        "--option",
        "options",
        multiple=True,
        metavar="NAME=VALUE",
        callback=name_values,
        help="An estimator's option; METHOD.NAME=VALUE for one of several.",
    ),
    click.option(
        "--reference",
        default=Settings.reference,
        show_default=True,
        help="sprNN, f=m, f0.1, fmax, community, or a plugin's rule.",
    ),
    click.option(
        "--spr-limit",
        type=float,
        help="A stock is overfished below this SPR, whatever the reference rule.",
    ),
)

# These are all the flags of `assess` except the life history, which is optional in `check`.
settings_flags = together(
    method_flags,
    click.option(
        "--stress/--no-stress",
        default=Settings.stress,
        help="Also give the risk under assumed errors in growth and M.",
    ),
    click.option(
        "--draws",
        type=int,
        help="The number of draws. The default is 90,000, or 1,000 for methods that refit. With "
        "0, you get point estimates.",
    ),
    seed_flag,
    threads_flag,
    assumption_flags,
    click.option("--floor-f", is_flag=True, help="Set a negative F to 0."),
    click.option(
        "--reference-per-draw", is_flag=True, help="Solve the reference within each draw."
    ),
    click.option(
        "--life-draws", metavar="FILE", help="Your own joint draws of linf, k, t0, lm or m."
    ),
    click.option(
        "--regulations",
        metavar="FILE",
        help="A table of regulations with their dates. A series that spans a change gets a "
        "caution.",
    ),
    _one("--catch-series", "FILE", "Catch, effort or an index by year, for integrated."),
    _one("--fleets", "FILE", "Each fleet's kind, selectivity, catch share and minimum size."),
    reading_options,
)

assess_flags = together(
    click.argument("data", nargs=-1, required=True),
    click.option(
        "--life-history",
        metavar="FILE",
        help="What is known of each stock's growth, maturity and mortality. Without it, the "
        "method is integrated.",
    ),
    settings_flags,
    out_flag,
    format_flag,
)


policy_flags = together(
    click.option(
        "--p-star",
        type=NumberList(),
        required=True,
        help="The accepted chance of overfishing in a year, up to 0.5: 0.1, or 0.05:0.4:0.05.",
    ),
    click.option("--years", default=1, show_default=True, help="How many years to set limits for."),
    click.option(
        "--implementation-cv", default=0.0, help="The CV of the actual catch around its target."
    ),
    click.option(
        "--implementation-bias",
        default=1.0,
        help="The mean catch divided by its target, such as 1.1.",
    ),
    click.option(
        "--implementation-lognormal", is_flag=True, help="Make that error lognormal, not normal."
    ),
    click.option(
        "--p-exceed", type=float, help="Set the target for this chance of exceeding the limit."
    ),
)


def stock_amounts(
    _: click.Context, __: click.Parameter, items: tuple[str, ...]
) -> dict[str, float]:
    """The callback of a flag that is given as [STOCK=]AMOUNT, once for each stock."""
    found = {}
    for item in items:
        stock, _equals, amount = (part.strip() for part in item.rpartition("="))
        if stock in found:
            raise click.BadParameter("give it once for each stock, as STOCK=AMOUNT.")
        try:
            found[stock] = float(amount)
        except ValueError:
            raise click.BadParameter(f"{item!r} is not like 88.7 or Hogfish=88.7.") from None
    return found
