"""A program that asks cvc5 one question. It is a process of its own, so that it can be ended.

It imports nothing of ours, which makes it start sooner.
"""

import json
import resource
import signal
import sys
from itertools import product
from typing import Any

_MOST_BYTES, _MOST_ROWS = 1_200_000_000, 200_000
_ALWAYS = {
    "produce-proofs": "true",
    "produce-models": "true",
    # These keep each quantifier as it was given, with its name and its variables.
    "miniscope-quant": "off",
    "prenex-quant": "none",
    "var-elim-quant": "false",
    "dag-thresh": "0",
}


def _model(manager: Any, solver: Any, symbols: Any, apply: Any) -> dict[str, Any]:
    elements = {each: solver.getModelDomainElements(each) for each in symbols.getDeclaredSorts()}
    numbers = {x: n for n, x in enumerate(x for each in elements.values() for x in each)}
    tables: dict[str, list[list[int]]] = {}
    for each in (x for x in symbols.getDeclaredTerms() if str(x)[0] != "q"):
        sorts = each.getSort().getFunctionDomainSorts() if each.getSort().isFunction() else []
        rows = tables[str(each)] = []
        for row in product(*(elements[x] for x in sorts)):
            value = solver.getValue(manager.mkTerm(apply, each, *row) if row else each)
            own = value.getBooleanValue() if value.isBooleanValue() else numbers[value]
            rows.append([*(numbers[x] for x in row), own])
            if len(rows) > _MOST_ROWS:
                return {}
    domains = {str(sort): [numbers[x] for x in own] for sort, own in elements.items()}
    return {"domains": domains, "tables": tables}


def main() -> None:
    question = json.load(sys.stdin)
    signal.setitimer(signal.ITIMER_REAL, question["seconds"])  # also if its parent has been killed
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    import cvc5

    solver = cvc5.Solver(manager := cvc5.TermManager())
    for name, value in (_ALWAYS | question["options"]).items():
        solver.setOption(name, value)
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, question["text"], "goal")
    while not (command := parser.nextCommand()).isNull():
        command.invoke(solver, parser.getSymbolManager())
    verdict, answer = solver.checkSat(), dict[str, Any]()
    if verdict.isUnsat():
        answer = {"instances": solver.getInstantiations().decode()}
    elif verdict.isSat():
        answer = _model(manager, solver, parser.getSymbolManager(), cvc5.Kind.APPLY_UF)
    json.dump(answer, sys.stdout)


if __name__ == "__main__":
    main()
