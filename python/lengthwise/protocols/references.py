"""Reference rules: which F, and which SPR, a stock is held to."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lengthwise.protocols.models import Numbers, PerRecruitModel

if TYPE_CHECKING:
    from lengthwise.biology.life_history import LifeHistory


@dataclass(frozen=True)
class Reference:
    """A reference rule's answer, for each draw of a model.

    Parameters
    ----------
    f_ref
        The F per year above which there is overfishing. It is infinite where no F breaks the rule,
        and NaN where the rule has no answer.
    spr_ref
        The SPR below which the stock is overfished.

    Examples
    --------
    >>> import lengthwise as lw
    >>> life = lw.LifeHistory(linf=600, k=0.2, max_age=15, lm=300)
    >>> model = lw.CohortModel(lw.LifeDraws.point(life), sel50=250)
    >>> lw.Reference(f_ref=lw.f_at_spr(model, 0.3), spr_ref=0.3).f_ref.round(2).tolist()
    [0.24]
    """

    f_ref: Numbers
    spr_ref: Numbers


class ReferenceRule(ABC):
    """The base of rules that set the limits for F and SPR.

    Subclass it, set `name` and `summary`, and write `solve`.

    Attributes
    ----------
    name
        The name that users give as `reference`.
    summary
        One line that `lengthwise plugins` shows.

    Examples
    --------
    >>> import lengthwise as lw
    >>> class HalfM(lw.ReferenceRule):
    ...     name, summary = "half-m", "F equal to half of natural mortality"
    ...     def solve(self, model, life):
    ...         return lw.Reference(model.m / 2, model.spr(model.m / 2))
    >>> data = lw.example_path("hogfish_mean_length.csv")
    >>> life = lw.example_path("hogfish_life_history.csv")
    >>> lw.assess(data, life, reference=HalfM(), draws=0).summary["f_ref"].round(3).item()
    0.065
    """

    name: str
    summary: str

    def match(self, name: str) -> ReferenceRule | None:
        """Say whether a name asks for this rule. Override it to answer to a pattern of names.

        Parameters
        ----------
        name
            The name that the user gave, in lower case.

        Returns
        -------
        ReferenceRule or None
            The rule that the name asks for, or None if it asks for another.
        """
        return self if name == self.name.lower() else None

    def prepare(self, life_histories: Sequence[LifeHistory]) -> ReferenceRule:
        """Fit the rule to the whole life-history table. This is called once in each run.

        Parameters
        ----------
        life_histories
            The rows of the table that have no faults.

        Returns
        -------
        ReferenceRule
            The rule to use for this table. The default is the same rule.
        """
        return self

    @abstractmethod
    def solve(self, model: PerRecruitModel, life: LifeHistory) -> Reference:
        """Find the limits for one stock.

        Parameters
        ----------
        model
            The stock's per-recruit model, with one draw or many.
        life
            The stock's life history.

        Returns
        -------
        Reference
            The limits for each draw.

        Raises
        ------
        NotAssessableError
            If the rule cannot apply to this stock.
        """

    def spr_target(self, life: LifeHistory) -> float | None:
        """Give the rule's SPR, if the rule is simply "the F that gives this SPR".

        F then exceeds F_ref exactly when SPR is below this value, so the rule need not be solved
        within each draw.

        Parameters
        ----------
        life
            The stock's life history.

        Returns
        -------
        float or None
            The SPR, or None for any other kind of rule.
        """
        return None
