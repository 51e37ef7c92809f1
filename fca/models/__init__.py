from fca.models.forward import (
    APPROVING_ROLES,
    Announcement,
    Auction,
    Award,
    CorrectionWithdrawal,
    CountedBids,
    DeactivationNotice,
    LateCorrection,
    OpeningCase,
    ReliabilityDecision,
    Result,
    Round,
    Submission,
)
from fca.models.reconfiguration import (
    ReconfigurationAuction,
    ReconfigurationResult,
    SealedSubmission,
)
from fca.models.substitution import SubstitutionReceipt

__all__ = [
    "APPROVING_ROLES",
    "Announcement",
    "Auction",
    "Award",
    "CorrectionWithdrawal",
    "CountedBids",
    "DeactivationNotice",
    "LateCorrection",
    "OpeningCase",
    "ReconfigurationAuction",
    "ReconfigurationResult",
    "ReliabilityDecision",
    "Result",
    "Round",
    "SealedSubmission",
    "Submission",
    "SubstitutionReceipt",
]
