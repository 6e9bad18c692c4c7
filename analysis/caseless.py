"""The one rule by which names and codes are compared without regard to case."""

import unicodedata


def fold(text: str) -> str:
    """A key that is equal for texts that differ only in case or in how Unicode encodes them.

    This is Unicode's compatibility caseless matching: `Ü` is `ü`, whether as one character or
    two, `ß` is `ss`, and full-width letters are the usual ones. Accents count. Turkish pairs
    `I` with `ı` and `İ` with `i`, and the language is not known, so all four are one letter.
    """
    folded = unicodedata.normalize("NFKD", text).casefold()
    return unicodedata.normalize("NFC", folded.replace("ı", "i").replace("i\u0307", "i"))
