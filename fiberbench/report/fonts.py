"""Find fonts for names in any script."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from fiberbench.errors import InputWarning

_USUAL = "DejaVu Sans"  # comes with Matplotlib


def families_for(names: Iterable[str]) -> list[str]:
    """The usual font, and then installed ones for the letters that it lacks."""
    families = [_USUAL]
    missing = {letter for name in names if not name.isascii() for letter in name if letter.isprintable()}
    if missing:
        missing -= _letters_in(font_manager.findfont(_USUAL), missing)
    for font in _installed() if missing else ():
        if found := _letters_in(font.fname, missing):
            families.append(font.name)
            if not (missing := missing - found):
                break
    if missing:
        letters = " ".join(sorted(missing)[:8])
        advice = "install one that has, such as a Noto font, or write an SVG, which uses the viewer's fonts"
        warnings.warn(f"no font here has the letters {letters}; {advice}", InputWarning, stacklevel=2)
    return [*families, "sans-serif"]


def _installed() -> Iterator[font_manager.FontEntry]:
    """Plain sans-serif ones first. Last, those that were installed after Matplotlib made its list."""
    manager = font_manager.fontManager
    yield from _plain(manager.ttflist)
    known = len(manager.ttflist)
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}):
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    yield from _plain(manager.ttflist[known:])


def _plain(fonts: list[font_manager.FontEntry]) -> list[font_manager.FontEntry]:
    """The font of last resort claims every letter, and draws a box for each."""
    plain = (font for font in fonts if font.style == "normal" and "Last" not in font.name)
    return sorted(
        plain, key=lambda font: (font.weight != 400, "Sans" not in font.name, "Mono" in font.name, font.name)
    )


def _letters_in(path: str, letters: set[str]) -> set[str]:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return set()
    return {letter for letter in letters if font.get_char_index(ord(letter))}
