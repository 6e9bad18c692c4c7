"""`iexact` and `icontains` by the rule of `analysis.caseless.fold`, in a database of any locale.

Django's own leave case to the database's locale, and the embedded database knows only A to Z.
Replacing them also mends the admin's search and django-allauth's check that a name is free.
"""

import unicodedata
from functools import cache
from typing import Any

from django.db import models

from analysis.caseless import fold

_CASED_END = 0x20000  # No character from here on has a case.
# The steps of `fold`. Most text is ASCII, for which the first branch is many times faster.
_FOLDED = """CASE WHEN octet_length({text}) = length({text}) THEN lower({text} COLLATE "C")
    ELSE normalize(
        replace(replace(translate(normalize({text}, NFKD), %s, %s), 'ß', 'ss'), 'i\u0307', 'i'),
        NFC
    ) END"""


class _Caseless(models.Lookup):
    """Compares a field with a value. `comparison` is the SQL for the two, once they are folded."""

    comparison: str
    prepare_rhs = False

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        if not self.rhs_is_direct_value():
            raise TypeError(f"{self.lookup_name} takes a value, not an expression.")
        field, field_params = self.process_lhs(compiler, connection)
        wanted = fold(str(self.rhs))
        sql = self.comparison.format(folded=_FOLDED.format(text=f"({field})::text"))
        return sql, (*list(field_params) * _FOLDED.count("{text}"), *_translation(wanted), wanted)


class IExact(_Caseless):
    lookup_name = "iexact"
    comparison = "({folded}) = %s"


class IContains(_Caseless):
    lookup_name = "icontains"
    comparison = "strpos({folded}, %s) > 0"


def register() -> None:
    models.Field.register_lookup(IExact)
    models.Field.register_lookup(IContains)


def _translation(wanted: str) -> tuple[str, str]:
    """The two lists for SQL's `translate`: characters, and what each of them folds to.

    `translate` reads its list anew for each character of each row. So it gets only the letters
    that can be part of a match: those of `wanted`, and those that folding treats apart.
    """
    letters = set(unicodedata.normalize("NFD", wanted)) | set("ißι")
    pairs = {other: letter for other, letter in _foldings().items() if letter in letters}
    return "".join(pairs), "".join(pairs.values())


@cache
def _foldings() -> dict[str, str]:
    """What folding makes of each character that it changes and that decomposed text can hold."""
    changed = (char for char in map(chr, range(_CASED_END)) if char.casefold() != char)
    found = {char: char.casefold() for char in changed if unicodedata.is_normalized("NFKD", char)}
    return found | {"ı": "i", "ẞ": "ß"}
