"""The files that the last step offers. Each is written when it is first asked for."""

from __future__ import annotations

import io
import zipfile

from lengthwise.browser.inputs import HEADING
from lengthwise.browser.job import Job
from lengthwise.browser.work import Work

BRIEFINGS = ("briefing.html", "briefing.docx")
DOWNLOADS = (*BRIEFINGS, "report.html", "tables.zip")


def content_of(name: str, job: Job, work: Work, language: str) -> bytes:
    assert job.briefing is not None
    if name in BRIEFINGS:
        heading = {each: work.heading.get(each, "") for each in HEADING}
        page = job.briefing.write(job.out.with_name("briefing"), language=language, **heading)
        return page.with_name(name).read_bytes()
    if not job.reported:
        job.briefing.report(job.out)
        job.reported = True
    if name == "report.html":
        return (job.out / name).read_bytes()
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in sorted([*job.out.glob("*.csv"), *job.out.glob("tables/**/*.csv")]):
            archive.write(path, path.relative_to(job.out))
    return packed.getvalue()
