"""Searching for each hole's fillings, in a module that the session has loaded."""

from __future__ import annotations

import re
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from p2p.api.filling import examples
from p2p.api.filling.circles import Circles
from p2p.api.filling.sites import Site, Types, site_of
from p2p.api.meaning import Judge, Model, Ranking, doubt, surroundings
from p2p.ghc.encoding import Encoder
from p2p.ghc.messages import Need
from p2p.ghc.session import Session
from p2p.ghc.sessions import dates
from p2p.ghc.trials import Trials
from p2p.kernel.props import substitute
from p2p.kernel.terms import Constant, Term, subterms
from p2p.learned.ranker.sketches import Sketch
from p2p.logic.declarations import variables_in
from p2p.provers.programs import components
from p2p.provers.programs.problem import Role
from p2p.provers.programs.procedure import BY_EXAMPLES, Effort
from p2p.provers.programs.scorer import Clues
from p2p.support.errors import GoalError
from p2p.support.limits import Tick, no_limit, until
from p2p.syntax.read.bodies import heads, is_literal
from p2p.syntax.read.modules import Lines, Module, around, instance_head

#: A longer search finds no more of people's bodies. Only a polymorphic type can force a large one.
_BY_TYPE = Effort((3000, 5000), 1500, margin=3.2)
_IF_GENERAL = _BY_TYPE._replace(turns=(15_000, 5000), further=3000)
_BY_EXAMPLES = BY_EXAMPLES._replace(margin=2.2)
#: How many of the literals around a hole are tried in it.
_LITERALS = 8
#: With no examples, only the functions of these modules are run, and never the user's own.
_HARMLESS = re.compile(r"(GHC|Data|Control|Text)\.(?!.*(Foreign|Ptr|Unsafe)).*")


class Terms(NamedTuple):
    """How each hole is searched. So many candidates are `shown`, and `tick` may end it early."""

    timeout: float
    shown: int = 1
    tick: Tick = no_limit


class Answer(NamedTuple):
    """With a ranking and a reason, the hole is unsure."""

    site: Site | None = None
    ranking: Ranking | None = None
    reason: str | None = None


