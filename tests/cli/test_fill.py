"""`p2p fill`, on modules in several styles. GHC runs what it wrote."""

import re
import subprocess

import pytest
from helpers import ENV, p2p_command

import p2p
from experiments.ours.programs import INPUTS

pytestmark = pytest.mark.usefixtures("ghc")

STYLES = r"""{-# LANGUAGE LambdaCase #-}
{-# OPTIONS_GHC -Wall -Werror #-}
-- | A comment with _ and λ
module Data.Styles where

import qualified Data.Map as Map
import Data.Box

data Tree a = Leaf | Node (Tree a) a (Tree a) deriving (Eq, Show)

instance Functor Tree where
  fmap f t = case t of
    Leaf -> _
    Node l x r -> _node

instance Foldable Tree where
  foldr _ z Leaf = _
  foldr f z (Node l x r) = _

pick :: (a -> c) -> (b -> c) -> Either a b -> c
pick f g = \case { Left a -> _; Right b -> _ }  {- and _ stays -}

guarded :: (a -> Bool) -> a -> Maybe a
guarded p x
  | p x = _
  | otherwise = Nothing

each :: (a -> b) -> [a] -> [b]
each f = go
  where
    go [] = []
    go (x:xs) = _ : go xs

present :: [Maybe a] -> [a]
present [] = _
present (Nothing : rest) = _
present (Just x : rest) = _

inside :: Map.Map k v -> (Map.Map k v -> r) -> (String, r)
inside m k = ("_", _)

rebox :: (a -> b) -> Box a -> Box b
rebox f größe = _

pairs :: [a] -> [b] -> [(a, b)]
pairs xs ys = [ _ | x <- xs, y <- ys ]
"""
BOX = "module Data.Box where\ndata Box a = Box { label :: String, content :: a }\n"
CLAIMS = [
    "foldr (:) [] (fmap succ (Node (Node Leaf 1 Leaf) 2 (Node Leaf 3 Leaf))) == [2, 3, 4]",
    "map (pick succ pred) [Left 1, Right 1] == [2, 0]",
    "map (guarded even) [1, 2] == [Nothing, Just 2]",
    'each succ "ab" == "bc"',
    "present [Just 1, Nothing, Just 2] == [1, 2]",
    'content (rebox succ (Box "" 1)) == 2',
    "pairs [1] [2, 3] == [(1, 2), (1, 3)]",
]


def holds(ghc, folder, module, claims):
    options = [word for claim in claims for word in ("-e", claim)]
    done = subprocess.run(
        [ghc, "-w", *options, module],
        cwd=folder,
        env=ENV | {"LC_ALL": "C.UTF-8"},
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == ["True"] * len(claims), done.stderr


def module(folder, text, name="M.hs"):
    (path := folder / name).parent.mkdir(exist_ok=True)
    path.write_bytes(text.encode())
    return path


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_only_the_holes_change_and_the_result_runs(ending, ghc, tmp_path):
    module(tmp_path, BOX, "Data/Box.hs")
    path = module(tmp_path, text := STYLES.replace("\n", ending), "Data/Styles.hs")
    filled = p2p.fill(path, write=True, timeout=60)
    assert [hole.reason for hole in filled.holes] == [None] * 14
    lines = text.split("\n")
    for hole in reversed(filled.holes):
        line, at = lines[hole.line - 1], hole.column - 1
        lines[hole.line - 1] = line[:at] + hole.code + line[at + len(hole.name) :]
    assert path.read_bytes().decode() == filled.text == "\n".join(lines)
    assert "Node l x r -> Node (fmap f l) (f x) (fmap f r)" in filled.text
    assert sorted(each.name for each in tmp_path.rglob("*")) == ["Box.hs", "Data", "Styles.hs"]
    module(tmp_path, filled.text.replace("-Wall -Werror", ""), "Data/Styles.hs")
    holds(ghc, tmp_path, "Data/Styles.hs", CLAIMS)


def test_fillings_of_several_lines_keep_the_line_ends(ghc, tmp_path):
    text = (INPUTS / "Holes.hs").read_text().replace("\n  ", "\n\t").replace("\n", "\r\n")
    filled = p2p.fill(path := module(tmp_path, text), write=True, timeout=60)
    assert sum(bool(hole.code) for hole in filled.holes) == 10
    assert filled.text.count("\r\n") == filled.text.count("\n") > text.count("\n")
    count = "(State $ \\s -> (s, s + 1))"
    claims = [
        f"runState ((,) <$> {count} <*> {count}) 0 == ((0, 1), 2)",
        f"runState (both {count} (modify . (-))) 5 == ((5, ()), -1)",
        "foldr (:) [] (Node (Node Leaf 1 Leaf) 2 Leaf) == [1, 2]",
    ]
    holds(ghc, tmp_path, path.name, claims)


def test_the_command_prints_a_diff_and_says_why_a_hole_is_left(tmp_path):
    lines = ["module M where", "swap :: (a, b) -> (b, a)", "swap = _", "name :: a -> String"]
    lines += ["name n = _", "loop :: a -> b", "loop x = _why", "again :: a -> b", "again = loop"]
    path = module(tmp_path, text := "\n".join(lines))
    done = p2p_command("fill", str(path))
    assert (done.returncode, path.read_text()) == (3, text)
    assert re.findall(r"(?m)^[-+]\w.*", done.stdout) == ["-swap = _", r"+swap = \(x, y) -> (y, x)"]
    assert done.stderr.splitlines() == [
        f"{path}:5:10: _ :: String is left: String has no known values",
        f"{path}:7:10: _why :: b is left: nothing in scope gives a value of this type",
        "1 of 3 holes filled",
    ]


def test_a_filling_that_ghc_rejects_is_left_out(tmp_path):
    text = (
        "module M where\nimport Data.Void (Void)\nf :: Void -> a\nf v = _\ng :: a -> a\ng x = _\n"
    )
    filled = p2p.fill(module(tmp_path, text))
    assert "Variable not in scope: absurd" in filled.holes[0].reason
    assert filled.text == text.replace("g x = _", "g x = x")


def test_writing_keeps_a_link_and_the_mode(tmp_path):
    path = module(tmp_path, "\ufeffmodule M where\nf :: a -> a\nf x = _", 'a "b" $c.hs')
    path.chmod(0o750)
    (link := tmp_path / "Link.hs").symlink_to(path)
    done = p2p_command("fill", "--write", str(link))
    assert (done.returncode, done.stdout) == (0, ""), done.stderr
    assert path.read_text("utf-8") == "\ufeffmodule M where\nf :: a -> a\nf x = x"
    assert (link.is_symlink(), path.stat().st_mode & 0o777) == (True, 0o750)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("module M where\nf :: a -> b\nf x = x\ng = _\n", "M.hs:3:7: error"),
        ("module M where\nimport Missing\n", "Could not find module"),
        (None, "cannot read"),
    ],
)
def test_a_module_that_does_not_load_gets_the_message(text, words, tmp_path):
    path = module(tmp_path, text) if text else tmp_path / "M.hs"
    done = p2p_command("fill", "--write", str(path))
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr
    assert "Traceback" not in done.stderr
    assert not text or path.read_text() == text


def test_without_ghc_there_is_a_clear_message(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(p2p.P2PError, match="p2p fill needs GHC"):
        p2p.fill(module(tmp_path, "main = _"))
