import pytest

from tests.formats.stanza.training import trained_models

pytest.register_assert_rewrite("tests.formats.stanza.helpers")


@pytest.fixture(scope="session")
def models():
    """The resources folder of the tiny French models."""
    import torch

    torch.set_num_threads(1)
    return trained_models()


@pytest.fixture(scope="session")
def pipeline(models):
    import stanza

    return stanza.Pipeline("fr", dir=str(models), download_method=None, logging_level="WARNING")
