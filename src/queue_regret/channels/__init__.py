"""Service rates that change over time or differ between runs.

Pass one of these to `Problem` in place of the service rates μ. In slot t, server i then offers
service with probability μ_i(t), and the genie chooses the server with the largest μ_i(t). This goes
beyond the paper, in which the rates are constant.

- `Shuffled` has constant rates, in a random order for each run.
- `GilbertElliott` has servers that switch at random between a good and a bad state.
- `Table` replays a table of rates, which `Table.read` can read from a file.
- `Channels` is the base class for your own process.
- `make` builds the built-in channels from the settings of the command line and the config file.
"""

from .._model.channels import Channels
from ._drawn import GilbertElliott, Shuffled
from ._settings import make
from ._table import Table

__all__ = ["Channels", "GilbertElliott", "Shuffled", "Table", "make"]
