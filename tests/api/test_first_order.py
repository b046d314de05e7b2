"""Goals with quantifiers and equations, from their text to each format."""

import random
import subprocess

import pytest
from helpers import ENV, P2P, p2p_command, running, tool, wait_for

import p2p
from p2p.api.formats import FORMATS
from p2p.kernel.props import spine
from p2p.provers.first_order import advice
from p2p.provers.first_order.grounding import Ground
from p2p.support.limits import at_most, no_limit
from p2p.syntax.read.goal import read_goal

LEAN = "example (α : Type) (p : α → Prop) (r : Prop)"
#: Each with its verdict in intuitionistic and in classical logic.
GOALS = {
    "∀x(Fx → Gx), ∃x(Fx ∧ Hx) ∴ ∃x(Gx ∧ Hx)": "PP",
    "∃x ∀y R(x, y) → ∀y ∃x R(x, y)": "PP",
    "∀y ∃x R(x, y) → ∃x ∀y R(x, y)": "RR",
    "∃x (D(x) → ∀y D(y))": "RP",
    "¬∀x P(x) → ∃x ¬P(x)": "RP",
    "∀x(Fx ∨ Gx) ⊢ ∀xFx ∨ ∃xGx": "RP",
    "∀x Fx ⊢ ∃x Fx": "PP",
    "∀x Fx, p ⊢ p": "PP",
    "¬∃x∀y(S(x,y) ↔ ¬S(y,y))": "PP",
    "a = b, P(f(a)) ⊢ P(f(b))": "PP",
    "a ≠ b ⊢ b ≠ a": "PP",
    "f(a) = f(b) ⊢ a = b": "RR",
    "a = b ∨ a ≠ b": "RP",
    "∀xy R(x, y) ⊢ ∃xy R(y, x) ∧ R(a, b)": "PP",
    "∀xy F(xy) ⊢ F(a)": "PP",
    "∀nm (n = m) ⊢ a = b": "PP",
    "∀x Redx ⊢ Reda": "PP",
    "Rbac ⊢ ∃x Rxac": "PP",
    "∀x (Sunny → P(x)), Sunny ⊢ P(a)": "PP",
    "P(a) → ∀x(P(x) ∨ x ≠ a)": "RP",
    "∀x∀y(f(x) = f(y) ∨ f(x) ≠ f(y)) ⊢ a = b ∨ a ≠ b": "RP",
    f"{LEAN} (unused : ∀ q : Prop, q → q) (h : ∀ x, p x) : ¬ ∃ x, ¬ p x": "PP",
    "∀x∀y∀z((Rxy ∧ Ryz) → Rxz), ∀x¬Rxx ⊢ ∀x∀y(Rxy → ¬Ryx)": "PP",
    "∃x(Fx ∧ ∀y(Fy → x = y)) ⊢ ∀x∀y((Fx ∧ Fy) → x = y)": "PP",
    r"\forall x (F(x) \to G(x)) \vdash \exists x F(x) \to \exists x G(x)": "PP",
    f"{LEAN} : (∀ x, p x) → ∃ x, p x": "RR",
    f"{LEAN} : ∀ x, p x → r": "RR",
    f"{LEAN} (a : α) : (∀ x, p x) → ∃ x, p x": "PP",
    f"{LEAN} : (∀ x, p x ∨ r) ↔ (∀ x, p x) ∨ r": "RP",
    "Lemma l : forall (X : Type) (f : X -> X) x y, x = y -> f x = f y.": "PP",
    "Lemma l (A B : Type) (R : A -> B -> Prop) : (exists a, forall b, R a b) -> "
    "forall b, exists a, R a b.": "PP",
    "fof(a, axiom, ![X]: (p(X) => p(s(X)))). fof(c, conjecture, p(z) => p(s(s(z)))).": "PP",
}


