"""Each kind of auction as a case: into the database, and back."""

from fca.cases import forward, reconfiguration
from fca.declaration import AUCTION, RECONFIGURATION
from registry.cases import register

register(AUCTION, forward.ON_SERVER)
register(RECONFIGURATION, reconfiguration.ON_SERVER)
