import json
from fractions import Fraction

import pytest

from market.json_output import Pairs, gathered, json_pieces
from market.shelf import Shelf
from market.tables.csv_output import CsvFile


def test_a_shelf_gives_back_what_a_dictionary_would():
    shelf, plain = Shelf(), {}
    for key, value in [("a", [Fraction(1, 3)]), ("b", "x" * 5_000_000), ("b", 2), ("c", None)]:
        shelf[key] = plain[key] = value
        assert list(shelf.items()) == list(plain.items())


@pytest.mark.parametrize("count", [0, 1, 1_000, 2_001])
def test_json_in_pieces_is_the_text_of_the_whole(count):
    def record():
        return {"lines": iter(range(count)), "é": Pairs([("a", [1]), ("b", Pairs([]))])}

    whole = {"lines": list(range(count)), "é": {"a": [1], "b": {}}}
    assert "".join(json_pieces(record().items())) == json.dumps(whole)
    assert gathered(record()) == whole


def test_a_csv_file_in_pieces_can_be_read_twice():
    file = CsvFile(["n"], lambda: ([f"é,{n}"] for n in range(5_001)))
    text = "n\n" + "".join(f'"é,{n}"\n' for n in range(5_001))
    assert b"".join(file) == b"".join(file) == text.encode()
