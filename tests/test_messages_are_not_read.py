"""No code may act on the words of a note, or a translation would change the results.

Each command runs twice: as it is, and with every letter of every note replaced by an Ethiopic one.
With the letters put back, the two runs must give the same tables, summary and report.
"""

import re
from itertools import zip_longest
from string import ascii_letters

import pytest

import lengthwise as lw
from lengthwise.protocols.checks import Check
from lengthwise.protocols.wording import Phrase

FOREIGN = "".join(chr(0x1200 + place) for place in range(len(ascii_letters)))
GARBLE, RESTORE = str.maketrans(ascii_letters, FOREIGN), str.maketrans(FOREIGN, ascii_letters)
file = lw.example_path
LENGTHS = file("simulated_lengths.csv"), file("simulated_life_history.csv")
MEANS = file("hogfish_mean_length.csv"), file("hogfish_life_history.csv")
GROUPER = {"stock": "Simulated grouper"}
RULES = file("hogfish_regulations.csv")

COMMANDS = {
    "assess": lambda: lw.assess(*LENGTHS, where=GROUPER | {"year": 2023}, draws=40),
    "assess means": lambda: lw.assess(*MEANS, regulations=RULES, draws=40),
    "gedamke-hoenig": lambda: lw.assess(
        *LENGTHS, where=GROUPER, method="gedamke-hoenig", columns={"trip": ""}, draws=0
    ),
    "check": lambda: lw.check(*LENGTHS),
    "options": lambda: lw.options(*MEANS, lc=[1, 2000], draws=40),
    "catch": lambda: lw.catch(*MEANS, p_star=0.4, draws=40),
    "production": lambda: lw.production(file("hogfish_catch.csv"), regulations=RULES, draws=0),
}


def garble(monkeypatch):
    """The property also covers the notes that were made when their modules were imported."""
    worded = Phrase.worded
    text = property(
        lambda note: vars(note)["text"].translate(GARBLE),
        lambda note, value: vars(note).update(text=value),
    )
    monkeypatch.setattr(Check, "text", text, raising=False)
    monkeypatch.setattr(Phrase, "worded", lambda *given: worded(*given).translate(GARBLE))


def shown(result, folder):
    texts = [result.summary.to_csv(), repr(result)]
    if hasattr(result, "report"):
        result.report(folder)
        texts += [path.read_text("utf-8-sig") for path in sorted(folder.glob("*.csv"))]
        texts.append(re.sub(r"\d\d:\d\d(:\d\d)?", "", (folder / "report.html").read_text("utf-8")))
    return "\n".join(texts)


@pytest.mark.parametrize("name", COMMANDS)
def test_results_do_not_depend_on_the_words_of_notes(name, monkeypatch, tmp_path):
    plain = shown(COMMANDS[name](), tmp_path / "out")
    garble(monkeypatch)
    garbled = shown(COMMANDS[name](), tmp_path / "out")
    assert garbled != plain
    # Comparing word by word keeps pytest from making a slow diff of two whole reports.
    for found, expected in zip_longest(garbled.translate(RESTORE).split(), plain.split()):
        assert found == expected


def test_garbling_defeats_code_that_reads_a_note(monkeypatch):
    def reads_words():
        mean = lw.Sample.from_lengths([31, 35, 42], lc=30).mean_length
        return any(text.startswith("No trips") for text in mean.remarks)

    assert reads_words()
    garble(monkeypatch)
    assert not reads_words()
