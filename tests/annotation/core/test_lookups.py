"""Comparing text without regard to case, in the embedded database, whose locale is C."""

import sys
import unicodedata
from collections import defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.django import TestCase

from analysis.caseless import fold
from annotation.recordings.models import Dataset

SAME = [
    ("MÜ-01", "mü-01"),
    ("MU\u0308-01", "mü-01"),
    ("Спайк", "СПАЙК"),
    ("ΟΔΟΣ", "οδος"),
    ("STRASSE", "Straße"),
    ("STRAẞE", "strasse"),
    ("IŞIK", "ışık"),
    ("İzmir", "izmir"),
    ("Ｐ－０１", "p-01"),
    ("ﬁle", "FILE"),
    ("한글", unicodedata.normalize("NFD", "한글")),
]
DIFFERENT = [("MÜ-01", "mu-01"), ("спайк", "спаик"), ("P_1", "P-1"), ("P%", "P1"), ("P\\1", "P1")]
AWKWARD = st.text("aAiIıİsSßẞüÜuσςΣιᾳᾼΑΐﬁＡйЙи\u0307\u0308\u0306\u0345%_\\ ", max_size=4)


def store(*texts):
    Dataset.objects.bulk_create(Dataset(description=text) for text in texts)


def found(lookup, wanted):
    rows = Dataset.objects.filter(**{f"description__{lookup}": wanted})
    return sorted(rows.values_list("description", flat=True))


@pytest.mark.parametrize("pair", SAME)
def test_spellings_of_one_name_find_each_other(db, pair):
    within = [f"a {text} b" for text in pair]
    store(*pair, *within, "other")

    for text in pair:
        assert found("iexact", text) == sorted(pair)
        assert found("icontains", text) == sorted([*pair, *within])


@pytest.mark.parametrize("pair", DIFFERENT)
def test_accents_and_signs_count(db, pair):
    store(*pair)

    for text in pair:
        assert found("iexact", text) == found("icontains", text) == [text]


def test_every_letter_that_has_a_case_is_found_by_its_folded_form(db):
    letters = [char for char in map(chr, range(sys.maxunicode + 1)) if char.casefold() != char]
    rows = defaultdict(str)
    for letter in letters:
        rows[ord(letter) // 64] += f"{letter} "
    store(*rows.values())

    assert len(letters) > 1400
    for text in rows.values():
        assert text in found("iexact", text.casefold())


class TestAgainstPython(TestCase):
    @given(st.lists(AWKWARD, min_size=30, max_size=30), AWKWARD)
    def test_the_database_finds_what_fold_does(self, texts, wanted):
        texts += [wanted.upper(), wanted.lower(), f"x{wanted.title()}"]
        store(*texts)

        assert found("iexact", wanted) == sorted(t for t in texts if fold(t) == fold(wanted))
        assert found("icontains", wanted) == sorted(t for t in texts if fold(wanted) in fold(t))
