"""The report's text, and the order of its parts."""

from __future__ import annotations

import os
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING

from experiments.ours import bench, designs, hard
from experiments.paper import accuracy_tables, data_tables, shortfall, synthesis_tables, translation
from experiments.paper.synthesis import SYMBOLIC
from experiments.records import ROOT
from experiments.report import claims, settings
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
        evidence, data = self.evidence, self.evidence.data
        manual = os.path.relpath(ROOT / "docs" / "differences.md", self.folder)
        self.say(
            f"# Reproduction report: profile `{data['profile']}`, seed {data['seed']}",
            "Sekiyama and Suenaga's results (arXiv 1805.11799, section 6) beside ours. "
            "`make report` computes all of this from the raw records. `tables/` has the CSV files.",
            "## Known differences",
        )
        self.table("differences", settings.differences(evidence))
        self.parts.append(f"[The manual](<{manual}>) lists every reading that we had to choose.")
        self.say("## Claims")
        self.table("claims", claims.verdicts(evidence))
        self.say(claims.METHOD)
        for section in (self.architecture, self.data, self.training, self.accuracy, self.synthesis):
            section()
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

    def architecture(self) -> None:
        self.say("## Architecture")
        if main := self.evidence.models.get("paper"):
            self.table("architecture", settings.architecture(Widths(**main["widths"])))
            self.say("The paper's parameters are counted from the shapes in its table.")
        else:
            self.say("Not run.")

    def data(self) -> None:
        self.say("## Data set", "### Proofs by size")
        self.table("sizes", data_tables.sizes(self.evidence.data))
        self.say("### Training quadruples by rule")
        self.table("rule-counts", data_tables.rule_counts(self.evidence.data))

    def training(self) -> None:
        self.say("## Training")
        if not self.evidence.logs:
            self.say("Not run.")
            return
        self.table("training", settings.training(self.evidence))
        self.say(
            "The seq2seq accuracy is that of the next token, given the right ones before it. The "
            "`adapted` model is scored on the obligations of partial proofs. Neither compares with "
            "the paper's two. Nor do the context models, which must also name the hypothesis, and "
            "an epoch of `context` is a round of practice, scored on new goals of its own. "
            "Minutes are by the wall clock, and models may have shared a core."
        )
        self.csv("learning-curves", settings.curves(self.evidence))
        self.plot("learning-curves", "Learning curves", self.plots.learning(self.evidence.logs))

    def accuracy(self) -> None:
        found = self.evidence.accuracy
        self.say(
            "## Accuracy",
            "In percent of the validation quadruples. Low and High bound a 95% interval, in which "
            "proofs are the independent units and not their nodes. "
            "CaseSum is the paper's CaseEither.",
        )
        if found:
            self.plot("accuracy-by-depth", "Accuracy by depth", self.plots.by_depth(found))
        titles = {
            "paper": "The proposition-to-proof model",
            "obligation-free": "Without obligations",
            "context-rules": "Our context network, beside the main model of the paper",
        }
        for model in dict.fromkeys([*titles, *found]):
            self.say(f"### {titles.get(model, f'`{model}`, beside the main model of the paper')}")
            if model not in found:
                self.say("Not run.")
                continue
            self.parts += [
                accuracy_tables.overall(found[model]).markdown(),
                "<details><summary>The whole table, by depth and rule</summary>",
                accuracy_tables.by_depth("", found[model], in_full=True).markdown(),
                "</details>",
            ]
            self.csv(f"accuracy-{model}", accuracy_tables.listed(found[model]))
            self.csv(f"confusion-{model}", accuracy_tables.confusion(found[model]))
        if found:
            self.say("### Which rules are confused")
            self.plot("confusion", "Confusion matrices", self.plots.confusion(found))
        if self.evidence.shortfall:
            self.say(
                "### One change at a time",
                "From `make shortfall`: the main model, trained again in full for each row. "
                "Training accuracy is over a ninth of the training proofs. The last column weights "
                "each depth by the paper's count. A trial that changes the data set is scored on "
                "its own validation proofs.",
            )
            self.table("shortfall", shortfall.table(self.evidence.shortfall))

    def context(self) -> None:
        self.say(
            "## Engine `context`",
            "This engine is ours, and no part of the paper. Its accuracy and its results on the "
            "validation goals are above. `context-uniform` is its search with no network.",
            "### The hard benchmark",
        )
        if found := self.evidence.hard:
            self.say(
                "Goals proved, from `make hard-eval`. Expansions include those spent on a smaller "
                "proof after the first. Sizes are over the goals that every engine proved."
            )
            self.table("hard", hard.table(found))
            self.plot("hard", "Hard goals proved", self.plots.hard(found))
        else:
            self.say("Not run.")
        if log := self.evidence.logs.get("context"):
            self.say("### What it practised on", "Goals that the teacher proved, of those tried.")
            self.table("context-rounds", settings.practice(log))
        if self.evidence.designs:
            self.say(
                "### Designs",
                "From `make context-designs`: one epoch on a part of the training data, scored on "
                "another part, and on puzzles like the hard benchmark's but not among them.",
            )
            self.table("context-designs", designs.table(self.evidence.designs))

    def benchmarks(self) -> None:
        if self.evidence.benchmarks:
            self.say(
                "## Benchmarks",
                "From `make bench`: whole processes on one core, in 2 GB. Djinn has one process a "
                "goal, and time-outs count in full. Our proofs and countermodels are all checked. "
                "An answer is wrong if it goes against one of those or a problem's own header. "
                "Peak memory is an upper bound, as it is never less than the launcher's.",
            )
        for record in self.evidence.benchmarks:
            self.say(f"### At {record['timeout']:g} s a goal")
            self.table(f"bench-{record['timeout']:g}s", bench.sets_table(record))
        for record in self.evidence.benchmarks[:1]:
            self.say(
                "### Single goals", "Engine `auto` from a cold start, the median of five runs."
            )
            self.table("bench-single", bench.single_table(record))

    def synthesis(self) -> None:
        found = self.evidence.synthesis
        self.say("## Synthesis")
        if found:
            self.say(
                "Goals proved, with a 95% interval, and mean seconds over those. Engine `paper` is "
                "Procedure 1 and `seq2seq` is the baseline. The paper's figures are all at 180 s. "
                "`adapted` and `context` are ours. `decide`, `auto` and Djinn are symbolic "
                "provers, with no network and no GHCi."
            )
            self.table("synthesis", synthesis_tables.against_paper(found))
            self.say("### At equal limits", "The median is over the proved goals.")
            self.table("equal-limits", synthesis_tables.at_equal_limits(found))
            longest = self.evidence.longest_of_each()
            for key, name in (("seconds", "time"), ("expansions", "expansions")):
                figure = self.plots.solved(
                    [r for r in longest if key == "seconds" or r["engine"] not in SYMBOLIC], key
                )
                self.plot(f"solved-by-{name}", f"Goals proved against {name}", figure)
            self.say("### Where the time goes", "Over all goals, proved or not.")
            self.table("time-split", synthesis_tables.time_split("", found))
        else:
            self.say("Not run.")
        self.say("### The baseline's raw output")
        if self.evidence.translation:
            self.say("In percent of all validation goals, with no search.")
            self.table("raw-output", translation.table(self.evidence.translation))
        else:
            self.say("Not run.")
