"""The catalogues, and phrases and numbers in each language."""

import pytest

import lengthwise as lw
from lengthwise.briefing import LOCALES
from lengthwise.briefing.catalogue import templates
from lengthwise.display import catalogues
from lengthwise.display.languages import Language
from lengthwise.protocols.wording import say, say_count


def test_the_catalogues_hold_all_that_a_briefing_can_say_and_no_more():
    """If this fails: python -m lengthwise.briefing.catalogue --update, and fill the entries."""
    wanted = templates()
    assert catalogues.faults(LOCALES, wanted) == []
    assert "The model does not match the fish measured." in wanted  # the gist of a note


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("en", "12,345.5 25% a, b and c"),
        ("es", "12.345,5 25\xa0% a, b y c"),
        ("fr", "12\u202f345,5 25\xa0% a, b et c"),
        ("pt", "12.345,5 25% a, b e c"),
        ("id", "12.345,5 25% a, b, dan c"),
    ],
)
def test_numbers_and_lists_follow_the_language(code, expected):
    phrase = say("{n:,.1f} {p:.0%} {names}", n=12345.5, p=0.25, names=["a", "b", "c"])
    assert Language(code)(phrase) == expected


@pytest.mark.parametrize(
    ("code", "endings"),
    [("es", ("1 año.", "7 años.")), ("fr", ("1 an.", "7 ans.")), ("pt", ("1 ano.", "7 anos."))],
)
def test_plurals(code, endings):
    one, many = (
        "Most of the gain comes within {n} year.",
        "Most of the gain comes within {n} years.",
    )
    for n, ending in zip((1, 7), endings, strict=True):
        assert Language(code, LOCALES)(say_count(one, many, n=n)).endswith(ending)


def test_an_edit_takes_effect_at_once_and_a_slip_is_found_and_costs_no_sentence(tmp_path):
    wanted, phrase = {"{n} fish": ""}, say("{n} fish", n=3)
    catalogues.update(tmp_path, wanted)
    path = tmp_path / "es.po"
    empty = path.read_text(encoding="utf-8")

    def translated(text):
        path.write_text(empty.replace('fish"\nmsgstr ""', f'fish"\nmsgstr "{text}"'), "utf-8")
        faults = [each for each in catalogues.faults(tmp_path, wanted) if each.startswith("es")]
        return Language("es", tmp_path)(phrase), faults

    assert translated("") == ("3 fish", ["es.po lacks: {n} fish"])
    assert translated("{n} peces") == ("3 peces", [])
    assert translated("{m} peces") == ("3 fish", ["es.po has other fields in: {n} fish"])
    assert catalogues.faults(tmp_path, {})[0] == "es.po does not need: {n} fish"


def test_an_unknown_language_is_refused_before_any_file_is_read():
    with pytest.raises(lw.InputError, match="en, es, fr, pt, id"):
        lw.brief("missing.csv", language="de")
