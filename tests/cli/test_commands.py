import json
import subprocess

import pytest
from support import ENV, P2P, PEIRCE, p2p_command

from p2p.logic import kernel
from p2p.syntax.read_prop import parse_prop
from p2p.syntax.read_term import parse_term


def test_text_and_lambda_output():
    done = p2p_command("prove", "a -> b -> a")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == "a -> b -> a\n  proved: \\x y -> x\n"
    done = p2p_command("prove", "--format", "lambda", "a -> Either a b")
    assert done.stdout == "a → a ∨ b\n  proved: λx. Left x\n"


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_json_has_one_object_a_goal_in_order(tmp_path, jobs):
    (tmp_path / "goals.txt").write_text(f"# three\n{PEIRCE}\n\na -> (\nb -> b  # easy\n")
    done = p2p_command(
        *("prove", "a -> a", "--file", "goals.txt", "--file", "-", "--format", "json"),
        *("--timeout", "2", "--jobs", jobs, "c -> c"),
        cwd=tmp_path,
        input="p → p\n",
    )
    answers = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(answer["goal"], answer["status"]) for answer in answers] == [
        ("a -> a", "proved"),
        ("c -> c", "proved"),
        (PEIRCE, "unknown"),
        ("a -> (", "error"),
        ("b -> b", "proved"),
        ("p → p", "proved"),
    ]
    assert answers[0] | {"seconds": 0} == {
        "goal": "a -> a",
        "status": "proved",
        "proof": r"\x -> x",
        "size": 2,
        "engine": "adapted",
        "seconds": 0,
        "expansions": 2,
    }
    assert answers[3]["message"].startswith("goals.txt:4: column 7")
    assert (done.returncode, done.stderr) == (2, "")


def test_unknown_exits_with_3():
    done = p2p_command("prove", "--engine", "uniform", "--timeout", "0.2", PEIRCE)
    assert done.returncode == 3
    assert "unknown" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["prove"], "give a goal"),
        (["prove", "~a"], "negation"),
        (["prove", "--file", "."], "cannot read ."),
        (["prove", "a", "--jobs", "0"], "jobs"),
        (["prove", "a", "--timeout", "-1"], "timeout"),
        (["prove", "a", "--bogus"], "--bogus"),
        (["prove", "a", "b", "--jobs", "2", "--model", __file__], "not a p2p weights file"),
        (["enumerate", "40"], "from 1 to"),
    ],
)
def test_bad_input_gets_a_message(arguments, words):
    done = p2p_command(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(("options", "count"), [(["--eta", "figure"], 186), ([], 177)])
def test_enumerate_prints_proofs_with_their_types(options, count):
    lines = p2p_command("enumerate", "5", *options).stdout.splitlines()
    assert len(set(lines)) == len(lines) == count
    assert lines[0] == r"\x -> x :: a -> a"
    for line in lines:
        proof, goal = line.split(" :: ")
        kernel.check(parse_prop(goal), parse_term(proof))


def test_a_closed_pipe_is_quiet():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*P2P, "enumerate", "7"], env=ENV, **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
