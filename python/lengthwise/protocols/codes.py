"""The codes of the checks that a program acts on. docs/checks.md lists them."""

FISH_TOO_LARGE = "fish-too-large"
"""The fish are larger than the life history allows without fishing, beyond doubt."""
NO_FISHING = "no-fishing"
"""The point estimate of F is below 0, or is held at 0."""
SHAPE_FLATTERS = "shape-flatters"
"""The lengths do not fit the model, in a way that may make the stock look healthy."""
REMNANT = "remnant"
"""A guessed Lc leaves only a small part of the sample."""
SHAPE = "shape"
BELOW_LC = "below-lc"
EXTREME_F = "extreme-f"
IMPLAUSIBLE_LIFE = "implausible-life-history"
SOURCE_CHANGED = "source-changed"
METHODS_DISAGREE = "methods-disagree"
M_RULE = "m-rule"
NOT_CONVERGED = "not-converged"
NOT_SHOWN_HEALTHY = "not-shown-healthy"
"""The risk is low, but without a life history a low risk is wrong too often to give a verdict."""
CATCH_COLLAPSED = "catch-collapsed"
COLLAPSED_DRAWS = "collapsed-draws"
"""Some draws hold almost no fish. This passes in an assessment, but is a caution in all advice."""
INDICATORS_ONLY = "indicators-only"
"""The method gave indicators or figures, but no F."""
STRESS_CHANGES, STRESS_HOLDS, STRESS_FAILED = "stress-changes", "stress-holds", "stress-failed"
STRESS = frozenset({STRESS_CHANGES, STRESS_HOLDS, STRESS_FAILED})
"""A check with one of these codes shows that the stressed run was made."""
PASSED = "passed"
NOT_TESTED = "not-tested"
REFUSED = "refused"
"""A refusal that came with no code of its own."""
DATA = "data"
"""A note on the data that came with no code of its own."""
NO_TRIPS = "no-trips"

NO_VERDICT = frozenset({NO_FISHING, SHAPE_FLATTERS, REMNANT})
"""A check with one of these codes takes the verdict away, and no advice is given."""

MAY_CHANGE_VERDICT = (
    *(CATCH_COLLAPSED, NOT_SHOWN_HEALTHY),  # They limit what the verdict means.
    # Another choice was tried, and it gives another answer.
    *(METHODS_DISAGREE, "advice-disagrees", "sources-disagree", STRESS_CHANGES, M_RULE),
    *("overfished-earlier", "too-large-earlier"),
    # An input or the fit may be wrong as a whole.
    *(IMPLAUSIBLE_LIFE, "prior-conflict", "lmax-unit", "near-name", NOT_CONVERGED),
    *(COLLAPSED_DRAWS, "unused-counts", "unused-dates", "unlike-groups", "files-differ"),
    "lc-guessed",
)
"""The cautions that could change the verdict, in the order in which they are shown."""
