"""Arrival processes other than the paper's Bernoulli arrivals.

Pass one of these to `Problem` in place of the arrival rate λ. The genie receives the same packets
as the policy, and packets that arrive during a warm-up are discarded.

- `Poisson` has an independent Poisson number of packets in each slot.
- `OnOff` has bursts, from a source that switches on and off.
- `Recorded` replays a list of counts, or a log that `Recorded.read` reads from a file.
- `Arrivals` is the base class for your own process.
- `make` builds the built-in processes from text, as the command line and the config file do.
"""

from .._model.arrivals import Arrivals
from ._drawn import OnOff, Poisson
from ._recorded import Recorded
from ._settings import make

__all__ = ["Arrivals", "OnOff", "Poisson", "Recorded", "make"]
