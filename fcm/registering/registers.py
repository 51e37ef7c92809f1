"""The list of registers."""

from fcm.registering.grid import ASSETS, LOCATIONS
from fcm.registering.participants import PARTICIPANTS
from fcm.registering.periods import PERIODS, QUALIFIED, ZONES
from fcm.registering.resources import RESOURCES

REGISTERS = {
    each.name: each
    for each in (PARTICIPANTS, RESOURCES, QUALIFIED, ZONES, PERIODS, ASSETS, LOCATIONS)
}
