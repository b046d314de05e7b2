import html
import re
from itertools import combinations
from xml.etree import ElementTree

import pytest
from helpers import sample_goals

import p2p
from experiments.ours import families
from p2p.kernel.props import TRUE, And, Atom, Implies, Or, substitute
from p2p.syntax.read.textbook import parse_prop
from p2p.syntax.write.props import show_prop

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def results():
    goals = [show_prop(goal, "ascii") for goal in sample_goals(8, 120, 9)]
    return list(p2p.prove_all([*goals, families.mirrored_equivalences(4)], timeout=60))


def texts(markup):
    return list(ElementTree.fromstring(markup).iter(f"{SVG}text"))


def tree_of(result):
    return texts(re.search("<svg.*</svg>", p2p.render(result, "html"))[0])


def test_a_tree_has_each_formula_of_the_proof_and_none_overlap(results):
    shortened = 0
    for result in (each for each in results if each.proof):
        drawn = tree_of(result)
        formulas = [each for each in drawn if not each.get("class")]
        legend = re.findall(r"<code>(Φ\d+) = (.*?)<", html.unescape(p2p.render(result, "html")))
        meanings = {}
        for name, text in legend:
            meanings[Atom(name)] = substitute(parse_prop(text), meanings)
        found = [substitute(parse_prop(each.text.strip("[]")), meanings) for each in formulas]
        listed = re.findall(r"(?m)^    [│├└─ ]*(.*)   \[", p2p.render(result, "tree"))
        assert sorted(map(id, found)) == sorted(map(id, kept := [*map(parse_prop, listed)])), kept
        for a, b in combinations(formulas, 2):
            if a.get("y") == b.get("y"):
                left, right = sorted((a, b), key=lambda each: float(each.get("x")))
                assert float(left.get("x")) + float(left.get("textLength")) < float(right.get("x"))
        shortened += bool(legend)
    assert shortened


def forces(worlds, at, prop):
    match prop:
        case Implies(a, b):
            later = [at, *worlds[at]["above"]]
            return all(forces(worlds, w, b) for w in later if forces(worlds, w, a))
        case And(a, b) | Or(a, b):
            return (all if type(prop) is And else any)(forces(worlds, at, x) for x in (a, b))
        case Atom(name):
            return name in worlds[at]["atoms"]
    return prop is TRUE


def test_all_that_is_said_of_a_world_is_true(results):
    claims = 0
    for result in (each for each in results if each.countermodel):
        worlds, page = result.countermodel["worlds"], html.unescape(p2p.render(result, "html"))
        panels = page.split('<div class="world">')[1:]
        assert len(panels) == len(worlds) and "The goal fails" in panels[0]
        for at, panel in enumerate(panels):
            said = [(f, at, v) for v, f in re.findall(r">(\w+)</td><td><code>(.*?)<", panel)]
            for reason in re.findall("<li>(.*?, since .*?)</li>", panel):
                prop, verdict, world = re.match(
                    r"(.*?) (holds|fails)(?: in w(\d+))?,", reason
                ).groups()
                said.append((prop, int(world or 0), verdict))
                if both := re.search(r"since(?: in w(\d+))? (.*) holds and (.*) fails", reason):
                    there = int(both[1] or world or 0)
                    said += (both[2], there, "holds"), (both[3], there, "fails")
            for prop, world, verdict in (each for each in said if "…" not in each[0]):
                assert forces(worlds, world, parse_prop(prop)) == (verdict == "holds")
                claims += 1
    assert claims > 500


def test_each_step_has_its_probability():
    result = p2p.prove("a -> b, c & a |- b | d", explain=True)
    shown = [each.text for each in tree_of(result) if each.get("class") == "probability"]
    assert sorted(shown) == sorted(f"{step['probability']:.3f}" for step in result.steps[2:])


def test_the_users_text_stays_text(results):
    attack = '</code></svg><script>alert(1)</script>]]>&"\x01\udcff'
    goals = [f"(</>) :: a -> a -- {attack}", f"a {attack}", "P (x < script) -> Q (b > c)"]
    found = [*p2p.prove_all(goals), p2p.check("a -> a", "_"), *results[:20]]
    found.append(p2p.prove("a", engine="uniform", timeout=0.05))
    for markup in p2p.render(found, "html"), p2p.render(found, "svg"), found[0]._repr_html_():
        assert markup.isascii() and "<script" not in markup
        assert not re.search(r"src=|url\(|href=\"[^#]", markup)
    assert any("P (x < script)" in each.text for each in texts(p2p.render(found, "svg")))
    assert "&lt;script&gt;alert(1)" in found[0]._repr_html_()


def test_a_notebook_shows_what_the_page_does():
    result = p2p.prove("p | ~p")
    assert result._repr_html_().partition("</style>")[2] in p2p.render(result, "html")


def test_what_is_too_large_is_said_and_not_drawn():
    wide = p2p.prove("a -> " + " & ".join(["a"] * 600))
    assert "too large to draw" in p2p.render(wide, "svg")
    many = p2p.prove(" | ".join(f"p{n}" for n in range(500)))
    assert "w0: no atom holds" in p2p.render(many, "html")
