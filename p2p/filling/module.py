"""Filling a whole module: ask GHCi, fill each hole, and have GHCi check the result."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping
from pathlib import Path

from p2p.filling.holes import Answer, Filler
from p2p.filling.report import Filled, FilledHole
from p2p.filling.session import Need, Session, session
from p2p.filling.source import Source
from p2p.support.errors import P2PError
from p2p.support.files import replacing


def _read(path: Path) -> str:
    """Every byte survives, also one that is not UTF-8."""
    try:
        return path.read_bytes().decode(errors="surrogateescape")
    except OSError as error:
        raise P2PError(f"cannot read {path}: {error.strerror}") from error


def _spliced(source: Source, answers: Mapping[int, Answer]) -> str:
    text = source.text
    for at in sorted((at for at in answers if answers[at].code), reverse=True):
        name, start = source.tokens[at][:2]
        ending = re.compile(r"\r?\n|$").search(text, start)
        code = answers[at].code.replace("\n", (ending and ending[0]) or "\n")
        text = text[:start] + code + text[start + len(name) :]
    return text


def _narrowed(ghci: Session, source: Source, needs: dict[int, Need]) -> dict[int, Need]:
    """In `map f = go where go (x : xs) = _`, GHC would ask for a list of any type at all.

    So it is asked again, with each such hole made to mention the variables around it.
    """
    mentions = {}
    for at, need in needs.items():
        if need.is_generalised:
            places = ((x.name, source.place(x.line, x.column)) for x in need.bindings)
            names = (x for x, place in places if place and not source.definition(place))
            mentions[at] = Answer(
                f"(let {{ {'; '.join(f'_ = {x}' for x in names)} }} in "
                f"{{-# COLUMN {need.column} #-}}{need.name})"
                f"{{-# COLUMN {need.column + len(need.name)} #-}}"
            )
    if not mentions or (loaded := ghci.load_monomorphic(_spliced(source, mentions))).errors:
        return needs
    again = {source.place(need.line, need.column): need for need in loaded.needs}
    return {at: again.get(at, need) for at, need in needs.items()}


def _accepted(ghci: Session, source: Source, answers: dict[int, Answer]) -> dict[int, Answer]:
    """Without the fillings that GHC rejects."""
    if (
        not any(each.code for each in answers.values())
        or not ghci.load(_spliced(source, answers)).errors
    ):
        return answers
    kept: dict[int, Answer] = {}
    for at, answer in answers.items():
        kept[at] = answer
        if answer.code and (errors := ghci.load(_spliced(source, kept)).errors):
            said = " ".join(re.split(r"\n\s*•", errors.partition("error:")[2])[:2][-1].split())
            kept[at] = Answer(reason=f"GHC rejects {' '.join(answer.code.split())}: {said}")
    return kept


def _diff(path: Path, old: str, new: str) -> str:
    before, after = (re.findall(r"[^\n]*\n|[^\n]+", text) for text in (old, new))
    lines = difflib.unified_diff(before, after, str(path), str(path))
    return "".join(x if x.endswith("\n") else f"{x}\n\\ No newline at end of file\n" for x in lines)


def _write(path: Path, old: str, new: str) -> None:
    if _read(path) != old:
        raise P2PError(f"{path} has changed meanwhile, so nothing was written")
    target = path.resolve()  # a link stays a link
    with replacing(target, target.stat().st_mode & 0o7777) as file:
        file.write(new.encode(errors="surrogateescape"))


def fill_module(path: Path, write: bool, timeout: float) -> Filled:
    if path.suffix in (".lhs", ".hsc"):
        raise P2PError(f"{path}: only plain Haskell modules can be filled")
    source = Source(_read(path))
    with session(path, source.module_name) as ghci:
        needs, errors = ghci.load(source.text)
        if errors:
            raise P2PError(f"{path} does not compile:\n{errors}")
        places = [source.place(need.line, need.column) for need in needs]
        found = {
            at: need
            for at, need in zip(places, needs, strict=True)
            if at is not None and source.words[at] == need.name
        }
        found = _narrowed(ghci, source, found)
        filler = Filler(source, found, ghci.declaration, timeout)
        answers = _accepted(
            ghci, source, {at: filler.answer(need, at) for at, need in found.items()}
        )
    holes = []
    for at, need in zip(places, needs, strict=True):
        name, prop, line, column = found.get(at or 0, need)[:4]
        code, reason = answers.get(at or 0, Answer(reason="a macro or a splice makes this hole"))
        holes.append(
            FilledHole(
                name=name,
                type=prop,
                line=line,
                column=column,
                code=code or None,
                reason=reason or None,
            )
        )
    text = _spliced(source, answers)
    if write and text != source.text:
        _write(path, source.text, text)
    return Filled(text=text, diff=_diff(path, source.text, text), holes=tuple(holes))
