"""The parts of a unit's revenue, or of a bill, as bars."""

from ..drawing.bars import CAPPED, ENERGY, MAKE_WHOLE, STABILITY, Part

SIDE = Part("Side payments", "#aa4499")
CONTRACTS = Part("Contracts", "#44bb99")
CHARGES = Part("Charged to grid-following plant", "#bbbbbb", "xxxx")

REVENUE = {
    ENERGY: "energy_revenue",
    STABILITY: "priced_revenue",
    CAPPED: "capped_revenue",
    SIDE: "side_payment",
    CONTRACTS: "contract_revenue",
    CHARGES: "charged",
}
"""The column of the accounts for each part. They add up to revenue before make-whole."""

RECEIPTS = REVENUE | {MAKE_WHOLE: "make_whole"}
