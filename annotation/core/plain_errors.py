"""Django REST framework's stock refusals, in words for the person who filled in a form."""

import re

_REWORDED = [
    (r"This field (is required|may not be (blank|null))\.", "A value is needed."),
    (r"Ensure this field has at least 1 elements\.", "Choose at least one."),
    (r"This (list|selection|dictionary) may not be empty\.", "Choose at least one."),
    (r"Ensure this field has at least (\d+) elements\.", r"Give at least \1."),
    (r"Ensure this field has no more than (\d+) elements\.", r"Give at most \1."),
    (
        r"Ensure this (?:field|value) has at least (\d+) characters.*",
        r"Use at least \1 characters.",
    ),
    (r"Ensure this field has no more than (\d+) characters\.", r"Use at most \1 characters."),
    (
        r"Ensure this filename has at most (\d+) .*",
        r"A file's name may have at most \1 characters.",
    ),
    (r"Ensure this value is greater than or equal to (.+)\.", r"Enter \1 or more."),
    (r"Ensure this value is less than or equal to (.+)\.", r"Enter \1 or less."),
    (r"A valid number is required\.|String value too large\.", "Enter a number."),
    (r"A valid integer is required\.", "Enter a whole number."),
    (r"Must be a valid boolean\.", "Give true or false."),
    (r"Must be a valid UUID\.", "That is not a valid id."),
    (r"Not a valid string\.", "Enter text."),
    (r'"(.*)" is not a valid choice\.', r"“\1” is not one of the choices."),
    (
        r"This value does not match the required pattern\.",
        "That is not in a form that can be used.",
    ),
    (r"No file was submitted\.|The submitted data was not a file\..*", "Choose a file."),
    (r"The submitted file is empty\.", "The file is empty."),
    (r"Expected a list of items but got .*", "Give a list."),
    (r"(Invalid data\. )?Expected a dictionary.*", "Give a JSON object."),
]


def reworded(problem: str) -> str:
    """A stock refusal in plain words; any other text as it is."""
    for stock, plain in _REWORDED:
        if match := re.fullmatch(stock, problem, re.DOTALL):
            return match.expand(plain)
    return problem


def place_in_words(path: str) -> str:
    """People count from 1, so peaks.0.name is “peaks, row 1, name”."""
    steps = path.split(".")
    if not any(_is_index(step) for step in steps):
        return path
    return ", ".join(f"row {int(step) + 1}" if _is_index(step) else step for step in steps)


def _is_index(step: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,9}", step))
