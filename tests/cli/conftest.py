from tests.commands import scratch  # noqa: F401