@pytest.fixture(scope="module")
def answers():
    """As a plain install gives them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(advice, "is_installed", lambda: False)
        logics = ("intuitionistic", "classical")
        return {goal: [p2p.prove(goal, logic=x, timeout=60) for x in logics] for goal in GOALS}


def test_exercises_are_settled_without_cvc5(answers):
    assert {
        goal: "".join(x.status[0] for x in own).upper() for goal, own in answers.items()
    } == GOALS


@pytest.mark.parametrize("format", FORMATS)
def test_each_format_takes_them(answers, format):
    for own in answers.values():
        assert p2p.render(own, format).strip()


def test_coq_accepts_each_proof(answers, tmp_path):
    results = [each for own in answers.values() for each in own]
    (tmp_path / "A.v").write_text(text := p2p.render(results, "coq"), "utf-8")
    done = subprocess.run([tool("coqc"), "A.v"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert text.count("Definition ") >= "".join(GOALS.values()).count("P")


def test_our_fitch_proofs_pass_the_checker(answers):
    for goal, (_, result) in answers.items():
        if result.status == "proved" and not goal.startswith(("example", "Lemma", "fof")):
            checked = p2p.check(goal, fitch=p2p.render(result, "fitch"), logic="classical")
            assert checked.status == "proved", (goal, checked.message)


@pytest.mark.parametrize(
    ("goal", "proof", "line"),
    [
        ("Fa ⊢ ∀x Fx", "Fa :PR\nAxFx :AI 1", 2),
        ("∃x Fx ⊢ Fa", "ExFx :PR\n  Fa :AS\n  Fa :R 2\nFa :EE 1, 2-3", 4),
        ("∃x Fx, Ga ⊢ ∃x(Fx ∧ Gx)", "ExFx :PR\nGa :PR\n  Fa :AS\n  Fa & Ga :&I 3, 2\n"
         "  Ex(Fx & Gx) :EI 4\nEx(Fx & Gx) :EE 1, 3-5", 6),
        ("∀x Rxx ⊢ Rab", "AxRxx :PR\nRab :AE 1", 2),
        ("a = b, Fc ⊢ Fb", "a = b :PR\nFc :PR\nFb :=E 1, 2", 3),
    ],
)  # fmt: skip
def test_a_wrong_step_is_named(goal, proof, line):
    result = p2p.check(goal, fitch=proof, logic="classical")
    assert (result.status, result.line) == ("error", line), result.message


def test_hints_lead_to_a_proof():
    goal, proof = "∀x(Fx → Gx), ∃x Fx ⊢ ∃x Gx", ""
    for _ in range(7):
        proof += p2p.check(goal, fitch=proof, hint=True).hint + "\n"
    assert p2p.check(goal, fitch=proof).status == "proved"


def test_the_reach_of_a_quantifier_is_the_dialects():
    assert p2p.prove("∀x F(x) → G(a)").reading == "∀x F(x) → G(a)"
    assert p2p.prove("∀x. F(x) → G(a)").reading == "∀x (F(x) → G(a))"
    assert p2p.prove(f"{LEAN} : ∃ x, p x → r").reading == "∃x (p(x) → r)"


@pytest.mark.parametrize(
    "goal", ["∀x fx ⊢ fa", "∀y(Many → Mortaly), Mans ⊢ Mortals", "∀y(Sunny → Py)"]
)
def test_a_variable_that_is_glued_to_a_word_is_not_passed_over(goal):
    done = p2p_command("prove", goal)
    assert done.returncode == 2 and "write the brackets" in done.stderr


def test_a_countermodel_as_json():
    first, last = p2p.prove("¬∀x F(x) → ∃x ¬F(x)").countermodel["worlds"]
    assert (first["domain"], first["facts"]) == ([0], {})
    assert (last["domain"], last["facts"]) == ([0, 1], {"F": [[0]]})
    first, last = p2p.prove("a = b ∨ a ≠ b").countermodel["worlds"]
    assert (first["facts"], last["facts"]) == ({}, {"=": [[0, 1], [1, 0]]})


@pytest.mark.parametrize(
    "goal",
    [
        "∀x∃y Lxy, ∀x¬Lxx, ∀x∀y∀z(Lxy ∧ Lyz → Lxz) ⊢ ⊥",
        "∀x¬¬Fx ⊢ ¬¬∀xFx",
        "example : ∀ n : Nat, ∃ m, n = m + m",
        "(forall r. r -> r) -> a",
        f"{LEAN} (em : ∀ q : Prop, q ∨ ¬q) : (¬ ∃ x, ¬ p x) → ∀ x, p x",
    ],
)
def test_with_no_finite_countermodel_there_is_no_verdict(goal):
    assert p2p.prove(goal, timeout=0.5).status == "unknown"


@pytest.mark.parametrize(
    "goal",
    [
        "(z : Int) (e : z = 1 - 2) (h : z < 0) : 1 - 2 < 0",
        "(z : Int) (e : z = 1 - 2) (h : Odd z) : Odd (1 - 2)",
        "(z : Int) (e : 1 - 2 = 0) (h : z = (1 - 2) ^ 2) : z = 0 ^ 2",
        "(h : ∀ n : Nat, 0 ≤ n) : 0 ≤ -1",
        "(h : ∀ n : Nat, 0 ≤ n) : 0 ≤ lowest",
        "(h : 1 ≤ 1) : ∃ x, x ≤ x",
    ],
)
def test_a_numeral_or_a_sign_may_be_of_two_types(goal):
    """Each is false or ill formed in Lean, and would follow if all its numbers had one type."""
    assert p2p.prove(f"example {goal}").status == "unknown"


@pytest.mark.parametrize(
    "binders",
    [
        "(P : Nat → Prop) (n : Nat) (h : ∀ x : Nat, P x)",
        "(P : Int → Prop) (n : Int) (h : ∀ x : Int, P x)",
    ],
)
def test_a_statement_with_arithmetic_keeps_its_binders(binders):
    result = p2p.prove(f"theorem t {binders} : P (n + 1 * n)")
    assert f"theorem t {binders} : P (n + (1 * n)) :=" in p2p.render([result], "lean")


def test_a_predicate_may_have_the_successors_name():
    assert p2p.prove("example (h : ∀ x, R x → S x) (k : R a) : S a").status == "proved"


def test_an_inner_forall_in_haskell(ghc, tmp_path):
    goals = ["f :: (forall r. (a -> r) -> r) -> a", "g :: a -> (forall r. (a -> r) -> r)"]
    results = list(p2p.prove_all(goals))
    assert all(each.proof for each in results)
    (tmp_path / "Proofs.hs").write_text(p2p.render(results, "haskell"))
    subprocess.run([ghc, "-fno-code", "Proofs.hs"], cwd=tmp_path, check=True)


def test_cvc5_finds_the_instances_that_we_do_not(monkeypatch):
    pytest.importorskip("cvc5")
    monkeypatch.setattr("p2p.provers.first_order.procedure.add_instances", lambda *_: False)
    goal = "∀x∀y∀z f(x,f(y,z)) = f(f(x,y),z) ⊢ f(a,f(b,f(c,d))) = f(f(f(a,b),c),d)"
    assert p2p.prove(goal, timeout=60).status == "proved"


def test_a_long_list_of_instances_can_be_stopped():
    goal = read_goal("∀x F(x) ⊢ F(a)")
    problem = advice.Problem(*spine(goal.prop), goal.theory.signature, no_limit)
    ground = Ground(goal.theory.signature, False, set(), at_most(50, no_limit))
    problem.add_instances(ground, "(instantiations q0 (f0))")
    assert len(ground.clauses) == 1
    with pytest.raises(TimeoutError):
        problem.add_instances(ground, f"(instantiations q0 {'(f0)' * 100})")


def test_an_include_is_found_above_the_problem(tmp_path):
    (tmp_path / "Problems").mkdir()
    (tmp_path / "all.ax").write_text("cnf(a, axiom, p(X)).")
    (path := tmp_path / "Problems" / "A.p").write_text(
        "include('all.ax').\nfof(c, conjecture, p(a))."
    )
    assert "Theorem" in p2p_command("prove", "--format=szs", "--file", str(path)).stdout
    (tmp_path / "all.ax").unlink()
    assert "'all.ax' is in no folder" in p2p_command("prove", "--file", str(path)).stderr


@pytest.mark.parametrize("seed", range(6))
def test_many_cases_under_quantifiers(seed):
    """The propositional prover is the judge. Each case has a name that the others lack."""
    draw = random.Random(seed)
    literals = (
        ["¬" * draw.randrange(2) + f"P{n}(x)" for n in draw.sample(range(30), 3)]
        for _ in range(135)
    )
    body = " ∧ ".join(f"({' ∨ '.join(each)})" for each in literals)
    expected = p2p.prove(f"{body} → ⊥".replace("(x)", ""), timeout=60).status
    found = p2p.prove(f"∃x({body}) ∨ ∃x(Q(x) ∧ {body}) → ⊥", timeout=60)
    assert found.status == expected != "unknown"


def test_cvc5_does_not_outlive_a_killed_prover():
    def asking():
        return {pid: parent for pid, (parent, line) in running().items() if "asking.py" in line}

    endless = "∀x∃y Lxy, ∀x¬Lxx, ∀x∀y∀z(Lxy ∧ Lyz → Lxz) ⊢ ⊥"
    with subprocess.Popen([*P2P, "prove", "--timeout=20", endless], env=ENV) as prover:
        wait_for(lambda: prover.pid in asking().values())
        children = {pid for pid, parent in asking().items() if parent == prover.pid}
        prover.kill()
    wait_for(lambda: children.isdisjoint(asking()))
