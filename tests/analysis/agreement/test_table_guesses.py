"""A guess about layout or scale is stated, and a refusal names the option that mends it."""

import json
import re
import shlex

import numpy as np
import pytest

from analysis.agreement import ac2
from analysis.tables.writing import write_csv
from eegpanel.cli import main

SCORES = np.random.default_rng(0).integers(1, 6, (24, 1)) + np.eye(24, 3, dtype=int)
SCORES = SCORES.clip(1, 5)
AC2 = ac2(SCORES, range(1, 6)).value
NAMES = ["Ann", "Bo", "Cy"]


@pytest.fixture
def agree(tmp_path, capsys):
    """The JSON for a table (a path, or a header and rows), or else the refusal."""

    def run(table, *options):
        if isinstance(table, tuple):
            (tmp_path / "t.csv").write_bytes(write_csv(*table))
            table = tmp_path / "t.csv"
        status = main(["agree", str(table), "--json", *options])
        out, err = capsys.readouterr()
        return err if status else json.loads(out)

    return run


def long_rows(describe):
    return [[*describe(e, r), NAMES[r], SCORES[e, r]] for e in range(24) for r in range(3)]


def test_coin_flips_between_two_classes_are_not_very_good_agreement(agree, tmp_path, capsys):
    flips = np.random.default_rng(0).integers(1, 3, (200, 3))

    result = agree((NAMES, flips))
    main(["agree", str(tmp_path / "t.csv")])

    assert result["ac2"]["value"] == pytest.approx(ac2(flips, [1, 2]).value)
    assert capsys.readouterr().out.startswith("Warning: The scale was assumed to be 1, 2")
    declared = agree((NAMES, flips), "--categories", "1,2,3,4,5")
    assert (declared["ac2"]["value"] > 0.75, declared["warnings"]) == (True, [])


def test_an_assumed_scale_is_stated_and_doubted_if_an_end_is_unused(agree):
    full, short = agree((NAMES, SCORES)), agree((NAMES, SCORES.clip(1, 3)))

    assert (full["assumptions"][0], full["warnings"]) == ("The scale was assumed to be 1 to 5.", [])
    assert short["categories"] == [1, 2, 3, 4, 5]
    assert "--categories 1,2,3." in short["warnings"][0]


