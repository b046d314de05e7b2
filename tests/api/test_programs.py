"""Goals with declarations, classes and recursion. GHC compiles every answer, and runs it."""

import json
import subprocess

import pytest
from helpers import p2p_command

import p2p
from experiments.ours.programs import INPUTS
from p2p.syntax.read.files import read_goals

TREE = "data Tree a = Leaf | Node (Tree a) a (Tree a)"
STATE = "newtype State s a = State { runState :: s -> (a, s) }"
COMBINATORS = [
    "s :: forall a b c. T ((a -> b -> c) -> (a -> b) -> a -> c)",
    "k :: forall a b. T (a -> b -> a)",
    "app :: forall a b. T (a -> b) -> T a -> T b",
]

#: A signature, and what must hold of the first answer, which is `f`.
MEANT = {
    "Either e a -> Maybe a": "(f (Right 1), f (Left 1)) == (Just 1, Nothing)",
    "b -> Either a b -> b": "(f 0 (Right 1), f 0 (Left 1)) == (1, 0)",
    "(a -> Bool) -> Maybe a -> Maybe a": "map (f even . Just) [1, 2] == [Nothing, Just 2]",
    "(s -> (a, s)) -> (s -> (b, s)) -> s -> (b, s)": "f (tick 'a') (tick 'b') [] == ('b', \"ba\")",
    "(s -> (a -> b, s)) -> (s -> (a, s)) -> s -> (b, s)": (
        "f (\\s -> (succ, 'f' : s)) (tick 'a') [] == ('b', \"af\")"
    ),
    "Bool -> a -> a -> a": "(f True 1 2, f False 1 2) == (1, 2)",
    "[x] -> Maybe x": "(f [1, 2], f []) == (Just 1, Nothing)",
    "(a -> b) -> [a] -> [b]": 'f succ "abc" == "bcd"',
    "(a -> Bool) -> [a] -> [a]": "f even [1 .. 6] == [2, 4, 6]",
    "(a -> b -> b) -> b -> [a] -> b": 'f (:) "!" "ab" == "ab!"',
    "(b -> a -> b) -> b -> [a] -> b": 'f (flip (:)) "!" "ab" == "ba!"',
    "[a] -> [a] -> [a]": 'f "ab" "cd" == "abcd"',
    "[a] -> [b] -> [(a, b)]": 'f [1, 2, 3] "ab" == zip [1, 2] "ab"',
    "[Maybe a] -> [a]": "f [Just 1, Nothing, Just 2] == [1, 2]",
    "Monad m => m (m a) -> m a": 'f ["ab", "c"] == "abc"',
    "Applicative f => f a -> f b -> f (a, b)": 'f ("a", 1) ("b", 2) == ("ab", (1, 2))',
    "Monoid m => (a -> m) -> [a] -> m": 'f show [1, 2] == "12"',
    "Foldable t => t a -> [a]": 'f "abc" == "abc"',
    "Applicative f => (a -> f b) -> [a] -> f [b]": 'f (\\x -> ([x], succ x)) "ab" == ("ab", "bc")',
}
#: What must hold of the benchmark's answers. `S` is the library's own StateT.
DECLARED = [
    "foldTree (:) [] (mapTree succ tree) == [2, 3, 4]",
    'foldMapT show tree == "123"',
    "fst (travT (\\x -> ([x], x)) tree) == [1, 2, 3]",
    "foldRose (\\x rs -> x : concat rs) (mapRose succ (Rose 1 [Rose 2 []])) == [2, 3]",
    "iter (plus (S (S Z)) (S Z)) succ 0 == 3",
    "eval id (-) negate (Add (Lit 5) (Neg (Lit 1))) == 6",
]
TRANSFORMERS = [
    "runStateT (bindS (StateT up) (StateT . to)) 1"
    " == S.runStateT (S.StateT up >>= S.StateT . to) 1",
    "runStateT (thenS (StateT up) (StateT (to 5))) 1"
    " == S.runStateT (S.StateT up >> S.StateT (to 5)) 1",
    "runStateT (apS (fmapS (,) (StateT up)) (StateT (to 5))) 1"
    " == S.runStateT ((,) <$> S.StateT up <*> S.StateT (to 5)) 1",
    'runWriterT (bindW (WriterT [(1, "a")]) (\\x -> WriterT [(x + 1, "b")])) == [(2, "ab")]',
    "runMaybeT (altM (MaybeT [Nothing, Just 1]) (MaybeT [Just 2])) == [Just 2, Just 1]",
]
HELPERS = """
tick c s = (c, c : s)
up s = [(s, s + 1), (0, s * 7)]
to x s = [(x - s, s * 10), (x, s)]
"""


