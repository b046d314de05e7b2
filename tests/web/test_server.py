import http.client
import json
import signal
from contextlib import closing
from urllib.parse import urlsplit

import pytest
from helpers import PEIRCE, p2p_command, running, serving, wait_for

import p2p
from p2p.api.formats import FORMATS
from p2p.web.pool import MOST_AT_ONCE

SLOW = {"goal": PEIRCE, "engine": "uniform"}


@pytest.fixture(scope="module")
def url():
    with serving() as (_, url):
        yield url


def send(url, body=None, path="/prove", **headers):
    connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=120)
    text = body if isinstance(body, str | None) else json.dumps(body)
    headers = {"Content-Type": "application/json", **headers}
    connection.request("GET" if body is None else "POST", path, text, headers)
    return connection


def reply(connection):
    with closing(connection):
        response = connection.getresponse()
        return response.status, response.read().decode()


def test_an_answer_has_every_export(url):
    status, text = reply(send(url, {"goal": "p or not p", "logic": "classical"}, Origin=url[:-1]))
    found = json.loads(text)
    assert (status, found["status"], list(found["exports"])) == (200, "proved", list(FORMATS))
    assert found["exports"]["coq"] == p2p.render(p2p.prove("p | ~p", logic="classical"), "coq")


def test_the_steps_are_those_of_the_search(url):
    found = json.loads(reply(send(url, {"goal": "(a, b) -> (b, a)", "engine": "paper"}))[1])
    result, steps = p2p.prove("(a, b) -> (b, a)", engine="paper"), found["search"]["steps"]
    assert (len(steps), found["search"]["proof"]) == (result.expansions, result.proof)
    assert (steps[0]["term"], steps[0]["obligation"]) == (["", ""], "a & b -> b & a")
    assert (steps[1]["term"], steps[1]["obligation"]) == (["\\x -> ", ""], "b & a")
    assert steps[1]["likelihood"] == pytest.approx(steps[0]["probabilities"]["Abs"])
    assert all(sum(step["probabilities"].values()) == pytest.approx(1, 1e-4) for step in steps)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.test"},
        {"Host": "127.0.0.1.elsewhere.test"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://elsewhere.test"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_other_hosts_and_origins_are_refused(url, headers):
    assert reply(send(url, {"goal": "a"}, **headers))[0] == 403
    assert reply(send(url, path="/", **headers))[0] == 403
    assert reply(send(url, path="/"))[0] == 200


@pytest.mark.parametrize(
    "body",
    [
        {"goal": "a", "model": "weights.npz"},
        {"goal": "a", "checker": "ghci"},
        {"goal": "a", "engine": ["auto"]},
        {"goal": "a", "logic": "modal"},
        {"goal": 1},
        ["a"],
        "{",
        pytest.param("[" * 100_000, id="deep"),
    ],
)
def test_nothing_but_a_question_is_taken(url, body):
    status, text = reply(send(url, body))
    assert status == 400 and "Traceback" not in text


def test_no_file_is_served_or_read(url):
    for path in "/server.py", "/..%2fserver.py", "/static/page.js":
        assert reply(send(url, path=path))[0] == 404
    assert reply(send(url, {"goal": "a"}, **{"Content-Type": "text/plain"}))[0] == 415
    for goal in __file__, f"include('{__file__}').":
        assert json.loads(reply(send(url, {"goal": goal}))[1])["status"] == "error"


def workers(server):
    return {pid for pid, (up, line) in running().items() if up == server.pid and "spawn" in line}


@pytest.mark.slow
def test_slow_goals_give_way_and_no_worker_outlives_the_server():
    with serving() as (server, url):
        assert urlsplit(url).hostname == "127.0.0.1"
        slow = []
        for count in range(1, MOST_AT_ONCE + 1):
            slow.append(send(url, SLOW))
            wait_for(lambda count=count: len(workers(server)) > count)
        assert json.loads(reply(send(url, {"goal": "a -> a"}))[1])["status"] == "proved"
        assert reply(slow.pop(0)) == (503, "this goal gave way to newer ones\n")
        started = workers(server)
        server.send_signal(signal.SIGINT)
        server.wait(60)
        assert "Traceback" not in server.stderr.read()
    wait_for(lambda: not started & running().keys())
    for connection in slow:
        connection.close()


def test_a_port_that_cannot_be_had(url):
    for port, words in (urlsplit(url).port, "in use"), (70_000, "65535"):
        done = p2p_command("serve", "--port", str(port))
        assert (done.returncode, done.stdout) == (2, "") and words in done.stderr
