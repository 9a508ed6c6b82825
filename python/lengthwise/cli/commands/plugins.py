import click

from lengthwise.api.plugins import plugins
from lengthwise.cli.flags import format_flag
from lengthwise.cli.output import show


@click.command("plugins")
@format_flag
def command(form: str) -> None:
    """List the estimators with their options, the reference rules and the readers."""
    show(plugins(), form)
