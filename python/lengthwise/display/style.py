"""The colours and type of every figure.

The hues are Okabe and Ito's, which stay apart under the common kinds of colour blindness. Warm
means overfished and blue means not. No figure relies on colour alone.
"""

BLUE, SKY, GREEN = "#0072b2", "#56b4e9", "#009e73"
RED, ORANGE, PURPLE = "#d55e00", "#e69f00", "#cc79a7"
INK, GREY, FAINT = "#1c2733", "#6b7785", "#e3e7eb"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY)
"""These colours are used, in this order, for series that are neither good nor bad."""
MARKERS = ("o", "s", "^", "D", "v")

VERDICT_COLOURS = {
    "likely_overfished": RED,
    "uncertain": ORANGE,
    "unlikely_overfished": BLUE,
    "unknown": GREY,
}
VERDICT_MARKERS = {
    "likely_overfished": "v",
    "uncertain": "D",
    "unlikely_overfished": "o",
    "unknown": "s",
}

# Sizes are in CSS pixels, 96 to the inch.
FONT = 11.0
SMALL = (360, 250)
"""Three of these fill a row of the page."""
WIDE = (560, 400)
"""Two figures of this size fill a row of the page."""
FULL_WIDTH, PHONE_WIDTH = 860, 360
"""A figure of `FULL_WIDTH` fills a row. For a phone, it is drawn again at `PHONE_WIDTH`."""
METHOD = (560, 320)
"""The size of an estimator's own figures."""

_NARROW, _BROAD = frozenset(" .,:;'|!()ijlIft-"), frozenset("mwMW%@")


def text_width(text: str) -> float:
    """Estimates the width of a text in pixels. It is a little too high for sans-serif fonts."""
    return FONT * sum(
        0.36 if c in _NARROW else 1.0 if c in _BROAD or c > "\u2e7f" else 0.74 if c < "a" else 0.62
        for c in text
    )


def shortened(text: str, most: int = 30) -> str:
    """A name that fits a figure. Its end is kept, since that often tells similar names apart."""
    text = "".join(c if c.isprintable() else " " for c in text)
    return text if len(text) <= most else f"{text[: most - 11]}…{text[-10:]}"