@pytest.mark.parametrize("layout", ["wide", "long", "raters in rows"])
@pytest.mark.parametrize("words", [["W", "N1", "N2", "N3", "REM"], ["no spike", *"0123"], "06789"])
def test_scores_off_the_scale_are_listed_with_an_option_that_works(agree, layout, words):
    cells = np.array(list(words))[SCORES - 1]
    table = {
        "wide": (["epoch", *NAMES], [[n, *row] for n, row in enumerate(cells)]),
        "long": (
            ["epoch", "scorer", "score"],
            [[e, NAMES[r], cells[e, r]] for e, r in np.ndindex(24, 3)],
        ),
        "raters in rows": (["rater", *map(str, range(24))], np.column_stack([NAMES, cells.T])),
    }[layout]

    option = re.search(r"pass (--categories (?:'.*?'|\S+[^,\s]))", agree(table))[1]
    result = agree(table, *shlex.split(option), "--weights", "identity")

    assert sorted(map(str, result["categories"])) == sorted(words)
    expected = ac2(SCORES, range(1, 6), weights="identity").value
    assert result["ac2"]["value"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("headers", "describe", "is_doubtful"),
    [
        (["file", "onset"], lambda e, r: [e // 6, f"{e % 6}{'.0' * (r == 1)}"], False),
        (["recording", "Start (s)", "channel"], lambda e, r: [e // 8, e % 4, e // 4 % 2], False),
        (["night", "epoch", "lead_time"], lambda e, r: [e // 6, e % 6, e + r / 4], False),
        (["id", "image", "annotation_id"], lambda e, r: [e, f"{e}.png", 3 * e + r], False),
        (["record_id", "Bild"], lambda e, r: [3 * e + r, f"{e}.png"], True),
        (["Datei", "Seite", "Zeit"], lambda e, r: [e // 6, e % 6, 3 * e + r], True),
    ],
)
def test_an_event_may_be_keyed_by_several_columns(agree, headers, describe, is_doubtful):
    result = agree(([*headers, "rater", "score"], long_rows(describe)))

    assert (result["events"], result["raters"]) == (24, 3)
    assert result["ac2"]["value"] == pytest.approx(AC2)
    said = result["warnings"] if is_doubtful else result["assumptions"]
    assert any("the event is" in sentence for sentence in said)


def test_two_rounds_of_scores_are_not_taken_for_more_events_unless_asked(agree):
    rows = long_rows(lambda e, r: [e, 1]) + [[e, 2, "Ann", 3] for e in range(24)]
    table = (["event", "round", "rater", "score"], rows)

    assert "--long event,round,rater,score" in agree(table)
    assert agree(table, "--long", "event,round,rater,score")["events"] == 48


def test_slips_in_a_long_table_are_pointed_out(agree):
    rows = long_rows(lambda e, r: [e // 6, e % 6])
    rows[0][1], rows[3][2] = None, "Ann."

    result = agree((["file", "onset", "rater", "score"], [*rows, ["Total", None, None, 200]]))

    total, lookalike, empty = result["warnings"]
    assert "row 74 is a summary" in total
    assert "“Ann” and “Ann.” were read as two raters" in lookalike
    assert "is empty in row 2" in empty


def test_many_named_raters_in_rows_are_a_doubt_even_with_few_events(agree):
    rows = [[f"Dr{letter}", *row] for letter, row in zip("abcdefgh", SCORES, strict=False)]

    result = agree((["name", "q1", "q2", "q3"], rows), "--categories", "1,2,3,4,5")

    assert "--layout raters-in-rows" in result["warnings"][0]


def test_a_second_score_is_not_explained_away_by_a_comment(agree):
    rows = [*long_rows(lambda e, r: [e, ""]), [0, "on second thought", "Ann", 1]]

    assert "another score in row 2" in agree((["event", "remark", "rater", "score"], rows))


def test_a_long_table_whose_score_has_an_unknown_header_is_read_with_a_warning(agree):
    result = agree((["night", "epoch", "scorer", "stage"], long_rows(lambda e, r: [e // 6, e % 6])))

    assert result["ac2"]["value"] == pytest.approx(AC2)
    assert "the score “stage”" in result["warnings"][0]


@pytest.mark.parametrize(
    ("names", "event", "is_turned"),
    [
        (["Dr Ann", "Dr. Bo", "Prof Cy"], "e{}", True),
        (["Rater 1", "Rater 2", "Rater 3"], "{}", True),
        (NAMES, "clip_{}", True),
        (NAMES, "x{}", False),
    ],
)
def test_raters_in_rows_are_read_as_meant_or_named_as_a_doubt(agree, names, event, is_turned):
    table = (["name", *map(event.format, range(24))], np.column_stack([names, SCORES.T]))

    guessed, told = agree(table), agree(table, "--layout", "raters-in-rows")

    assert guessed["raters"] == (3 if is_turned else 24)
    assert "--layout" in guessed["warnings"][0]
    assert (told["ac2"]["value"], told["warnings"]) == (pytest.approx(AC2), [])


@pytest.mark.parametrize(
    "options", [[], ["--categories", "0,1,2,3"], ["--categories", "a,b,c,d,e"]]
)
def test_counts_of_votes_give_the_coefficient_of_the_scores_behind_them(agree, options):
    votes = [[n, *np.bincount(row - 1, minlength=5), 3] for n, row in enumerate(SCORES)]

    result = agree((["clip", *"abcde", "votes"], votes), *options)

    expected = ac2(SCORES, range(1, 6), weights="identity").value
    assert (result["ac2"]["value"], result["pairs"]) == (pytest.approx(expected), [])
    assert "counts of votes" in result["warnings"][0]


def test_counts_with_unequal_totals_are_doubted_and_can_be_declared(agree):
    scores = np.where(np.eye(24, 3)[::-1], np.nan, SCORES)
    votes = [[n, *(row[:, None] == range(1, 6)).sum(axis=0)] for n, row in enumerate(scores)]
    table = (["clip", *"12345"], votes)

    assert "--layout counts" in agree(table)
    assert "--layout counts" in agree(table, "--categories", "0,1,2,3")["warnings"][0]
    declared = agree(table, "--layout", "counts")
    assert declared["ac2"]["value"] == pytest.approx(ac2(scores, range(1, 6)).value)


def test_raters_who_give_zeros_are_not_taken_for_counts(agree):
    result = agree((NAMES, SCORES - 1), "--categories", "0,1,2,3,4")

    assert (result["ac2"]["value"], result["warnings"]) == (pytest.approx(AC2), [])


def test_the_patient_is_a_column_or_a_part_of_the_events_name(agree):
    expected = ac2(SCORES, range(1, 6), patients=np.arange(24) // 4).se
    wide = (["ward", "epoch", *NAMES], [[e // 4, e % 4, *row] for e, row in enumerate(SCORES)])
    long = (["ward", "epoch", "rater", "score"], long_rows(lambda e, r: [e // 4, e % 4]))
    named = (["clip", *NAMES], [[f"p_{e // 4}_{e}", *row] for e, row in enumerate(SCORES)])

    for result in (
        agree(wide, "--patient", "Ward"),
        agree(long, "--patient", "ward", "--long", "epoch,rater,score"),
        agree(named, "--patient-pattern", "(.*)_"),
        agree(named, "--patient", "clip", "--patient-pattern", r"p_\d+"),
    ):
        assert (result["patients"], result["events"], result["raters"]) == (6, 24, 3)
        assert result["ac2"]["se"] == pytest.approx(expected)
    assert "finds no patient in “p_0_0”" in agree(named, "--patient-pattern", "q")


def test_patients_that_are_missing_or_were_not_passed_are_pointed_out(agree):
    rows = [[e // 4 if e != 5 else None, *row] for e, row in enumerate(SCORES)]
    table = (["patient", *NAMES], rows)

    assert "row 7, column 1 (“patient”): the patient is missing" in agree(
        table, "--patient=patient"
    )
    assert "Pass it as --patient" in agree(table)["warnings"][-1]


def test_the_field_tables_give_their_right_results(agree, real_data):
    def field(name):
        return agree(real_data / "field" / f"{name}.csv")

    binary, onsets = field("binary_one_two"), field("long_file_and_onset")
    assert (round(binary["ac2"]["value"], 2), binary["categories"]) == (0.09, [1, 2])
    assert "--categories N1,N2,N3,REM,W --weights identity" in field("sleep_stage_words")
    assert (onsets["events"], round(onsets["ac2"]["value"], 4)) == (20, 0.5764)
    assert [field("long_two_id_columns")[key] for key in ("events", "raters")] == [20, 3]
    assert "longer than the header" in field("unquoted_commas")
    assert field("vote_counts")["categories"] == ["seizure", "periodic", "other"]
    assert [field("raters_in_rows_named")[key] for key in ("events", "raters")] == [12, 3]


@pytest.mark.parametrize("options", [(), ("--categories", "seizure,spindle")])
def test_marks_without_their_recordings_point_to_the_option(agree, options):
    rows = [[name, "eeg1", onset, 5, "seizure"] for name in NAMES for onset in (10, ord(name[0]))]

    result = agree((["rater", "recording", "onset_s", "duration_s", "label"], rows), *options)

    assert "pass --intervals" in (result["warnings"][0] if options else result)


def test_epochs_with_an_onset_and_a_duration_are_not_taken_for_marks(agree):
    header = ["recording", "onset_s", "duration_s", "rater", "label"]

    assert agree((header, long_rows(lambda event, _: ["eeg1", 30 * event, 30])))["warnings"] == []


@pytest.mark.parametrize(
    ("epochs", "expected"), [(True, ["a / 10", "a / 11"]), (False, ["a #1", "a #2"])]
)
def test_each_events_label_has_a_name_of_its_own(agree, tmp_path, epochs, expected):
    header = ["pid", *["epoch"] * epochs, *NAMES]
    rows = [["ab"[e // 12], *[10 + e % 12] * epochs, *SCORES[e]] for e in range(24)]

    result = agree((header, rows), "--patient", "pid", "--labels", str(tmp_path / "labels.csv"))

    names = [line.split(",")[0] for line in (tmp_path / "labels.csv").read_text().splitlines()[1:]]
    assert (names[:2], len(set(names))) == (expected, 24)
    assert any("same name" in text for text in result["assumptions"]) != epochs


def test_the_weights_of_two_classes_are_said_to_change_nothing(tmp_path, capsys):
    (tmp_path / "t.csv").write_bytes(write_csv(NAMES, SCORES % 2))

    main(["agree", str(tmp_path / "t.csv"), "--categories", "0,1"])

    assert "With two classes they change nothing" in capsys.readouterr().out


def test_an_event_without_a_name_does_not_double_the_names_of_the_others(agree):
    rows = [[f"c{event}" if event > 1 else "", *SCORES[event]] for event in range(24)]

    result = agree((["clip", *NAMES], rows))

    assert not any("/" in row["event"] for row in result["disputed"])
