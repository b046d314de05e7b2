"""From what GHC says about one hole to a goal, and from its proof to the text that fills the hole.

A variable that the code does not use yet is an argument of the goal, so a filling that ignores it
ranks low. One that is used already is only a given, unless the filling would then be a constant.
The module's other functions come in if nothing else will do, and last of all those that it imports.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from p2p.api.formats.readable import without_proof
from p2p.api.prover import prove_all
from p2p.api.result import Result, goal_of
from p2p.filling.equations import body_for, patterns
from p2p.filling.session import Binding, Need
from p2p.filling.source import Source
from p2p.kernel.props import FALSE
from p2p.kernel.terms import Constant, Var, size, subterms
from p2p.library.catalogue import Import, import_of
from p2p.logic.declarations import is_variable, selectors_of
from p2p.logic.goal import Goal
from p2p.support.errors import P2PError
from p2p.syntax.names import qualified
from p2p.syntax.read import goal as goals
from p2p.syntax.read.declarations import parse_declaration
from p2p.syntax.write.haskell.clauses import calling_itself
from p2p.syntax.write.haskell.code import Code, Name, Tidier, uses
from p2p.syntax.write.haskell.module import MOST_TIDIED, own_values
from p2p.syntax.write.haskell.text import Writer

_MOST_DECLARATIONS, _MOST_FUNCTIONS = 100, 40
_TEXT = "String", "FilePath"
_PRELUDE = import_of("Prelude")
_TYPE_NAME = re.compile(r"(?<![\w'.])[^\W\da-z_][\w']*(?:\.[^\W\da-z_][\w']*)*")
#: From a name to its declaration, if it is the user's own or if installed ones are wanted too.
_LookUp = Callable[[str, bool], str | None]


class Answer(NamedTuple):
    """One of the two is empty."""

    code: str = ""
    reason: str = ""


class _Offer(NamedTuple):
    given: list[Binding]
    arguments: list[Binding]


def _declarations(types: Sequence[str], look_up: _LookUp, installed_too: bool) -> tuple[str, ...]:
    """A type whose declaration is beyond us stays abstract."""
    names, found = list(dict.fromkeys(_TYPE_NAME.findall(" ".join(types)))), list[str]()
    for name in names:  # which grows meanwhile
        if len(found) < _MOST_DECLARATIONS and (text := look_up(name, installed_too)):
            with suppress(P2PError):
                parse_declaration(text)
                found.append(text)
                names += [each for each in _TYPE_NAME.findall(text) if each not in names]
    return tuple(found)


def _is_readable(binding: Binding) -> bool:
    with suppress(P2PError):
        return bool(goals.read_given([f"{binding.name} :: {binding.type}"]))
    return False


def _is_constant(result: Result) -> bool:
    return bool(result.term and not any(isinstance(x, Var) for x in subterms(result.term)))


def _code(result: Result, need: Need, offer: _Offer) -> Code:
    goal, scope = goal_of(result), {each.name for each in need.bindings}
    assert result.term
    constants = {name: Name(FALSE, name, True) for name, _, _ in goal.setting.constants}
    selectors = selectors_of(goal.setting.declarations)
    selectors = {k: names for k, names in selectors.items() if scope.isdisjoint(names)}
    tidier = Tidier(goal.theory, selectors, constants)
    code = tidier.code(goal.body(result.term), [Name(x.type, x.name, True) for x in goal.given])
    for each in offer.arguments:
        code = tidier.applied(code, Name(FALSE, each.name, True))
    return code


def _reason(result: Result) -> str:
    if result.status == "error":
        cause = (result.message or "").partition("\n")[0].rpartition(": ")[2]
        return f"p2p cannot read its type: {cause}"
    if found := re.search(r"\S+ has no known values", result.message or ""):
        return found[0]
    if result.countermodel or (result.message or "").startswith("logic alone"):
        return "nothing in scope gives a value of this type"
    return without_proof(result)[0].removeprefix("unknown: ")


class Filler:
    """`holes` has the place of each in `source`."""

    def __init__(
        self,
        source: Source,
        holes: Collection[int],
        look_up: _LookUp,
        timeout: float,
    ) -> None:
        self.source, self.holes, self.look_up, self.timeout = source, holes, look_up, timeout
        #: Each equation of a function asks for the same goal.
        self._results: dict[tuple[str, ...], Result] = {}

    def _proved(self, need: Need, offer: _Offer, imports: Sequence[Import] = ()) -> Result:
        given, arguments = offer
        context = f"({', '.join(need.constraints)}) => " * bool(need.constraints)
        text = f"hole :: {context}{''.join(f'({each.type}) -> ' for each in arguments)}{need.type}"
        hypotheses = [f"{each.name} :: {each.type}" for each in given]
        if (key := (text, *hypotheses, *(each.line for each in imports))) not in self._results:
            types = [*(each.type for each in (*given, *arguments)), need.type, *need.constraints]
            declared = _declarations(types, self.look_up, not imports)
            # Else `""` would fill every hole that wants text.
            source = goals.Source(text, declarations=declared, opaque=() if imports else _TEXT)
            [self._results[key]] = prove_all(
                [source], given=hypotheses, timeout=self.timeout, imports=imports
            )
        return self._results[key]

    def _from_imports(self, need: Need, offer: _Offer) -> Result | None:
        """A filling that is partial or a constant would only hide the hole."""
        imports = [Import(module, line, is_optional=True) for module, line in self.source.imports]
        given = [each for each in offer.given if "forall" not in each.type]
        with suppress(P2PError):  # a GHC that cannot compile our module can still fill other holes
            found = self._proved(need, offer._replace(given=given), imports or [_PRELUDE])
            return found if found.term and not found.partial and not _is_constant(found) else None
        return None

    def _written(self, code: Code, goal: Goal, need: Need, at: int) -> str:
        source, own = self.source, {each.name for each in need.bindings} | own_values(goal)
        names = {each: each.hint for each in uses(code) if each.is_outer}
        origins = goal.setting.imported.values

        def refer(name: str) -> str:
            return qualified(origins[name], name) if name in own and name in origins else name

        writer = Writer(refer, lambda name: name not in own, own, names)
        if not source.stands_alone(at):
            return writer.operand(code, source.is_argument(at))
        if not source.ends_item(at):
            return writer.expression(code)
        margin = source.tokens[source.item_start(at - 1)].column - 1
        return writer.expression(code, margin, source.tokens[at].column - margin)

    def _offer(self, local: list[Binding], binders: Mapping[str, int]) -> _Offer:
        is_used = self.source.is_used
        given = [x for x in local if "forall" in x.type or is_used(x.name, binders[x.name])]
        return _Offer(given, [each for each in local if each not in given])

    def _as_equation(
        self, need: Need, at: int, binders: Mapping[str, int], local: list[Binding]
    ) -> Answer | None:
        """If the whole function is found by recursion, its equation for these patterns."""
        for function in need.bindings:
            words = self.source.parameters(binders.get(function.name, at), at)
            theirs = patterns(words)
            if not any(each.constructor for each in theirs):
                continue
            offer = _Offer([], [each for each in local if each.name not in words])
            result = self._proved(need._replace(type=function.type), offer)
            if not result.term or size(result.term) > MOST_TIDIED:
                continue
            itself = Name(FALSE, function.name, True)
            clauses = calling_itself(itself, _code(result, need, offer))
            if itself in uses(*(clause.body for clause in clauses)):
                for body in filter(None, (body_for(each, theirs) for each in clauses)):
                    return Answer(self._written(body, goal_of(result), need, at))
        return None

    def answer(self, need: Need, at: int) -> Answer:
        source = self.source
        places = {each.name: source.place(each.line, each.column) for each in need.bindings}
        binders = {name: place for name, place in places.items() if place is not None}
        unsafe = source.unsafe(binders, self.holes)
        usable = [x for x in need.bindings if x.name in binders.keys() - unsafe and _is_readable(x)]
        usable.sort(key=lambda each: binders[each.name])
        functions = [each for each in usable if source.is_top_level(binders[each.name])]
        local = [each for each in usable if each not in functions]
        with suppress(RecursionError):
            if answer := self._as_equation(need, at, binders, local):
                return answer
        result = self._proved(need, offer := self._offer(local, binders))
        values = [each for each in offer.given if is_variable(each.type) and " " not in each.type]
        if values and _is_constant(result):  # as in `| p x = _`, where `Just x` beats `Nothing`
            given = [each for each in offer.given if each not in values]
            result = self._proved(need, offer := _Offer(given, values + offer.arguments))
        if not result.term and functions and result.status != "error":
            functions.sort(key=lambda each: abs(each.line - need.line))
            wider = self._proved(
                need, offer._replace(given=offer.given + functions[:_MOST_FUNCTIONS])
            )
            result = wider if wider.term else result
        if not result.term and result.status != "error":
            result = self._from_imports(need, offer) or result
        if not result.term:
            return Answer(reason=_reason(result))
        for node in subterms(result.term):
            if isinstance(node, Constant) and node.name in unsafe:
                return Answer(
                    reason=f"the filling that was found would call {node.name} in a circle"
                )
        if size(result.term) <= MOST_TIDIED:
            with suppress(RecursionError):
                return Answer(self._written(_code(result, need, offer), goal_of(result), need, at))
        return Answer(reason=f"the filling that was found has {result.size:,} nodes")
