from . import arrays as arrays, figures as figures, testing as testing
from .api.abundance import AbundanceResult as AbundanceResult, abundance as abundance
from .api.age_structured import (
    AgeStructuredResult as AgeStructuredResult,
    age_structured as age_structured,
)
from .api.assess import Assessment as Assessment, assess as assess
from .api.assessor import Assessor as Assessor, AssessorResult as AssessorResult
from .api.brief import Briefing as Briefing, brief as brief
from .api.catch import CatchResult as CatchResult, catch as catch
from .api.check import CheckResult as CheckResult, check as check
from .api.compliance import ComplianceResult as ComplianceResult, compliance as compliance
from .api.harvest_rule import HarvestRuleResult as HarvestRuleResult, harvest_rule as harvest_rule
from .api.indicators import IndicatorsResult as IndicatorsResult, indicators as indicators
from .api.life_history import LifeHistoryResult as LifeHistoryResult, life_history as life_history
from .api.life_prior import LifePriorResult as LifePriorResult, life_prior as life_prior
from .api.options import OptionsResult as OptionsResult, options as options
from .api.per_recruit import PerRecruitResult as PerRecruitResult, per_recruit as per_recruit
from .api.plugins import PluginsResult as PluginsResult, plugins as plugins
from .api.production import ProductionResult as ProductionResult, production as production
from .api.project import ProjectionResult as ProjectionResult, project as project
from .api.project_draws import project_draws as project_draws
from .api.repeat import repeat as repeat
from .api.results import Result as Result
from .api.selftest import SelftestResult as SelftestResult, selftest as selftest
from .api.sensitivity import SensitivityResult as SensitivityResult, sensitivity as sensitivity
from .api.simulate import SimulationResult as SimulationResult, simulate as simulate
from .api.standardize import StandardizeResult as StandardizeResult, standardize as standardize
from .assessment.scan import Progress as Progress
from .biology.life_draws import LifeDraws as LifeDraws
from .biology.life_history import LifeHistory as LifeHistory
from .browser.start import app as app
from .catch_limits.projection import ProjectionDraws as ProjectionDraws
from .errors import (
    InputError as InputError,
    LengthwiseError as LengthwiseError,
    LengthwiseWarning as LengthwiseWarning,
    NotAssessableError as NotAssessableError,
    OutputError as OutputError,
    PluginError as PluginError,
)
from .estimators.adapter import function_estimator as function_estimator
from .examples import example_path as example_path
from .examples.demos import demo as demo
from .lengths import (
    Composition as Composition,
    Fleet as Fleet,
    MeanLength as MeanLength,
    Observations as Observations,
    Reader as Reader,
    ReadOptions as ReadOptions,
    Sample as Sample,
)
from .population.cohort import CohortModel as CohortModel
from .population.solving import f_at_spr as f_at_spr, f_at_yield_slope as f_at_yield_slope
from .protocols.estimators import (
    Check as Check,
    Estimate as Estimate,
    Estimator as Estimator,
    Figure as Figure,
    Option as Option,
    RegulationChange as RegulationChange,
    Task as Task,
)
from .protocols.hooks import hookimpl as hookimpl
from .protocols.models import (
    AgeSchedules as AgeSchedules,
    PerRecruit as PerRecruit,
    PerRecruitModel as PerRecruitModel,
    SizeLimit as SizeLimit,
    StockState as StockState,
)
from .protocols.references import Reference as Reference, ReferenceRule as ReferenceRule
from .protocols.streams import Stream as Stream
from .tables import LedgerEntry as LedgerEntry, Table as Table

__version__: str
