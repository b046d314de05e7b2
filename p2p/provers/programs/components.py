"""Which values of a library the search tries."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import count

from p2p.kernel.props import Atom, Data, Implies, Prop, spine, substitute
from p2p.kernel.theory import Scheme, names_in
from p2p.logic.library import Entity, Library, name_of, opened_up, unqualified
from p2p.provers.programs import totality
from p2p.provers.programs.problem import Component

#: A lambda says all that these do, and the writer puts `.` and `id` back.
COMBINATORS = frozenset(
    "id const flip (.) ($) ($!) (&) on curry uncurry seq asTypeOf otherwise lazy inline".split()
)
#: What most instances and loops are written with.
_BASIC = frozenset("fmap pure (<*>) (>>=) (<>) mempty".split())
#: The methods that others of their class say just as well.
DERIVED = frozenset(
    "(/=) (<) (>=) (>) max min succ pred (-) abs div mod mappend mconcat (<$>) (<$) (*>) (<*) (>>) "
    "(=<<) return null sequenceA mapM mzero mplus sconcat stimes showsPrec showList signum liftA2 "
    "sequence some many".split()
)
_SYNONYMS = {
    other: name
    for name, *others in map(
        str.split,
        "fmap (<$>) map liftM liftA, pure return, (<>) mappend (++), traverse mapM, (*>) (>>), "
        "traverse_ mapM_, sequenceA sequence, (<*>) ap, (<|>) mplus, empty mzero, "
        "foldl foldl', modify modify', modifyIORef modifyIORef'".split(","),
    )
    for other in others
}
_A, _CHAR = Atom("?0"), Atom("Char")
_LITERALS = "0", "1"
#: What a deep search needs besides, when examples can tell one number from another.
COUNTING = (*_LITERALS, "(+)", "max", "(&&)", "(||)", "(==)", "(<=)")


def synonym(name: str) -> str:
    """The same for the names in base that mean the same wherever both have a type."""
    return _SYNONYMS.get(name.replace("Prelude.", ""), name)


def with_literals(library: Library, others: Iterable[str] = ()) -> Library:
    classes, literals = {unqualified(name): name for name in library.classes}, {}
    for text in (*_LITERALS, *others):
        if text[0] in "'\"":
            literals[text] = Scheme((), (), Data("[]", _CHAR) if text[0] == '"' else _CHAR)
        elif name := classes.get("Fractional" if "." in text else "Num"):
            literals[text] = Scheme((_A,), (Data(name, _A),), _A)
    theory = replace(library.theory, constants={**library.theory.constants, **literals})
    return replace(library, theory=theory)


def respelt(components: Sequence[Component], taken: Collection[str]) -> list[Component]:
    """As `Library.hiding` has them."""
    kept = (each for each in components if each.name not in taken or each.entity.qualified)
    return [x._replace(name=x.entity.qualified) if x.name in taken else x for x in kept]


def proves_anything(prop: Prop) -> bool:
    """Such as the type that GHC gives a local definition that is only a hole."""
    scheme = of_variable(0, prop, "").scheme
    return bool(scheme.variables) and totality.makes_something_from_nothing(scheme)


def _numbered(scheme: Scheme) -> Scheme:
    if all(each.name[0] == "?" for each in scheme.variables):
        return scheme
    names = {old: Atom(f"?{number}") for number, old in enumerate(scheme.variables)}
    needs = tuple(substitute(each, names) for each in scheme.needs)
    return Scheme(tuple(names.values()), needs, substitute(scheme.type, names))


def of_variable(number: int, prop: Prop, name: str) -> Component:
    return Component(name, opened_up(prop, (f"?{n}" for n in count())), Entity(), False, number)


def as_given(library: Library, skipped: Collection[str]) -> list[Component]:
    """A goal's own methods and polymorphic givens. They are hypotheses, and so are trusted."""
    constants = library.theory.constants.items()
    return [Component(x, _numbered(s), Entity()) for x, s in constants if x not in skipped]


@lru_cache(50_000)
def _component(name: str, scheme: Scheme, entity: Entity) -> Component | None:
    if unqualified(name) in COMBINATORS or totality.is_forbidden(name, entity.module, scheme):
        return None
    is_partial = entity.may_fail or totality.is_partial(name, scheme)
    return Component(name, _numbered(scheme), entity, is_partial)


def in_scope(library: Library) -> Iterator[Component]:
    """Without those that would prove anything. A declared type is built by its own constructors."""
    for name, scheme in library.theory.constants.items():
        if (entity := library.entity(name)).kind != "constructor":
            yield from filter(None, [_component(name, scheme, entity)])
        elif (result := name_of(spine(scheme.type)[1])) and result not in library.theory.types:
            yield Component(name, scheme, entity)


def basics(
    components: Sequence[Component], classes: Collection[str], names: Collection[str] = ()
) -> list[Component]:
    """The constructors, the methods of these classes, these names, and what every program uses."""

    def is_basic(each: Component) -> bool:
        bare, needs = unqualified(each.name), each.scheme.needs
        if each.entity.kind == "constructor" or bare in names:
            return True
        if not needs or not (each.entity.kind == "method" or bare in _LITERALS):
            return False
        is_given = name_of(needs[0]) in classes and bare not in DERIVED and not each.is_partial
        return is_given or bare in _BASIC

    return list(filter(is_basic, components))


def is_vague(scheme: Scheme) -> bool:
    """Whether only its place says which instance it means, as with `read x`."""
    arguments, result = spine(scheme.type)
    fixed = names_in(*(each for each in arguments if not isinstance(each, Implies)))
    alone = (need.operands == (result,) for need in scheme.needs)
    return isinstance(result, Atom) and result.name not in fixed and any(alone)