def run_ghc(ghc, folder, *arguments):
    done = subprocess.run([ghc, *arguments], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def compile_cleanly(results, ghc, folder):
    (folder / "Proofs.hs").write_text(p2p.render(results, "haskell"), "utf-8")
    run_ghc(ghc, folder, "-Wall", "-Werror", "-fno-code", "Proofs.hs")


def failing(claims, ghc, folder, preamble=""):
    main = "".join(f"  print ({claim})\n" for claim in claims)
    (folder / "Main.hs").write_text(f"import Proofs\n{preamble}{HELPERS}main = do\n{main}")
    said = run_ghc(ghc, folder, "-w", "-XExtendedDefaultRules", "-e", "main", "Main.hs").split()
    return [claim for claim, word in zip(claims, said, strict=True) if word != "True"]


def test_the_first_answer_is_the_function_that_was_meant(ghc, tmp_path):
    results = list(p2p.prove_all([f"f{n} :: {t}" for n, t in enumerate(MEANT)], timeout=60))
    compile_cleanly(results, ghc, tmp_path)
    claims = [f"let f = f{n} in {claim}" for n, claim in enumerate(MEANT.values())]
    assert not failing(claims, ghc, tmp_path)


@pytest.mark.parametrize(
    ("name", "claims", "preamble"),
    [
        ("declared.txt", DECLARED, "tree = Node (Node Leaf 1 Leaf) 2 (Node Leaf 3 Leaf)"),
        ("transformers.txt", TRANSFORMERS, "import qualified Control.Monad.Trans.State as S"),
    ],
)
def test_a_file_of_declarations_and_signatures(name, claims, preamble, ghc, tmp_path):
    goals = read_goals(str(INPUTS / name))
    results = list(p2p.prove_all(goals, timeout=60))
    assert {result.status for result in results} == {"proved"}
    compile_cleanly(results, ghc, tmp_path)
    assert not failing(claims, ghc, tmp_path, preamble)
    for goal, result in zip(goals, results, strict=True):
        checked = p2p.check(goal.text, result.proof, given=goal.declarations)
        assert checked.status == "proved", checked.message


def test_polymorphic_givens_and_applied_types(ghc, tmp_path):
    results = [
        p2p.prove("T (p -> p)", given=COMBINATORS, timeout=60),
        p2p.prove("(a, b) -> ((a, a), (b, b))", given=["twice :: forall x. x -> (x, x)"]),
        p2p.prove("Int -> (Box Int, Box (Box Int))", given=["box :: forall x. x -> Box x"]),
        p2p.prove("m x -> (m x -> m y) -> m y"),
        p2p.prove("(Map.Map k v -> IO ()) -> Map.Map k v -> IO ()"),
        p2p.prove("(Len -> r) -> Shape -> r", given=["data Shape = Dot !Len | Bar { len :: Len }"]),
    ]
    assert results[0].proof == "app (app s k) k"
    assert {result.status for result in results} == {"proved"}
    compile_cleanly(results, ghc, tmp_path)


def test_a_given_without_forall_is_not_instantiated():
    assert p2p.prove("b -> Box b", given=["box :: a -> Box a"]).status == "unknown"


@pytest.mark.parametrize(
    ("goal", "status", "words"),
    [
        ("type Not a = a -> Void\nNot (Not a) -> a", "refuted", "Kripke"),
        ("[a] -> a", "refuted", "Kripke"),
        ("Maybe a -> Int", "unknown", "Int has no known values"),
        ("Functor f => f a -> a", "unknown", "no countermodel can speak for a class"),
        ("Monad m => m a -> m b", "unknown", "no countermodel can speak for a class"),
        ("newtype Bad = Bad (Bad -> Void)\nBad -> Void", "unknown", "never taken apart"),
        ("data Stream a = a :> Stream a\nStream a -> Void", "unknown", "recursive type Stream"),
    ],
)
def test_what_has_no_proof_says_why(goal, status, words):
    result = p2p.prove(goal, timeout=60)
    assert (result.status, result.countermodel is not None) == (status, status == "refuted")
    assert words in p2p.render(result)


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["decide", "context-uniform", "paper"])
@pytest.mark.parametrize("goal", ["[a]", "Monad m => a -> m a", f"{TREE}\na -> Tree a"])
def test_an_engine_for_logic_refutes_no_program(engine, goal):
    assert p2p.prove(goal, engine=engine, timeout=0.5).status != "refuted"


