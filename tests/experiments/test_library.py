import json

import pytest

from experiments.ours import library
from p2p.support.errors import P2PError

pytestmark = pytest.mark.usefixtures("ghc")


def judge(tmp_path, line):
    (path := tmp_path / "mine.txt").write_text(f"# A comment\n\n{line}\n")
    [query] = library.read_queries(path)
    return library.Judge(query, 0)


def test_only_a_program_that_behaves_like_the_reference_is_meant(tmp_path):
    found = judge(tmp_path, r"f :: (a -> Bool) -> [a] -> a := \p xs -> head (filter p xs)")
    programs = [
        r"\p xs -> last (filter p xs)",
        r"\p xs -> last (cycle (map id xs) >>= repeat)",
        r"\p xs -> fromMaybe (head xs) (find p xs)",
    ]
    assert found.rank(programs) == 3
    assert len({example.rpartition("==")[2] for example in found.examples}) == 3


def test_functions_in_a_result_are_compared_too(tmp_path):
    found = judge(tmp_path, r"f :: (a -> a) -> Int -> [a -> a] := \g n -> replicate n g")
    assert found.rank([r"\g n -> replicate n (g . g)", r"\g n -> take n (repeat g)"]) == 2


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("f :: a -> a", "NAME :: TYPE := PROGRAM"),
        ("f :: a -> := id", "column"),
        ("f :: a -> a := not", "GHC rejects not"),
        ("f :: a -> a := undefined", "fails on every case"),
        ("f :: Double -> Double := id", "cannot make a value of Double"),
    ],
)
def test_a_bad_query_is_refused_with_its_place(tmp_path, line, words):
    with pytest.raises(P2PError, match=f"mine.txt:3: .*{words}"):
        judge(tmp_path, line)


def test_the_benchmark_keeps_failures_in_its_count(run, tmp_path, monkeypatch):
    (tmp_path / "tuning.txt").write_text(r"f :: Int -> [a] -> [a] := \n -> reverse . take n")
    (mine := tmp_path / "mine.txt").write_text(r"f :: Bool -> Int := \b -> if b then 917 else 3301")
    monkeypatch.setattr(library, "INPUTS", tmp_path)
    library.show(run, [mine])
    record = json.loads((run.folder / "library.json").read_text())
    assert str(tmp_path) not in json.dumps(record)
    rows = library.table(record).rows
    assert [row[:2] + row[3:5] for row in rows] == [["tuning.txt", 1, 1, 1], ["mine.txt", 1, 0, 0]]
