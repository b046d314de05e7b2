"""`make publish`: the only stage that writes outside `runs/`."""

from __future__ import annotations

from experiments import report
from experiments.records import RESULTS, ROOT
from experiments.report import headlines
from experiments.run import Run
from p2p.api.models import SHIPPED
from p2p.support.errors import P2PError
from p2p.support.files import replacing, write_text


def publish(run: Run) -> None:
    """Copy the records to experiments/results/ with their report, and `cpu` weights to p2p/.

    The README's tables are then made anew.
    """
    if not any(run.folder.glob("*.json")) and not any(run.folder.glob("*/training.json")):
        raise P2PError(f"{run.folder} holds nothing to publish")
    report.gather(run)
    results = RESULTS / run.profile.name
    copies = {path: results / path.name for path in sorted(run.folder.glob("*.json"))}
    for model in SHIPPED:
        if (shipped := run.shipped(model)) and (weights := run.own_weights(model)):
            copies[weights] = shipped
    for source, target in copies.items():
        with replacing(target) as file:
            file.write(source.read_bytes())
        print(target.relative_to(ROOT))
    print(report.write(results, results).relative_to(ROOT))
    if run.profile.name in headlines.COLUMNS:
        readme = ROOT / "README.md"
        write_text(readme, headlines.in_readme(readme.read_text("utf-8"), RESULTS))
