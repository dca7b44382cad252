import pytest


@pytest.fixture(autouse=True, scope="session")
def _same_examples_in_every_run():
    """Hypothesis mixes in constants of whichever modules are loaded, which defeats its seed."""
    from hypothesis.internal.conjecture import providers

    with pytest.MonkeyPatch.context() as patch:
        if hasattr(providers, "_get_local_constants"):
            patch.setattr(providers, "_get_local_constants", lambda: providers._local_constants)
        yield
