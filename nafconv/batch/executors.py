"""Where orders are carried out: in this process, or in a pool of local ones."""

import os
from collections.abc import Callable
from typing import NamedTuple, Protocol

from .job import Order, carry_out
from .outcomes import Outcome

Notify = Callable[[str], None]


class Lost(NamedTuple):
    """The answer to an order whose worker died."""

    how: str


Answer = tuple[Order, list[Outcome] | Lost]


class Executor(Protocol):
    @property
    def slots(self) -> int:
        """How many orders it should have at a time."""

    def submit(self, order: Order) -> None: ...

    def collect(self) -> Answer:
        """Wait until any one of the orders is answered."""

    def close(self) -> None:
        """Stop at once, whatever is under way."""


class InProcess:
    slots = 1

    def __init__(self) -> None:
        self._orders: list[Order] = []

    def submit(self, order: Order) -> None:
        self._orders.append(order)

    def collect(self) -> Answer:
        order = self._orders.pop()
        return order, carry_out(order)

    def close(self) -> None:
        self._orders.clear()


def cores() -> int:
    """How many this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def start(jobs: int, scheduler: str | None, notify: Notify) -> Executor:
    if scheduler is not None:
        from .cluster import Cluster

        return Cluster(scheduler, notify)
    if jobs > 1:
        from .pool import Pool

        return Pool(jobs)
    return InProcess()
