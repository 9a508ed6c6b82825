"""Gathers what each step shows, and fills its template."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from flask import render_template, request

from lengthwise import briefing
from lengthwise._version import VERSION
from lengthwise.biology.priors.stepwise import SIZES
from lengthwise.briefing import charts, present
from lengthwise.briefing.cautions import doubts
from lengthwise.briefing.choices import NO_CHANGE, Choices
from lengthwise.briefing.html import _picture
from lengthwise.browser import LOCALES, trying, uploads
from lengthwise.browser.actions import COLUMNS
from lengthwise.browser.job import Job
from lengthwise.browser.problems import Problem
from lengthwise.browser.reading import Reading, sheets_of
from lengthwise.browser.session import Session
from lengthwise.display.languages import LANGUAGES, SOURCE, Language
from lengthwise.errors import NotAssessableError
from lengthwise.protocols.wording import Phrase, say

STEPS = {
    "files": say("Your files"),
    "check": say("Check the data"),
    "biology": say("The species"),
    "results": say("Results"),
    "try": say("Try rules"),
    "download": say("Download"),
}
_ROLES = {
    "lengths": say("Lengths of fish"),
    "life": say("Life histories"),
    "both": say("Lengths and life histories"),
    "catches": say("Catches by year"),
    "gears": say("Facts about gears"),
    "unused": say("Not used"),
}


def language_of(session: Session) -> str:
    """Until the user chooses, it is the browser's."""
    wanted = (code.lower().partition("-")[0] for code, _ in request.accept_languages)
    return session.work.language or next((code for code in wanted if code in LANGUAGES), SOURCE)


def render(session: Session, step: str, messages: Sequence[Problem | Phrase] = ()) -> str:
    values: dict[str, Any] = _common(session) | {"step": step, "messages": messages}
    if step != "files":
        values["reading"] = reading = session.reading()
        if step in ("check", "biology"):
            values |= _choices(session, reading)
        else:
            values |= _results(session.job(), values["text"].code, step)
    return render_template(f"{step}.html", **values)


def render_answer(session: Session) -> str:
    """The part of the page that a slider changes."""
    values = _common(session)
    values |= _results(session.job(), values["text"].code, "try")
    return render_template("answer.html", **values) if values["trial"] else ""


def _common(session: Session) -> dict[str, Any]:
    text = Language(language_of(session), LOCALES, briefing.LOCALES)
    return {
        "text": text,
        "say": lambda template, **values: text(Phrase(template, values)),
        "picture": _picture,
        "work": session.work,
        "folder": session.folder.path,
        "steps": STEPS,
        "roles": _ROLES,
        "languages": LANGUAGES,
        "uploads": uploads,
        "version": VERSION,
    }


def _choices(session: Session, reading: Reading) -> dict[str, Any]:
    """What the lists of the second and third steps offer."""
    folder, work, dataset = session.folder, session.work, reading.dataset
    sheets = [each for each in sheets_of(folder, work, "lengths", "both") if not each.has_life]
    lives = [each for each in sheets_of(folder, work, "life", "both") if each.has_life]
    read = dataset.readings if dataset else ()
    data = [each for each in read if each.columns.keys().isdisjoint({"linf", "lmax"})]
    unused = {header for each in read if each not in data for header in each.unused}
    names = [each.stock.name for each in reading.stocks]
    known = [life.stock for life in dataset.life_histories] if dataset else []
    has_gears = any("source" in each.columns for each in data)
    gears = [gear for each in reading.stocks for gear in each.gears if has_gears]
    return {
        "columns": COLUMNS,
        "data": data,
        "found": {role: header for each in data[::-1] for role, header in each.columns.items()},
        "headers": _once([h for each in sheets for h in each.headers], work.columns.values()),
        "sheets": _once([each.name for each in sheets], work.sheets),
        "life_sheets": _once([each.name for each in lives], [work.reading.get("life_sheet", "")]),
        "picks": _once(
            [
                f"{k}={v}"
                for s in lives
                for k, some in s.values.items()
                if k in unused
                for v in some
            ],
            [work.reading.get("pick", "")],
        ),
        "names": names,
        "all_names": sorted(_once(names, known)),
        "has_gears": has_gears,
        "gears": _once(gears, work.gears),
        "families": sorted(SIZES),
    }


def _once(offered: Sequence[str], chosen: Any) -> list[str]:
    """A choice stays in its list when its file is gone, so that it can be taken back."""
    return [each for each in dict.fromkeys([*offered, *chosen]) if each]


def _results(job: Job | None, language: str, step: str) -> dict[str, Any]:
    """The briefing's own writer gives the words, so the two cannot differ."""
    values: dict[str, Any] = {"job": job, "running": bool(job and job.running), "trial": None}
    done = job and job.briefing
    values |= {"done": bool(done), "stocks": [], "present": present, "doubts": doubts}
    if job is None or job.findings is None:
        return values
    nothing = Choices({NO_CHANGE: 1.0}, {}, 0.0, 0.0)
    content = done._content if done else present.Content(job.findings, job.stocks, nothing)
    values |= {"writer": present.Writer(content, present.Heading(language))}
    values |= {"stocks": content.stocks}
    if done and step == "try":
        values |= _trial(job, content.choices, request.args)
    return values


def _trial(job: Job, choices: Choices, query: Mapping[str, str]) -> dict[str, Any]:
    offered = {str(stock.place.stock): stock for stock in choices.advice}
    if stock := offered.get(query.get("stock", "")) or next(iter(offered.values()), None):
        with suppress(NotAssessableError):
            return {
                "offered": offered,
                "trial": trying.trial_of(job, stock, query),
                "most": trying.MOST_PERCENT,
                "fish_chart": charts.fish_chart,
            }
    return {}