@pytest.mark.parametrize(
    ("goal", "code"),
    [
        ("swap :: (a, b) -> (b, a)", "swap (x, y) = (y, x)"),
        (
            "fromRight :: b -> Either a b -> b",
            "fromRight y (Left _) = y\nfromRight _ (Right y) = y",
        ),
        ("map :: (a -> b) -> [a] -> [b]", "map _ [] = []\nmap f (x : xs) = f x : map f xs"),
        ("keep :: (a -> Bool) -> a -> Maybe a", "keep p x = if p x then Just x else Nothing"),
        ("(>=>) :: Monad m => (a -> m b) -> (b -> m c) -> a -> m c", "(>=>) f g x = f x >>= g"),
        (f"{STATE}\nget :: State s s", "get = State $ \\s -> (s, s)"),
    ],
)
def test_the_code_is_what_a_person_would_write(goal, code):
    assert f"\n{code}\n" in p2p.render(p2p.prove(goal, timeout=60), "haskell")


@pytest.mark.parametrize(
    ("goal", "term"),
    [
        ("(b -> c) -> (a -> b) -> a -> c", r"\f g -> f . g"),
        ("(b -> c) -> (a -> b) -> a -> c", r"\f g x -> f $ g $ x"),
        ("Maybe a -> Either () a", "\\case\n  Nothing -> Left ()\n  Just x -> Right x"),
        (f"{STATE}\nState s a -> s -> a", r"\m s -> fst (runState m s)"),
        (f"{STATE}\nState s a -> s -> a", r"\(State f) s -> let (a, _) = f s in a"),
        ("Monad m => m (m a) -> m a", r"\m -> m >>= id"),
        ("a -> [a]", r"\x -> [x, x]"),
    ],
)
def test_check_reads_haskell(goal, term):
    assert p2p.check(goal, term).status == "proved"


@pytest.mark.parametrize(
    ("goal", "term", "words"),
    [
        ("[a] -> b", r"\xs -> let go ys = go ys in go xs", "only on its parts"),
        ("[a] -> b", r"\l -> let { go [] = go []; go (_:t) = go t } in go l", "only on its parts"),
        (f"{TREE}\nTree a -> a", r"\(Node _ x _) -> x", "no case for Leaf"),
        ("Functor m => m (m a) -> m a", r"\m -> m >>= id", "needs Monad m"),
        ("newtype Bad = Bad (Bad -> Void)\nBad -> Void", r"\b -> case b of Bad f -> f b", "Bad"),
    ],
)
def test_check_refuses_what_could_prove_anything(goal, term, words):
    result = p2p.check(goal, term)
    assert result.status == "error"
    assert words in result.message


def test_check_shows_holes_in_the_users_types():
    term = r"\t -> case t of { Leaf -> Nothing; Node l x _ -> _rest }"
    assert p2p.check(f"{TREE}\nTree a -> Maybe a", term).holes == [
        {
            "obligation": "Maybe a",
            "context": {"t": "Tree a", "l": "Tree a", "x": "a"},
            "name": "_rest",
        }
    ]


def test_declarations_hold_for_the_goals_after_them_and_print_nothing(tmp_path):
    lines = ["early :: a -> Box a", "data Box a", "  = Box { content :: !a }", "  deriving (Eq)"]
    lines += ["late :: a -> Box a", "data Broken = |", "last :: Box a -> a"]
    (path := tmp_path / "goals.hs").write_text("\n".join(lines))
    done = p2p_command("prove", "--format=json", f"--file={path}")
    answers = [json.loads(line) for line in done.stdout.splitlines()]
    assert [each["status"] for each in answers] == ["unknown", "proved", "error", "proved"]
    assert ":6" in answers[2]["message"] or "line 6" in answers[2]["message"]
