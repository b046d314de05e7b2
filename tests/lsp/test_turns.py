"""What the server does to be quick and to stay small must not change an answer."""

import pytest

from p2p.api.filling.holes import Terms
from p2p.lsp import turns
from p2p.syntax.read.modules import Module

pytestmark = pytest.mark.usefixtures("ghc")

OTHERS = """\
data Box a = Box {content :: a}
instance Functor Box where
  fmap f (Box x)
    | otherwise = Box y
    where y = f x
size :: [a] -> Int
size xs = length (map (const "ü") xs) + 1
"""


@pytest.fixture
def offered(tmp_path):
    def titles(text):
        data = f"module M where\n{text}".encode()

        def work(buffer):
            offers = buffer.offers(data.rindex(b"_"), Terms(60, 5))[0]
            return [each.title for each in offers if each.is_filling]

        return server.run(turns.Job(tmp_path / "M.hs", data), work)

    titles.server = server = turns.Turns(lambda _: None)
    yield titles
    server.sessions.close()


def test_other_bodies_are_left_out_and_every_place_stays():
    data = f"{OTHERS}open :: Box a -> a\nopen box = id (id (id _))\n".encode()
    hollow = Module(data, ()).hollow()
    assert b"length" not in hollow and b"otherwise" not in hollow
    assert hollow.endswith(b"open box = id (id (id _))\n")
    assert [*map(len, hollow.splitlines())] == [*map(len, data.splitlines())]


def test_a_type_that_only_another_body_fixes(offered):
    text = "limit = 10\nfirst :: [a] -> [a]\nfirst xs = take limit (id xs)\nmost :: Int\nmost = _"
    assert "limit" in offered(text)


def test_asking_again_gives_the_same(offered):
    text = f"{OTHERS}open :: Box a -> a\nopen box = _"
    assert offered(text) == offered(text) == ["content box"]


def test_ghci_is_replaced_after_many_loads(offered, monkeypatch):
    monkeypatch.setattr(turns, "_LOADS", 4)
    processes = set()
    for name in "abcde":
        assert offered(f"{OTHERS}open :: Box a -> a\nopen {name} = _") == [f"content {name}"]
        processes |= {each._ghci for each in offered.server._seats}
    assert len(processes) == 3
