"""How to assess any stock of a run. It holds no lengths, so it is cheap to send to a worker."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from lengthwise._core import Execution, Interrupted
from lengthwise.assessment.methods import Method
from lengthwise.assessment.settings import STRESS_DRAWS, Settings
from lengthwise.biology.life_draws import JointDraws, LifeDraws, draw_life, stressed
from lengthwise.data import Stock
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.estimators import Task
from lengthwise.protocols.references import ReferenceRule
from lengthwise.protocols.streams import Stream
from lengthwise.tables import name_key

OnProgress = Callable[[float], None]


@dataclass(frozen=True)
class Plan:
    settings: Settings
    methods: tuple[Method, ...]
    rule: ReferenceRule
    joint: Mapping[str, JointDraws] = field(default_factory=dict)

    def draws(self, method: Method, stress: bool = False) -> int:
        chosen = self.settings.draws
        draws = method.estimator.default_draws if chosen is None else chosen
        return min(draws, STRESS_DRAWS) if stress else draws

    def joint_draws(self, stock: Stock) -> JointDraws | None:
        return self.joint.get(name_key(stock.name))

    def task(
        self,
        stock: Stock,
        method: Method,
        execution: Execution,
        draws: int,
        *,
        stress: bool = False,
        on_progress: OnProgress | None = None,
    ) -> Task:
        """Raises `NotAssessableError` with every fault of the stock, before any computing."""
        if stock.life is None or stock.faults:
            faults = (*stock.faults, *(stock.life.faults() if stock.life else ()))
            raise NotAssessableError(" ".join(dict.fromkeys(faults)))

        def progress(share_done: float) -> None:
            if execution.cancelled:
                raise Interrupted
            if on_progress:
                on_progress(share_done)

        assumptions, joint = self.settings.assumptions, self.joint_draws(stock)
        point = LifeDraws.point(stock.life, assumptions)
        stream = Stream(self.settings.seed, execution).child(name_key(stock.name))
        life = stressed(stock.life, joint) if stress else stock.life
        return Task(
            samples=stock.samples,
            life_point=point,
            life_draws=draw_life(life, point, draws, stream, joint),
            options=method.options,
            stream=stream,
            progress=progress,
        )
