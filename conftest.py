import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "thorough", settings.get_profile("quick"), max_examples=2000, derandomize=False
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="session")
def outside():
    """Public data files that their licences keep out of this repository."""
    default = Path(__file__).parents[1] / "shared" / "outside"
    folder = Path(os.environ.get("LENGTHWISE_OUTSIDE_DATA", default))
    if not folder.is_dir():
        pytest.skip("no outside data; set LENGTHWISE_OUTSIDE_DATA to its folder")
    return folder
