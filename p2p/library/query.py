"""A goal as the library search takes it: arguments, a result, and the functions in scope."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from p2p.kernel.props import TRUE, Atom, Data, Implies, Prop, implying, spine
from p2p.kernel.terms import Constant, Term, subterms
from p2p.kernel.theory import Scheme, names_in
from p2p.library.catalogue import Catalogue
from p2p.logic.declarations import Algebraic, Class, variables_in
from p2p.logic.goal import Goal
from p2p.support.errors import GoalError
from p2p.syntax.names import qualified
from p2p.syntax.write.haskell.module import own_values

_MOST_ARGUMENTS, _MOST_NODES = 20, 200


def _own_functions(goal: Goal) -> dict[str, Scheme]:
    """The constructors, total selectors and methods of the user's declarations."""
    found, theory = dict[str, Scheme](), goal.theory
    for each in (each for each in goal.setting.declarations if not each.module):
        if isinstance(each, Class):
            found |= {name: theory.constants[name] for name in each.methods}
        elif isinstance(each, Algebraic):
            whole = Data(each.name, *each.parameters)
            for name, fields in theory.types[each.name].constructors.items():
                found[name] = Scheme(each.parameters, (), implying(fields, whole))
                if len(each.constructors) == 1 and theory.can_open(each.name):
                    for selector, field in zip(each.selectors.get(name, ()), fields, strict=False):
                        found[selector] = Scheme(each.parameters, (), Implies(whole, field))
    return found


@dataclass(frozen=True)
class Query:
    """The theory of `goal` has the `functions` among its constants, and the instances."""

    goal: Goal
    functions: dict[str, Scheme]
    partial: frozenset[str]

    @cached_property
    def arguments(self) -> Sequence[Prop]:
        return spine(self.goal.written)[0]

    @cached_property
    def result(self) -> Prop:
        return spine(self.goal.written)[1]

    @cached_property
    def needed(self) -> list[bool]:
        """Whether a good program uses each argument. Givens and `()` cost nothing to ignore."""
        given = len(self.goal.given)
        return [at >= given and prop is not TRUE for at, prop in enumerate(self.arguments)]

    def partial_in(self, *terms: Term) -> list[str]:
        names = (x.name for term in terms for x in subterms(term) if isinstance(x, Constant))
        return [name for name in dict.fromkeys(names) if name in self.partial]

    @cached_property
    def variables(self) -> tuple[Atom, ...]:
        return variables_in(self.goal.written, *self.goal.setting.constraints)


def query_of(goal: Goal, catalogue: Catalogue) -> Query:
    """A function is qualified if the goal has its name for something else."""
    if goal.setting.constants:
        raise GoalError("a given with a forall cannot go with imports or examples", "unsupported")
    if goal.written.size > _MOST_NODES or len(spine(goal.written)[0]) > _MOST_ARGUMENTS:
        limits = f"{_MOST_ARGUMENTS} arguments and {_MOST_NODES} nodes"
        raise GoalError(f"with imports or examples, a goal may have {limits}", "too large")
    own = [each for each in goal.setting.declarations if not each.module]
    taken = {goal.name, *goal.given_names, *own_values(goal)}
    hidden, origins = {each.name for each in own}, catalogue.imported.values
    names = {
        name: qualified(origins[name], name) if name in taken and name in origins else name
        for name, scheme in catalogue.functions.items()
        if not hidden or hidden.isdisjoint(names_in(*scheme.needs, scheme.type))
    }
    functions = {new: catalogue.functions[old] for old, new in names.items()} | _own_functions(goal)
    instances = {
        name: [each for each in group if not hidden or hidden.isdisjoint(names_in(each.type))]
        for name, group in catalogue.instances.items()
    }
    constants = {**goal.theory.constants, **functions}
    values = {new: origins[old] for old, new in names.items() if old in origins}
    goal = goal._replace(
        theory=replace(goal.theory, constants=constants, instances=instances),
        setting=goal.setting._replace(imported=catalogue.imported._replace(values=values)),
    )
    return Query(goal, functions, frozenset(names[x] for x in catalogue.partial if x in names))
