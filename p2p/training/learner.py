"""A network with its optimizer, and one step of training."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from p2p.learned.sequents import Sequents
from p2p.paper.data.dataset import Proofs
from p2p.paper.network.model import Widths
from p2p.support.archive import Array
from p2p.training.adam import FLUSH_EVERY, Adam
from p2p.training.compat import chainer
from p2p.training.devices import Place, moved
from p2p.training.kinds import AnyWidths, kind_of
from p2p.training.link import Classifier
from p2p.training.memory import keep_freed_memory
from p2p.training.narrowing import Narrowing
from p2p.training.schedule import Schedule

HERE = Place()
#: A network narrower than this loses too few units for `Narrowing` to pay.
_WIDE = 200


class Learner:
    def __init__(
        self,
        widths: AnyWidths,
        schedule: Schedule,
        weights: Mapping[str, Array],
        place: Place = HERE,
    ) -> None:
        keep_freed_memory()
        self.kind, self.place, self.device = kind_of(widths), place, place.device()
        self.device.use()
        self.link = Classifier(widths, weights).to_device(self.device)
        self.optimizer = self._updater = Adam(schedule.rate, schedule.decay).setup(self.link)
        if self.kind.clip:
            self.optimizer.add_hook(chainer.optimizer_hooks.GradientClipping(self.kind.clip))
        if place.communicator:
            from chainermn import create_multi_node_optimizer

            self._updater = create_multi_node_optimizer(self.optimizer, place.communicator)
            self._updater.update()  # its first update only broadcasts the weights
        self._narrowing = self._crew = None
        if isinstance(widths, Widths) and widths.conv3 >= _WIDE:
            self._narrowing = Narrowing(self.link, widths)
            if not place.gpu:
                from p2p.training.crew import Crew

                self._crew = Crew()

    def compiled(self) -> AbstractContextManager[None]:
        """Within this, a wide network on a CPU runs on the compiled loops."""
        return self._crew.at_work() if self._crew else nullcontext()

    def step(self, proofs: Proofs | Sequents) -> float:
        """One update, for which each rank takes its share of `proofs`. Gives the loss before it."""
        with self.compiled():
            return self._step(proofs)

    def _step(self, proofs: Proofs | Sequents) -> float:
        self.link.cleargrads()
        place, loss = self.place, 0.0
        if len(mine := np.arange(place.rank, len(proofs), place.ranks)):
            share = proofs if place.ranks == 1 else proofs.take(mine)
            # Ranks are averaged evenly, so each is weighted by how many answers it has.
            weight = place.ranks * self.kind.answers(share) / self.kind.answers(proofs)
            batch = self.kind.batch(self.link.network.widths, share)
            mean = self.link(moved(batch, self.device.send)) * weight
            mean.backward()
            loss = float(mean.array)
        self._updater.update()
        if self._narrowing and self.optimizer.t % FLUSH_EVERY == 0:
            self._narrowing.narrow()
        return place.mean(loss)

    def whole(self) -> AbstractContextManager[None]:
        """Within this, the link's parameters have the shapes that its widths say."""
        return self._narrowing.whole() if self._narrowing else nullcontext()

    def serialize(self, serializer: Any) -> None:
        with self.whole():
            self.link.serialize(serializer["link"])
            self.optimizer.serialize(serializer["optimizer"])