class Filler:
    """`needs` has the holes by their places."""

    def __init__(
        self, session: Session, lines: Lines, module: Module, needs: Mapping[int, Need]
    ) -> None:
        self._session, self._lines, self._module, self._needs = session, lines, module, needs
        groups = [[x.type, *x.constraints, *(b.type for b in x.bindings)] for x in needs.values()]
        state = session.loaded, module.interface(), dates(session.imported())
        library, types = session.describe(
            [*groups, *([instance_head(x)] for x in module.instances)], state
        )
        self._library, self._home = components.with_literals(library), set(session.modules())
        self._types = {
            at: Types(goal, rest[: len(need.constraints)], rest[len(need.constraints) :])
            for (at, need), (goal, *rest) in zip(needs.items(), types, strict=False)
        }
        heads = zip(module.instances, types[len(groups) :], strict=True)
        self._instances = {x.id: head for x, [head] in heads}
        self.around = surroundings(module, library)
        self._usable = list(components.in_scope(self._library))
        self.examples = {at: examples.statements(module, at) for at in needs}

    def _site(self, at: int) -> Site | None:
        around_it = self._module.enclosing(at)
        basics = [x for each in around_it if each.instance for x in each.names]
        basics += components.COUNTING * bool(self.examples[at])
        habits = self.around.habits
        near = [x.name for x in sorted(habits.uses, key=lambda each: abs(each.at - at))]
        copied = habits.analogies(self._module.at(at), Sketch(), ["#"] * 4)
        names = *near, *(x for body, _ in copied for x, _, _ in heads(body))
        literals = {x: None for x in names if is_literal(x) and x.isprintable()}
        library = components.with_literals(self._library, literals)
        tried = [x for x in literals if x in near[:60] and x not in self._library.theory.constants]
        others = library.theory.constants.keys() - tried[:_LITERALS]
        usable = self._usable + components.as_given(library, others)
        about = self._needs[at], at, self._types[at], library, usable
        return site_of(self._module, self._lines, *about, self._circles.at(at), basics)

    def _clues(self, at: int) -> Clues:
        habits = self.around.habits
        here, distances = habits.number(self._module.at(at)), dict[str, int]()
        for name, _, number in habits.uses:
            distances[name] = min(abs(number - here), distances.get(name, here + number))
        names = [x for each in self._module.enclosing(at) for x in each.names[:1]]
        own = {x for each in habits.functions if not each.instance for x in each.names}
        private = own - habits.exported if habits.exported else set()
        idle = (private | habits.imported) - distances.keys()
        nearest, definitions = self._module.enclosing(at)[:1], self._module.definitions
        beside = [x for each in nearest for x in definitions if x.block == each.block and x != each]
        node, types = self._module.at(at), filter(None, self._types[at].bindings)
        is_body = any(x.right_sides == [node.parent] for x in nearest)
        is_everything = is_body and all(x.names != nearest[0].names for x in beside)
        is_everything &= all(self._library.reduced(x) is x for x in types)  # else it may convert
        siblings = frozenset(name for x in beside if x.instance for name in x.names)
        about = distances, frozenset(idle), is_everything, siblings
        return Clues((names or [""])[0], self._lines.module_name, *about)

    def _runs(self, name: str) -> bool:
        entity = self._library.entity(name)
        is_installed = entity.module not in self._home and _HARMLESS.fullmatch(entity.module)
        return bool(is_installed or entity.kind in ("constructor", "field") or not entity.module)

    def _remember(self, site: Site, term: Term) -> None:
        constants, uses = site.problem.library.theory.constants, []
        for node in (x for x in subterms(term) if type(x) is Constant):
            variables, needs, _ = constants[node.name]
            values = dict(zip(variables, node.types, strict=True))
            uses.append((node.name, [substitute(each, values) for each in needs]))
        self._circles.add(site.at, uses)

    def _answer(
        self, site: Site, model: Model, trials: Trials, has_examples: bool, terms: Terms
    ) -> Answer:
        judge = Judge(model, self.around, site.node, site.problem, site.codes, terms.shown)
        by_type = _IF_GENERAL if variables_in(site.problem.goal) else _BY_TYPE
        effort, in_time = _BY_EXAMPLES if has_examples else by_type, until(trials.deadline)

        def tick() -> None:
            in_time()
            terms.tick()

        ranking = judge.ranking(self._clues(site.at), effort, tick, trials)
        if not ranking.best:
            which = "passes the examples" if has_examples else "has this type"
            reason = (
                "the time ran out" if ranking.found.ran_out else f"nothing was found that {which}"
            )
            if self._needs[site.at].is_generalised:
                reason += ", and a type signature would help"
            return Answer(site, reason=reason)
        self._remember(site, ranking.best[0].candidate.term)
        return Answer(site, ranking, doubt(site.problem, ranking))

    def _with_examples(self, sites: Sequence[Site], path: Path) -> bool:
        """Load the module so that its examples call the candidates."""
        if not any(self.examples[each.at] for each in sites):
            return False
        text = examples.stand_ins(self._module, self._lines, sites)
        return self._session.load(text, path, examples.PRAGMA).has_loaded

    def answers(
        self, path: Path, model: Model, terms: Terms, only: int | None = None
    ) -> dict[int, Answer]:
        """For all holes, or for one and those that share its examples.

        A base case comes before a hole that recurses, whose examples need it.
        """
        found, sites = dict[int, Answer](), list[Site]()
        self._circles = Circles(
            self._module, self._lines.module_name, self._library, self._instances
        )
        for at, own in self.examples.items():
            if only not in (None, at) and not {*own} & {*self.examples[only or 0]}:
                continue
            node = self._module.at(at)
            if node.type != "variable" or any(x.is_error for x in around(node)):
                found[at] = Answer(reason="p2p cannot read the code around it")
            elif site := self._site(at):
                sites.append(site)
            else:
                found[at] = Answer(reason="p2p cannot work with its type")
        sites.sort(key=lambda site: any(x.role is Role.RESULT for x in site.problem.variables))
        can_test = self._with_examples(sites, path)
        for number, first in enumerate(sites):
            site = (self._site(first.at) if number else None) or first  # earlier fillings count
            tests = self.examples[site.at] if can_test and examples.can_stand_in(site) else []
            library, deadline = site.problem.library, time.monotonic() + terms.timeout
            encoder = Encoder(library, site.constraints, bool if tests else self._runs)
            is_alone = all(self.examples[x.at] != tests for x in sites[number + 1 :])
            trials = Trials(self._session, encoder, deadline, tests, number, is_alone)
            try:
                trials.prepare()
                answer = found[site.at] = self._answer(site, model, trials, bool(tests), terms)
                with suppress(TimeoutError):
                    if can_test and answer.ranking:
                        trials.leave(answer.ranking.best[0].candidate.named)
            except GoalError as error:
                found[site.at] = Answer(reason=" ".join(str(error).split()))
            except RecursionError:
                found[site.at] = Answer(reason="its types are too large")
        return found
