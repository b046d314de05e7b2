"""The Haskell that GHCi is sent about a query. Types are printed anew, never pasted in."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from p2p.kernel.props import FALSE, Atom, Data, Prop, rebuilt, spine
from p2p.kernel.terms import Constant, Term
from p2p.kernel.theory import Scheme
from p2p.library.query import Query
from p2p.library.table import Entry
from p2p.logic.declarations import Algebraic
from p2p.syntax.names import HASKELL_KEYWORDS
from p2p.syntax.write.haskell.module import show_declaration
from p2p.syntax.write.props import show_prop
from p2p.syntax.write.terms import show_term

_VOID = Atom("Data.Void.Void")


def _name(atom: Atom) -> str:
    return atom.name + "'" * (atom.name in HASKELL_KEYWORDS)


def show(prop: Prop) -> str:
    return show_prop(rebuilt(prop, lambda node: _VOID if node is FALSE else node), name=_name)


def context(constraints: Sequence[Prop]) -> str:
    return f"({', '.join(map(show, constraints))})"


def signature(query: Query) -> str:
    variables = " ".join(map(show, query.variables))
    goal = query.goal
    return f"forall {variables}. {context(goal.setting.constraints)} => {show(goal.written)}"


def declarations(query: Query) -> Iterator[list[str]]:
    """For each type and class that is not imported, the ways to declare it, best first."""
    setting = query.goal.setting
    classes = {each.name for each in setting.constraints if isinstance(each, (Atom, Data))}
    abstract = [
        f"{'class' if name in classes else 'data'} {name}"
        + "".join(f" t{number}" for number in range(arity))
        for name, arity in setting.arities.items()
        if name not in setting.imported.types and "." not in name  # GHCi finds a qualified one
    ]
    own = [each for each in setting.declarations if not each.module]
    if abstract:
        yield ["; ".join(abstract)]
    ways = " deriving (Eq, Ord, Show)", ""
    if own:
        yield [
            "; ".join(
                show_declaration(each, show, in_one_line=True) + way * isinstance(each, Algebraic)
                for each in own
            )
            for way in ways
        ]


def _with_evidence(query: Query, expression: str, prop: Prop) -> str:
    evidence = context(query.goal.setting.constraints)
    return f"((\\P2P.Dict -> {expression}) :: P2P.Dict {evidence} -> {show(prop)})"


def function_entry(query: Query, name: str, scheme: Scheme, used_at: Prop | None) -> Entry:
    """One with constraints needs a type, which says which instances are meant."""
    arguments, result = spine(scheme.type)
    is_list = isinstance(result, Data) and result.name == "[]" and name not in ("[]", "(:)")
    about = f"{len(arguments)} Prelude.{is_list}"
    if used_at is None:
        return Entry(f"P2P.plain {about} {name}", Constant(name))
    return Entry(f"P2P.needing {about} {_with_evidence(query, name, used_at)}", Constant(name))


def program(query: Query, term: Term) -> str:
    return show_term(term, constants=query.goal.theory.constants)


def program_entry(query: Query, term: Term) -> Entry:
    whole = _with_evidence(query, program(query, term), query.goal.written)
    return Entry(f"P2P.needing 0 Prelude.False {whole}")


def example(query: Query, name: str, text: str) -> str:
    """The user's text comes last, where it can only be the body of the `let`: a pure `Bool`."""
    evidence = f"(P2P.Dict :: P2P.Dict {context(query.goal.setting.constraints)})"
    definition = f"{name} = P2P.function {len(query.arguments)} candidate' {evidence}"
    return (
        f"P2P.example Prelude.$ \\candidate' -> let {{ {name} :: {signature(query)}; "
        f"{definition} }} in {text}"
    )
