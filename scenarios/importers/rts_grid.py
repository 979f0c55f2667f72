"""The buses, branches and DC lines of an RTS-GMLC folder."""

from ..schema.network import Branch, Bus, Network
from ..schema.units import DcLine
from .rts_files import RtsFolder, RtsRow


def read_grid(folder: RtsFolder) -> Network:
    buses = tuple(map(_bus, folder.table("bus")))
    branches = tuple(map(_branch, folder.table("branch")))
    lines = tuple(map(_dc_line, folder.table("dc_branch", optional=True)))
    return Network("dc", 100.0, buses, branches, lines)


def _bus(row: RtsRow) -> Bus:
    return Bus(
        bus=row.whole("Bus ID"),
        load_mw=row["MW Load"],
        load_mvar=row["MVAR Load"],
        shunt_mw=row["MW Shunt G"],
        shunt_mvar=row["MVAR Shunt B"],
        min_voltage_pu=0.95,
        max_voltage_pu=1.05,
        area=row.text("Area"),
        latitude=row["lat"] if row.has("lat") and abs(row["lat"]) <= 90 else None,
        longitude=row["lng"] if row.has("lng") and abs(row["lng"]) <= 180 else None,
    )


def _branch(row: RtsRow) -> Branch:
    return Branch(
        from_bus=row.whole("From Bus"),
        to_bus=row.whole("To Bus"),
        r_pu=row["R"],
        x_pu=row["X"],
        b_pu=row["B"],
        rating_mva=row.size("Cont Rating"),
        tap=row.size("Tr Ratio"),
    )


def _dc_line(row: RtsRow) -> DcLine:
    ends, most = (row.whole("From Bus"), row.whole("To Bus")), row.size("MW Load")
    return DcLine(from_bus=ends[0], to_bus=ends[1], min_mw=-most, max_mw=most)
