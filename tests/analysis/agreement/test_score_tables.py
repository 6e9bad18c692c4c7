import numpy as np
import pytest

from analysis.agreement.score_tables import Request, Scale, read_scores
from analysis.errors import InputError

SCORES = [[1, 2], [4, np.nan], [3, 5]]


def read(text, categories="12345", **options):
    data = text.replace("|", "\n").encode()
    return read_scores(data, "t.csv", Scale(categories), Request(**options))


@pytest.mark.parametrize(
    "text",
    [
        "x,y|1,2|4,|3,5",
        "event,x,y|a,1,2|b,4,NA|c,3,5",
        "Scores of March||event;x;y|a;1,0;2,0||b;4,0;|c;3,0;5,0",
        "id,x,y|3,1,2|1,4,|2,3,5",
        ",x,y|0,1,2|1,4,|2,3,5",
        "Ereignis,x,y|1,1,2|2,4,|3,3,5",
        "Ereignis,x,y|101,1,2|101,4,|102,3,5",
        "x,y,Event ID|1,2,1|4,,2|3,5,3",
        "patient,clip_no,x,y,mean,remark|1,1,1,2,1.5,|1,2,4,,4,blink|2,1,3,5,4,",
        "event,x,y|a,1,2|b,4,|c,3,5|Mean,2.7,3.5",
        "event,rater,score|a,x,1|a,y,2|b,x,4|b,y,NA|c,X,3|c,y,5|c,y,5|Scored in March",
        "id,Rating,Scorer name,case|1,1,x,1|2,2,y,1|3,4,x,2|4,3,x,3|5,5,y,3",
        "segment,event,rater,score|1,1,x,1|1,1,y,2|1,2,x,4|2,1,x,3|2,1,y,5",
        "Fall,Person,Wert|1,x,1|1,y,2|2,x,4|2,y,|3,x,3|3,y,5",
        "rater,a,b,c|x,1,4,3|y,2,,5",
    ],
)
def test_every_layout_gives_the_same_scores(text):
    table = read(text)

    assert table.raters == ["x", "y"]
    np.testing.assert_array_equal(table.scores, SCORES)


def test_a_rater_whose_scores_happen_to_count_up_is_still_a_rater():
    assert read("R1,R2,R3|1,1,2|2,2,2|3,4,3").raters == ["R1", "R2", "R3"]


def test_raters_may_have_names_that_could_be_headings():
    assert read("Expert,Max,SD|1,1,2|2,2,2|2,4,3").raters == ["Expert", "Max", "SD"]
    assert read("x,y,Min,Max,SD|1,2,1,2,0.7|2,2,2,2,0").raters == ["x", "y"]


def test_an_event_that_looks_like_the_header_is_kept():
    assert read("1,2,3|1,2,3|4,4,5").scores.tolist() == [[1, 2, 3], [4, 4, 5]]


def test_a_doubtful_column_is_reported_and_can_be_named_as_a_rater():
    text = "north,south,east|1,1,2|2,2,2|3,4,3"

    assert "column 1 (“north”)" in read(text).warnings[0]
    assert read(text, raters=["north", "east"]).scores.tolist() == [[1, 2], [2, 2], [3, 3]]


def test_long_columns_can_be_named():
    table = read("c,b,a,d|1,7,p,-|2,8,p,-", long=["a", "b", "c"])

    assert (table.events, table.raters, table.scores.tolist()) == (["p"], ["7", "8"], [[1, 2]])


def test_categories_can_be_words():
    table = read("event,x,y|a,No,maybe|b,YES,", categories=["no", "maybe", "yes"])

    np.testing.assert_array_equal(table.scores, [[1, 2], [3, np.nan]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Title||event,x,y|a,1,2|b,4,7",
            r"t.csv, row 5, column 3 \(“y”\): “7” is not on the scale",
        ),
        ("north,south|1,2|7,4|2,2", "row 3, column 1"),
        ("event,north,south,east|a,1,2,0|b,4,4,0", "row 2, column 4"),
        ("event,north,south|a,1,2|b,4,3.5", "row 3, column 3"),
        ("event,north,south|a,1,2|b,four,3", "row 3, column 2"),
        ("event,rater,score|a,x,1|a,y,9", "row 3, column 3"),
        ("event,rater,score|a,x,1|a,y,2|a,x,3", "row 4.*another score in row 2"),
        ("event,rater,score|a,x,1|a,,2", "row 3, column 2.*empty"),
        ("event,x,x|a,1,2", "two raters have this name"),
        ("event,x|a,1|b,2", "needs two raters"),
        ("event,x,y|a,1,|b,,2", "no event has scores from two raters"),
        ("4,2,2|1,2,1|3,3,3", "Add a header row"),
    ],
)
def test_a_bad_table_is_refused_with_the_place_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "event,A,B,C\nx,1,NA,2\ny,4,NA,5\n",
        "event,rater,score\nx,A,1\nx,B,NA\nx,C,2\ny,A,4\ny,B,NA\ny,C,5\n",
        "rater,x,y\nA,1,4\nB,NA,NA\nC,2,5\n",
    ],
    ids=["wide", "long", "raters in rows"],
)
def test_a_rater_who_gave_no_score_is_named_and_not_counted(text):
    table = read_scores(text.encode(), "scores.csv", Scale(list("12345")))
    assert (table.raters, table.scores.tolist()) == (["A", "C"], [[1, 2], [4, 5]])
    assert "“B”" in table.warnings[-1]
