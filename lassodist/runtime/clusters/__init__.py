"""The clusters that a study can run on, behind one interface."""

from lassodist.runtime.clusters.backend import Backend
from lassodist.runtime.clusters.choice import choose
from lassodist.runtime.clusters.pool import Pool

__all__ = ["Backend", "Pool", "choose"]
