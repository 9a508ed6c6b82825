"""Flags of the commands that set catch limits."""

import click

from lengthwise.cli.flags import NumberList, together

policy_flags = together(
    click.option(
        "--p-star",
        type=NumberList(),
        required=True,
        help="The accepted chance of overfishing in a year, up to 0.5: 0.1, or 0.05:0.4:0.05.",
    ),
    click.option("--years", default=1, show_default=True, help="How many years to set limits for."),
    click.option("--implementation-cv", default=0.0, help="How far catches stray from the target."),
    click.option(
        "--implementation-bias", default=1.0, help="The mean catch over its target, such as 1.1."
    ),
    click.option(
        "--implementation-lognormal", is_flag=True, help="Make that error lognormal, not normal."
    ),
    click.option(
        "--p-exceed", type=float, help="Set the target for this chance of exceeding the limit."
    ),
)
