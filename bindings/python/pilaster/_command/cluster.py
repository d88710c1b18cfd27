"""Sharing corpus files among the workers of a Dask cluster."""

import logging
import os
import pickle
import warnings
from collections.abc import Iterator

from .console import Failure, progress, require
from .documents import Layout
from .files import shown
from .passages import Findings, Tests, search_file

_SECONDS_TO_CONNECT = 10


def _search(tests: Tests, path: str, layout: Layout) -> Findings | Failure:
    """A failure is returned, as Dask would log one that is raised."""
    try:
        return search_file(tests, path, layout)
    except Failure as failure:
        return failure


def search_on_cluster(address: str, tests: Tests, paths: list[str], layout: Layout) -> Iterator[tuple[int, Findings]]:
    """The findings of each file with its number, as they are ready."""
    distributed = require("distributed", "cluster")
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise Failure(f"{address}: no Dask scheduler answers: {error}") from None
    with client, progress("corpus", len(paths), "file") as bar:
        # The result of a task is made again if its workers die, and scattered data is not.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            shared = client.submit(pickle.loads, pickle.dumps(tests), pure=False)
        numbers = {
            client.submit(_search, shared, os.path.abspath(path), layout, pure=False): number
            for number, path in enumerate(paths)
        }
        for task in distributed.as_completed(numbers, loop=client.loop):
            number = numbers.pop(task)
            try:
                findings = task.result()
            except Exception as error:  # noqa: BLE001  # a worker may raise anything
                cause = f"{type(error).__name__}: {error}"
                raise Failure(f"{shown(paths[number])}: the cluster could not search it: {cause}") from None
            if isinstance(findings, Failure):
                raise findings
            task.release()
            bar.update(1)
            yield number, findings
