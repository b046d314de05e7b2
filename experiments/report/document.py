"""The report's text, and the order of its parts."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

from experiments.ours import (
    bench,
    designs,
    editor,
    first_order,
    hard,
    library,
    programs,
    scaling,
    soak,
)
from experiments.paper import (
    accuracy_tables,
    data_tables,
    published,
    readings,
    seeds,
    shortfall,
    step_benchmark,
    synthesis_tables,
    translation,
)
from experiments.paper.synthesis import DECIDERS, PAPERS
from experiments.profiles import size_of
from experiments.ranker import results as ranker
from experiments.records import ROOT, Record
from experiments.report import claims, headlines, settings
from experiments.report.evidence import Evidence
from experiments.tables import Table
from p2p.paper.network.model import Widths
from p2p.support.files import replacing, write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Document:
    def __init__(self, evidence: Evidence, folder: Path) -> None:
        from experiments.report import plots  # Matplotlib is slow to load

        self.evidence, self.folder, self.plots = evidence, folder, plots
        self.parts: list[str] = []

    def say(self, *paragraphs: str) -> None:
        for text in paragraphs:
            self.parts.append(
                textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)
            )

    def csv(self, name: str, table: Table) -> None:
        write_text(self.folder / "tables" / f"{name}.csv", table.csv())

    def table(self, name: str, table: Table) -> None:
        self.parts.append(table.markdown())
        self.csv(name, table)

    def plot(self, name: str, caption: str, figure: Figure) -> None:
        with replacing(self.folder / "plots" / f"{name}.png") as file:
            figure.savefig(file, format="png", dpi=110, metadata={"Software": None})
        self.parts.append(f"![{caption}](plots/{name}.png)")

    def write(self) -> Path:
        evidence = self.evidence
        self.summary()
        self.say("## The paper's results", "### Known differences")
        self.table("differences", settings.differences(evidence))
        manual = os.path.relpath(ROOT / "docs" / "differences.md", self.folder)
        self.parts.append(f"[The manual](<{manual}>) lists every reading that we had to choose.")
        self.say("### Claims")
        self.table("claims", claims.verdicts(evidence))
        self.say(claims.METHOD, "These comparisons are ours. The paper does not make them.")
        self.table("controls", claims.verdicts(evidence, claims.CONTROLS))
        for section in (self.architecture, self.data, self.training, self.accuracy, self.synthesis):
            section()
        if evidence.readings:
            self.readings(evidence.readings)
        if evidence.seeds:
            self.seeds(evidence.seeds)
        self.say("## Our own engines", "Nothing in this part is the paper's.")
        self.other_engines()
        self.context()
        self.benchmarks()
        self.say("## Records")
        if evidence.duration:
            stages = {row["stage"]: row["seconds"] / 60 for row in evidence.duration["rows"]}
            self.say(
                f"`make reproduce` took {sum(stages.values()):.0f} minutes from nothing: "
                + ", ".join(f"`{stage}` {minutes:.1f}" for stage, minutes in stages.items())
                + "."
            )
        self.table("records", settings.sources(evidence))
        write_text(path := self.folder / "report.md", "\n\n".join(self.parts) + "\n")
        return path

    def summary(self) -> None:
        evidence, data = self.evidence, self.evidence.data
        self.say(
            f"# Reproduction report: {size_of(data['profile'])}, seed {data['seed']}",
            "## Summary",
            "Sekiyama and Suenaga's results (arXiv 1805.11799, section 6) beside ours, on "
            f"{evidence.machines}. Our data set and our seq2seq baseline are reconstructions: see "
            "the [known differences](#known-differences).",
        )
        self.table(
            "summary", headlines.reproduction({f"Ours, {size_of(data['profile'])}": evidence})
        )
        self.say(f"{claims.tally(evidence)} See [each claim](#claims).")
        if (table := headlines.engines(evidence)).rows:
            self.say(
                "[Our own engines](#our-own-engines) are no part of the paper. The network of "
                "`context` practised on goals like the hard ones, and not on the other sets."
            )
            self.table("summary-engines", table)
        self.say("`make report` computes all of this from raw records. `tables/` has it as CSV.")

    def architecture(self) -> None:
        self.say("### Architecture")
        if main := self.evidence.models.get("paper"):
            self.table("architecture", settings.architecture(Widths(**main["widths"])))
            self.say("The published parameters are counted from the shapes in the paper's table.")
        else:
            self.say("Not run.")

    def data(self) -> None:
        self.say("### Data set", "#### Proofs by size")
        self.table("sizes", data_tables.sizes(self.evidence.data))
        self.say("#### Training quadruples by rule")
        self.table("rule-counts", data_tables.rule_counts(self.evidence.data))

    def training(self) -> None:
        self.say("### Training")
        if not self.evidence.logs:
            self.say("Not run.")
            return
        self.table("training", settings.training(self.evidence))
        self.say(
            "Only Procedure 1's network and `obligation-free` have published accuracies. That of "
            "`seq2seq` is for the next token, given the right ones before it. The other models are "
            "our own. `adapted` is scored on the obligations of partial proofs, and the context "
            "models must also name the hypothesis. An epoch of `context` is a round of practice, "
            "scored on new goals of its own. Minutes are by the wall clock, and models may have "
            "shared a core."
        )
        if "paper" in self.evidence.logs:
            self.say(
                "The main model's step took {:.3f} s in its first epoch and {:.3f} s in its last, "
                "with validation and snapshots.".format(*settings.mean_steps(self.evidence))
            )
        self.csv("learning-curves", settings.curves(self.evidence))
        self.plot("learning-curves", "Learning curves", self.plots.learning(self.evidence.logs))
        if record := self.evidence.step:
            self.say(
                "#### One step",
                f"From `make bench-step`: the mean of {len(record['rows'])} early steps, with "
                "batching and Adam included.",
            )
            self.table("step", step_benchmark.table(record))
            if (parts := step_benchmark.parts_table(record)).rows:
                self.say("A whole step with each part that we wrote, and with Chainer's instead.")
                self.table("step-parts", parts)

    def model(self, name: str, record: Record) -> None:
        self.parts += [
            accuracy_tables.overall(record).markdown(),
            "<details><summary>The whole table, by depth and rule</summary>",
            accuracy_tables.by_depth(record).markdown(),
            "</details>",
        ]
        if sets := record.get("sets"):
            shares = (
                f"{x['right'] / max(x['nodes'], 1):.2%} in {n} proofs" for n, x in sets.items()
            )
            self.say(f"Accuracy is {' and '.join(shares)}.")
        self.csv(f"accuracy-{name}", accuracy_tables.listed(record))
        self.csv(f"confusion-{name}", accuracy_tables.confusion(record))

    def accuracy(self) -> None:
        titles = {
            "paper": "The proposition-to-proof model",
            "obligation-free": "Without obligations",
        }
        found = {
            model: record for model, record in self.evidence.accuracy.items() if model in titles
        }
        self.say(
            "### Accuracy",
            "In percent of the validation quadruples. Low and High bound a 95% interval, in which "
            "proofs are the independent units and not their nodes. "
            "The last column weights each cell of depth and rule by its published count. "
            "CaseSum is the paper's CaseEither.",
        )
        if found:
            self.plot("accuracy-by-depth", "Accuracy by depth", self.plots.by_depth(found))
        for model, title in titles.items():
            self.say(f"#### {title}")
            if model in found:
                self.model(model, found[model])
            else:
                self.say("Not run.")
        if found:
            self.say("#### Which rules are confused")
            self.plot("confusion", "Confusion matrices", self.plots.confusion(found))
        if self.evidence.shortfall:
            self.say(
                "#### One change at a time",
                "From `make shortfall`: the main model, trained again in full for each row. "
                "Training accuracy is over a ninth of the training proofs. The last column weights "
                "each depth by the paper's count. A trial that changes the data set is scored on "
                "its own validation proofs.",
            )
            self.table("shortfall", shortfall.table(self.evidence.shortfall))

    def solved(self, suffix: str, engines: Collection[str]) -> None:
        longest = [r for r in self.evidence.longest_of_each() if r["engine"] in engines]
        for key, name in (("seconds", "time"), ("expansions", "expansions")):
            if shown := [r for r in longest if key == "seconds" or r["engine"] not in DECIDERS]:
                figure = self.plots.solved(shown, key)
                self.plot(f"solved-by-{name}{suffix}", f"Goals proved against {name}", figure)

    def synthesis(self) -> None:
        everything = self.evidence.synthesis
        self.say("### Synthesis")
        if found := [record for record in everything if record["engine"] in PAPERS]:
            self.say(
                "Goals proved, with a 95% interval, and mean seconds over those. `seq2seq` is the "
                "baseline. `counts` is Procedure 1 with a table of counts for its network, and "
                "`uniform` with no guide at all. Where a name ends in shared, the variables in "
                "scope shared p(Var). "
                "The published figures are all at 180 s. A run that tried fewer than 500 goals "
                "of a set took the first ones, and the published count is scaled to match."
            )
            self.parts.append(synthesis_tables.against_paper(found).markdown())
            self.say("#### At equal limits", "The median is over the proved goals.")
            self.parts.append(synthesis_tables.at_equal_limits(found).markdown())
            self.solved("", PAPERS)
            self.say("#### Where the time goes", "Over all goals, proved or not.")
            self.parts.append(synthesis_tables.time_split("", found).markdown())
        else:
            self.say("Not run.")
        if everything:
            self.csv("synthesis", synthesis_tables.against_paper(everything))
            self.csv("equal-limits", synthesis_tables.at_equal_limits(everything))
            self.csv("time-split", synthesis_tables.time_split("", everything))
        self.say("#### The baseline's raw output")
        if self.evidence.translation:
            self.say("In percent of all validation goals, with no search.")
            self.table("raw-output", translation.table(self.evidence.translation))
        else:
            self.say("Not run.")

    def readings(self, record: Record) -> None:
        choice = readings.chosen(record["rows"])
        self.say(
            "### Readings of the data set",
            "From `make readings`: the main model, trained in full for each. The manual says what "
            "each reading is. Each is scored on its own proofs, so rows with other proofs have "
            "another task.",
        )
        self.table("readings-data", readings.fit_table(record))
        self.say(
            f"Accuracy is in percent. Goals are those proved within {record['expansions']:,} "
            f"expansions, of {record['goals']} each: first with the whole of p(Var) for each "
            "variable, and then with it shared. That limit is about two seconds through GHCi.",
            "#### On the training side",
            "Of the readings that differ only in Q, we take the one that reaches most of the "
            "paper's three figures here, and then the one that proves most goals. "
            + (f"That is `{choice}`." if choice else "Not all of them have been run."),
        )
        self.table("readings-training", readings.table(record, "training"))
        self.table("readings-rules", readings.rules_table(record, "training"))
        self.say("#### On the validation side")
        self.table("readings-validation", readings.table(record, "validation"))

    def seeds(self, record: Record) -> None:
        self.say(
            "### Other seeds",
            f"From `make seeds`, for profile `{record['profile']}`. Each seed has its own data "
            "set, split and weights. Accuracy is in percent, with a 95% interval. Goals are the "
            f"validation goals proved within {record['expansions']:,} expansions, of "
            f"{record['goals']} each, with the built-in checker. Each p is that of Fisher's exact "
            "test against the published count.",
        )
        self.table("seeds", seeds.table(record))

    def other_engines(self) -> None:
        self.say("### On the paper's goals")
        if found := [
            record for record in self.evidence.synthesis if record["engine"] not in PAPERS
        ]:
            self.say(
                "Goals proved, of those that the paper's engines had. `adapted` is Procedure 1 "
                "with its network trained further. `context-uniform` is the search of `context`, "
                "with its moves ordered by hand. `decide`, `auto` and Djinn have no network."
            )
            self.parts.append(synthesis_tables.at_equal_limits(found).markdown())
            self.solved("-ours", {record["engine"] for record in found})
        else:
            self.say("Not run.")
        for model, record in self.evidence.accuracy.items():
            if model not in published.ACCURACIES:
                self.say(f"### Rule accuracy of `{model}`, beside the paper's main model")
                if model == "context-rules":
                    self.say(
                        "This is the network of `context`, trained on the paper's labels. It is "
                        "told the types of the variables in scope, which the paper's is not. So "
                        "it has an easier task, and need not be a better design."
                    )
                self.model(model, record)

    def context(self) -> None:
        self.say("### The hard benchmark")
        if found := self.evidence.hard:
            self.say(
                "Goals proved, from `make hard-eval`. Expansions include those spent on a smaller "
                "proof after the first. Sizes are over the goals that every engine proved. "
                "`context` practised on goals from the same generator."
            )
            self.table("hard", hard.table(found))
            self.plot("hard", "Hard goals proved", self.plots.hard(found))
        else:
            self.say("Not run.")
        if log := self.evidence.logs.get("context"):
            self.say(
                "### What `context` practised on", "Goals that the teacher proved, of those tried."
            )
            self.table("context-rounds", settings.practice(log))
        if self.evidence.designs:
            self.say(
                "### Designs of its network",
                "From `make context-designs`: one epoch on a part of the training data, scored on "
                "another part, and on puzzles like the hard benchmark's but not among them.",
            )
            self.table("context-designs", designs.table(self.evidence.designs))

    def benchmarks(self) -> None:
        if self.evidence.benchmarks:
            self.say(
                "### Benchmarks",
                "From `make bench`: one process for each set, on one core and in 2 GB. Time-outs "
                "count in full, and Djinn is started again after each. intuitR has a process for "
                "each goal. Our proofs and countermodels are all checked, and the peers' answers "
                "are not. An answer is wrong if it goes against one of those "
                "or a problem's own header. Peak memory is an upper bound, as it is never less "
                "than the launcher's.",
            )
        for record in self.evidence.benchmarks:
            self.say(f"#### At {record['timeout']:g} s a goal")
            self.table(f"bench-{record['timeout']:g}s", bench.sets_table(record))
        for record in self.evidence.benchmarks[:1]:
            self.say(
                "#### Single goals", "Engine `auto` from a cold start, the median of five runs."
            )
            self.table("bench-single", bench.single_table(record))
            if "scaling" in record:
                self.say(
                    "#### Scaling",
                    f"Engine `auto`, the median of {scaling.REPEATS} runs, from the goal's text to "
                    "its checked proof's. Memory is what the goal adds to the peak of its process.",
                )
                self.table("bench-scaling", scaling.table(record))
        if found := self.evidence.first_order:
            self.say(
                "### First-order problems",
                f"From `make bench-first-order`: {first_order.setting(found)}. The times are those "
                "of a whole process, and a late answer counts as none. An answer is wrong if it "
                "goes against the problem's header.",
            )
            self.table("first-order", first_order.table(found))
        if haskell := self.evidence.haskell:
            self.say(
                "### Haskell",
                "From `make bench-haskell`: engine `auto` on one core, at 10 s a goal, the median "
                f"of {programs.REPEATS} runs. A goal's time leaves out Python's start. The "
                "module's is that of the whole of `p2p fill`, with GHCi.",
            )
            self.table("haskell", programs.table(haskell))
        if found := self.evidence.editor:
            self.say(
                "From `make bench-editor`: code actions of `p2p lsp` for ten holes in turn, in a "
                f"module of 300 lines that is edited before each. The first {found['warm']} "
                "requests are left out. Memory is that of the server and its GHCi together."
            )
            self.table("editor", editor.table(found))
        if found := self.evidence.library:
            self.say(
                "### Programs from a library",
                f"From `make bench-library`: a new process for each query, on one core, at "
                f"{found['timeout']:g} s, with the cache warm. The first count is from the type "
                f"alone, and the next two with {library.EXAMPLES} random examples. Times are for a "
                "first answer, and all but the second include the start of Python and GHCi. Memory "
                "is that of the larger of the two. `tuning.txt` has our own queries, to tune on.",
            )
            self.table("library", library.table(found))
        if found := self.evidence.ranker:
            training = found["corpus"]["training"]
            self.say(
                "### The ranker",
                f"From `make train-ranker`. Both models learnt from {training['bodies']:,} bodies "
                f"in {training['packages']} packages. The holes are in other packages, and each "
                f"has {found['timeout']} s on one core. All three get the same search, and the "
                "neighbours' bodies. Each hole's probabilities were fitted without its package, "
                f"and it is written from {found['threshold']} on. A body counts only if it is the "
                "author's up to style, so a different but equal one counts as wrong. The 95% "
                "intervals allow for the likeness of one package's holes.",
            )
            self.table("ranker", ranker.table(found))
            self.say(ranker.comparison(found))
            self.plot(
                "ranker",
                "Holes written against the share that are right",
                self.plots.written(found),
            )
        if found := self.evidence.soak:
            self.say(
                "### Soak",
                f"From `make soak`: random goals of up to {found['leaves']} leaves, at 10 s each. "
                "A verdict is wrong if Dyckhoff's calculus gives the other. GHC saw a sample of "
                "the proofs, as they are printed.",
            )
            self.table("soak", soak.table(found))
            if (table := soak.dialects_table(found)).rows:
                self.say(
                    "Random statements in each dialect, at 1 s each. Some mean nothing, and get an "
                    "error. A judge objects to a proof that it rejects against the statement's own "
                    "text, and to a refuted statement that is ill formed or that its tactics prove."
                )
                self.table("soak-dialects", table)
