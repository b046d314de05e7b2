"""Generators and small judges that several test files use."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from random import Random

import pytest
from hypothesis import strategies as st

from experiments.ours.families import likely_theorem
from p2p.kernel import proofs as kernel
from p2p.kernel.props import FALSE, TRUE, And, Atom, Implies, Or, equivalence, negation
from p2p.kernel.terms import Var, binds, children, size, with_children
from p2p.logic.inference import annotate
from p2p.paper.paths import BINDS, HOLE, SHAPES, STEPS
from p2p.syntax.read.terms import parse_term
from p2p.syntax.read.textbook import parse_prop

ROOT = Path(__file__).resolve().parents[1]
P2P = [sys.executable, "-m", "p2p"]
ENV = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}

#: Peirce's law, which has no proof, so a search for one goes on until it is stopped.
PEIRCE = "((a -> b) -> a) -> a"

props = st.recursive(
    st.sampled_from([Atom(name) for name in ("a", "b", "c1", "x'")]),
    lambda sub: st.one_of(*(st.builds(connective, sub, sub) for connective in (Implies, And, Or))),
    max_leaves=12,
)

#: The whole logic, where `props` is the paper's part of it.
formulas = st.recursive(
    st.sampled_from([*map(Atom, "aabbc"), FALSE, TRUE]),
    lambda sub: (
        st.builds(negation, sub)
        | st.one_of(*(st.builds(c, sub, sub) for c in (Implies, Implies, And, Or, equivalence)))
    ),
    max_leaves=12,
)


def sample_goals(seed, count, most_leaves=14, constants=True):
    rng = Random(seed)
    return [likely_theorem(rng, most_leaves, constants) for _ in range(count)]


def tool(name):
    """The path of a program. Without it the test is skipped, or fails under CI."""
    path = shutil.which(name)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def random_term(rng, depth, bound=0, holes=True):
    """A closed term with no regard for types."""
    if bound and (depth <= 0 or rng.random() < 0.25):
        return HOLE if holes and rng.random() < 0.3 else Var(rng.randrange(bound))
    shape = SHAPES[0] if depth <= 0 or (not bound and rng.random() < 0.7) else rng.choice(SHAPES)
    steps = STEPS[type(shape)]
    return with_children(
        shape, [random_term(rng, depth - 1, bound + BINDS[s], holes) for s in steps]
    )


def damaged(rng, proof, holes=True):
    """`proof` with up to three subterms replaced. The result may or may not still be well typed."""

    def replaced(term, place, bound):
        if not place:
            if holes and rng.random() < 0.75:
                return rng.choice([HOLE] * 6 + list(SHAPES))
            return random_term(rng, rng.randint(0, 2), bound, holes)
        parts, start = [], 1
        for part, more in zip(children(term), binds(term), strict=True):
            is_inside = start <= place < start + size(part)
            parts.append(replaced(part, place - start, bound + more) if is_inside else part)
            start += size(part)
        return with_children(term, parts)

    for _ in range(rng.randint(1, 3)):
        proof = replaced(proof, rng.randrange(size(proof)), 0)
    return proof


def p2p_command(*arguments, **options):
    options = {"env": ENV, "encoding": "utf-8", "timeout": 120, **options}
    return subprocess.run([*P2P, *arguments], capture_output=True, **options)


@contextmanager
def serving():
    """A running `p2p serve`, and its URL."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*P2P, "serve", "--port", "0"], env=ENV, **pipes) as server:
        try:
            yield server, server.stdout.readline().strip()
        finally:
            server.terminate()


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value


def running():
    """The parent and command line of each live process, by process id."""
    listing = subprocess.check_output(
        ["ps", "-A", "-ww", "-o", "pid=,ppid=,stat=,args="], text=True
    )
    rows = (line.split(None, 3) for line in listing.splitlines())
    return {int(r[0]): (int(r[1]), r[3]) for r in rows if len(r) == 4 and r[2][0] != "Z"}


def assert_proves(goal, term):
    """The kernel's verdict on a term, or on its text."""
    goal = parse_prop(goal) if isinstance(goal, str) else goal
    kernel.Theorem(goal, annotate(goal, parse_term(term) if isinstance(term, str) else term))


def on_ranks(count, *arguments, **options):
    """Python, as a user would start it on several ranks. This launcher opens no network port."""
    from p2p.training.ranks import launcher

    command = [launcher(), "-n", str(count), sys.executable, *arguments]
    fixed = {"UCX_TLS": "self,sm", "PYTHONIOENCODING": "ascii:backslashreplace"}
    options = {"env": ENV | fixed, "stdin": subprocess.DEVNULL, "timeout": 120, **options}
    return subprocess.run(command, capture_output=True, text=True, **options)
