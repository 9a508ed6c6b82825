"""How likely is a fish stock to be overfished, from the lengths of its fish.

    import lengthwise as lw
    lw.assess("lengths.csv", "life_history.csv")

The public names are those in `__all__` and in the modules `arrays`, `figures` and `testing`. All
else is private.
"""

import importlib as _importlib
import typing as _typing

from lengthwise._version import VERSION as _VERSION

__version__ = _VERSION

# Loaded on first use, so that importing the package costs nothing. __init__.pyi lists the same
# names for type checkers.
_MODULES = {
    "api.abundance": "AbundanceResult abundance",
    "api.age_structured": "AgeStructuredResult age_structured",
    "api.assess": "Assessment assess",
    "api.catch": "CatchResult catch",
    "api.check": "CheckResult check",
    "api.compliance": "ComplianceResult compliance",
    "api.demo": "demo",
    "api.life_history": "LifeHistoryResult life_history",
    "api.options": "OptionsResult options",
    "api.per_recruit": "PerRecruitResult per_recruit",
    "api.plugins": "PluginsResult plugins",
    "api.production": "ProductionResult production",
    "api.project": "ProjectionResult project",
    "api.project_draws": "ProjectionDraws project_draws",
    "api.repeat": "repeat",
    "api.results": "Result",
    "api.selftest": "SelftestResult selftest",
    "api.simulate": "SimulationResult simulate",
    "api.standardize": "StandardizeResult standardize",
    "assessment.scan": "Progress",
    "biology.life_draws": "LifeDraws",
    "biology.life_history": "LifeHistory",
    "data": "Composition MeanLength Observations ReadOptions Reader Sample",
    "errors": "InputError LengthwiseError LengthwiseWarning NotAssessableError OutputError "
    "PluginError",
    "estimators.adapter": "function_estimator",
    "examples": "example_path",
    "population.cohort": "CohortModel",
    "population.solving": "f_at_spr f_at_yield_slope",
    "protocols.estimators": "Check Estimate Estimator Figure Option Task",
    "protocols.hooks": "hookimpl",
    "protocols.models": "AgeSchedules PerRecruit PerRecruitModel SizeLimit",
    "protocols.references": "Reference ReferenceRule",
    "protocols.streams": "Stream",
    "tables": "LedgerEntry Table",
}
_PUBLIC_MODULES = ("arrays", "figures", "testing")
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> _typing.Any:
    if name in _PUBLIC_MODULES:
        return _importlib.import_module(f"lengthwise.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'lengthwise' has no attribute {name!r}")
    value = globals()[name] = getattr(_importlib.import_module(f"lengthwise.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
