"""`--scheduler`: sending the work to a Dask cluster."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

import click

from lengthwise.cli.output import warn
from lengthwise.errors import InputError

_CONNECT_SECONDS = 10

scheduler_flag = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."
)


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install lengthwise with its extra [dask]."
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TimeoutError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}): check the address and start it."
        ) from None
    with client:
        if not client.nthreads():
            warn(f"The scheduler at {address} has no workers yet; waiting for some.")
        try:
            yield client.get_executor(pure=False)
        except (KilledWorker, CancelledError, ConnectionError) as error:
            raise InputError(
                f"The cluster at {address} lost the work ({type(error).__name__}). Check that its "
                "workers are running and have enough memory, and run again; with --out a scan "
                "resumes."
            ) from None
