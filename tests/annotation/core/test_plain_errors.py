import pytest
from rest_framework import serializers

from annotation.core.plain_errors import reworded


@pytest.mark.parametrize(
    ("field", "value", "words"),
    [
        (serializers.ListField(min_length=1), [], "Choose at least one."),
        (serializers.ListField(allow_empty=False), [], "Choose at least one."),
        (serializers.ListField(max_length=2), [1, 2, 3], "Give at most 2."),
        (serializers.ListField(), "a", "Give a list."),
        (serializers.CharField(), "", "A value is needed."),
        (serializers.CharField(max_length=2), "abc", "Use at most 2 characters."),
        (serializers.FloatField(min_value=0.01), 0, "Enter 0.01 or more."),
        (serializers.IntegerField(), "x", "Enter a whole number."),
        (serializers.ChoiceField(["a"]), r"\1", r"“\1” is not one of the choices."),
        (serializers.FileField(), "x", "Choose a file."),
    ],
)
def test_the_frameworks_refusals_are_put_in_plain_words(field, value, words):
    with pytest.raises(serializers.ValidationError) as refusal:
        field.run_validation(value)
    assert reworded(str(refusal.value.detail[0])) == words
