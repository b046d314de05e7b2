"""The iterator and the updater of the `Trainer`.

Invariant: a step depends only on the seed and on what these serialize. A run that is killed and
resumed therefore ends with the same weights, bit for bit, given the same BLAS and thread count.
"""

from __future__ import annotations

import math
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from p2p.learned.sequents import Sequents
from p2p.paper.data.dataset import Proofs
from p2p.paper.network.model import Widths
from p2p.support.archive import Array
from p2p.support.errors import P2PError
from p2p.training.adam import FLUSH_EVERY, adam
from p2p.training.chains.paper import PaperModel
from p2p.training.compat import F, chainer
from p2p.training.devices import Place, moved
from p2p.training.kinds import Kind, kind_of
from p2p.training.memory import keep_freed_memory
from p2p.training.narrowing import Narrowing
from p2p.training.schedule import Schedule

HERE = Place()
#: A network narrower than this gains too little from `Narrowing`.
_WIDE = 200


class Batches(chainer.dataset.Iterator):
    """Whole proofs, of about `size` quadruples. An epoch's order follows from its number."""

    def __init__(self, proofs: Proofs | Sequents, kind: Kind, size: int, seed: int) -> None:
        self.proofs, self.kind, self.size, self.seed = proofs, kind, size, seed
        #: Finished epochs, and the steps taken in the present one.
        self.epoch = self.steps = 0
        self.previous_epoch_detail: float | None = None
        self._plan: tuple[int, list[Array]] = -1, []

    @property
    def _batches(self) -> list[Array]:
        if self._plan[0] != self.epoch:
            rng = np.random.RandomState([self.seed, self.epoch + 1])
            self._plan = self.epoch, self.kind.epoch(self.proofs, rng, self.size)
        return self._plan[1]

    @property
    def epoch_detail(self) -> float:
        return self.epoch + self.steps / len(self._batches)

    @property
    def is_new_epoch(self) -> bool:
        return self.epoch > 0 and not self.steps

    def __next__(self) -> Proofs | Sequents:
        self.previous_epoch_detail, indices = self.epoch_detail, self._batches[self.steps]
        ended, self.steps = divmod(self.steps + 1, len(self._batches))
        self.epoch += ended
        return self.proofs.take(indices)

    def serialize(self, serializer: Any) -> None:
        self.epoch, self.steps = serializer("epoch", self.epoch), serializer("steps", self.steps)


class Updater(chainer.training.StandardUpdater):
    """It reports `loss`, the mean softmax cross entropy, and the batch's `quadruples`."""

    def __init__(
        self,
        model: Any,
        proofs: Proofs | Sequents,
        schedule: Schedule,
        seed: int,
        place: Place = HERE,
    ) -> None:
        keep_freed_memory()
        self.model, self.kind, self.seed, self.place = model, kind_of(model.widths), seed, place
        device = place.device()
        device.use()
        model.to_device(device)
        is_wide = isinstance(model.widths, Widths) and model.widths.conv3 >= _WIDE
        # A subclass may use its units in other ways, so it is never narrowed.
        self._narrowing = Narrowing(model) if is_wide and type(model) is PaperModel else None
        optimizer = adam(model, schedule, self.kind.clip)
        if place.communicator:
            from chainermn import create_multi_node_optimizer

            optimizer = create_multi_node_optimizer(optimizer, place.communicator)
            optimizer.update()  # its first update only broadcasts the weights
        batches = Batches(proofs, self.kind, schedule.batch, seed)
        super().__init__(batches, optimizer, self.convert, device)

    def convert(self, proofs: Proofs | Sequents, device: Any) -> Any:
        return moved(self.kind.batch(self.model.widths, proofs), device.send)

    def whole(self) -> AbstractContextManager[None]:
        """Within this, the model's parameters have the shapes that its widths say."""
        return self._narrowing.whole() if self._narrowing else nullcontext()

    def update_core(self) -> None:
        epoch, proofs = self.epoch + 1, next(self.get_iterator("main"))
        if not math.isfinite(loss := self.step(proofs)):
            raise P2PError(f"the loss is {loss} in epoch {epoch}, at step {self.iteration + 1}")
        chainer.report({"loss": loss, "quadruples": proofs.quadruples}, self.model)
        if self.is_new_epoch:
            self.get_optimizer("main").new_epoch(auto=True)

    def step(self, proofs: Proofs | Sequents) -> float:
        """One update, for which each rank takes its share of `proofs`. Gives the loss before it."""
        place, optimizer, loss = self.place, self.get_optimizer("main"), 0.0
        place.seed([self.seed, optimizer.t, place.rank])  # for dropout and its like
        self.model.cleargrads()
        if len(mine := np.arange(place.rank, len(proofs), place.ranks)):
            share = proofs if place.ranks == 1 else proofs.take(mine)
            # Ranks are averaged evenly, so each is weighted by how many answers it has.
            weight = place.ranks * self.kind.answers(share) / self.kind.answers(proofs)
            batch = self.convert(share, self.device)
            mean = F.softmax_cross_entropy(self.model(batch), batch.labels) * weight
            mean.backward()
            loss = float(mean.array)
        optimizer.update()
        if self._narrowing and optimizer.t % FLUSH_EVERY == 0:
            self._narrowing.narrow()
        return place.mean(loss)

    def serialize(self, serializer: Any) -> None:
        with self.whole():
            super().serialize(serializer)
            # Chainer loads moments as NumPy arrays, and would move them only at the next update.
            for param in self.model.params():
                for key, moment in (state := param.update_rule.state or {}).items():
                    state[key] = self.device.send(moment)
