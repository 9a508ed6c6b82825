import math
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("MPLBACKEND", "agg")  # No test opens a window.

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


@pytest.fixture(scope="module")
def short_chains():
    """Makes a fit of `integrated` take a fraction of a second."""
    from lengthwise.estimators.integrated import Integrated, checks, estimates
    from lengthwise.estimators.integrated.fit import Effort

    effort = Effort(chains=2, starts=2, warmup=50, draws=100, most_draws=100)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(estimates, "EFFORT", effort)
        patch.setattr(estimates, "_OWN_DRAWS", 200)
        patch.setattr(Integrated, "default_draws", 200)
        patch.setattr(checks, "_HOPELESS_R_HAT", math.inf)
        patch.setattr(checks, "_HOPELESS_DRAWS", 0)
        yield
