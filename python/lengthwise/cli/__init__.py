"""The command line. Exit status: 0 done, 2 bad input or usage, 3 nothing assessed, 1 our bug."""

from __future__ import annotations

import importlib
import pkgutil
import warnings
from collections import Counter

import click

from lengthwise._version import VERSION
from lengthwise.cli import commands
from lengthwise.cli.output import warn
from lengthwise.errors import InputError, LengthwiseError, LengthwiseWarning


class _Commands(click.Group):
    """Imports only the command that is run, and turns our errors into messages."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [each.name.replace("_", "-") for each in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = importlib.import_module(f"{commands.__name__}.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None:
            _refuse_repeats(command, rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("default", LengthwiseWarning)
            warnings.showwarning = lambda message, *_, **__: warn(str(message))
            try:
                super().invoke(ctx)
            except LengthwiseError as error:
                warn(str(error), "Error")
                ctx.exit(2)
            except MemoryError:
                warn("Out of memory: use fewer draws or threads, or split the data.", "Error")
                ctx.exit(2)
            except KeyboardInterrupt:
                click.echo("Interrupted.", err=True)
                ctx.exit(130)


def _refuse_repeats(command: click.Command, args: list[str]) -> None:
    """Refuses a repeated flag, because Click would silently keep only its last value."""
    context = click.Context(command, resilient_parsing=True)
    given = command.make_parser(context).parse_args(list(args))[2]
    for flag, count in Counter(given).items():
        is_list = flag.type.name == "numbers"
        if count > 1 and not flag.multiple and (is_list or flag.type is click.STRING):
            cure = "give it once, with commas between the values" if is_list else "give it once"
            raise InputError(f"{flag.opts[-1]} is given {count} times: {cure}.")


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="lengthwise")
def main() -> None:
    """How likely is a fish stock to be overfished, from the lengths of its fish.

    Start with `lengthwise demo`.
    """
