"""The kinds of capacity resource."""

from enum import StrEnum


class ResourceType(StrEnum):
    GENERATOR = "generator"
    INTERMITTENT = "intermittent"
    IMPORT = "import"
    EMERGENCY_GENERATION = "emergency_generation"
    ON_PEAK_DEMAND = "on_peak_demand"
    SEASONAL_PEAK_DEMAND = "seasonal_peak_demand"
    REAL_TIME_DEMAND_RESPONSE = "real_time_demand_response"

    @property
    def is_generating(self) -> bool:
        return self in (ResourceType.GENERATOR, ResourceType.INTERMITTENT)

    @property
    def is_demand(self) -> bool:
        return not self.is_generating and self is not ResourceType.IMPORT


class Status(StrEnum):
    EXISTING = "existing"
    NEW = "new"
