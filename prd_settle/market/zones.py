"""PJM's transmission zones, their pricing nodes and their operating reserve regions.

The regions are PJM's market regions; that operating reserve regions follow them is unconfirmed.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Zone:
    """A zone under its price name. Its `aliases` are from the load feed and capacity workbooks."""

    name: str
    pnode_id: int
    region: str
    aliases: tuple[str, ...] = ()


ZONES = {
    zone.name: zone
    for zone in (
        Zone("AECO", 51291, "East", ("AE",)),
        Zone("BGE", 51292, "East", ("BC", "BG&E")),
        Zone("DPL", 51293, "East"),
        Zone("JCPL", 51295, "East", ("JC", "JCP&L")),
        Zone("METED", 51296, "East", ("ME", "MET-ED")),
        Zone("PECO", 51297, "East", ("PE",)),
        Zone("PEPCO", 51298, "East", ("PEP",)),
        Zone("PPL", 51299, "East", ("PL",)),
        Zone("PENELEC", 51300, "East", ("PN", "PENLC")),
        Zone("PSEG", 51301, "East", ("PS", "PSE&G")),
        Zone("RECO", 7633629, "East"),
        Zone("DOM", 34964545, "East"),
        Zone("AEP", 8445784, "West"),
        Zone("APS", 8394954, "West", ("AP",)),
        Zone("ATSI", 116013753, "West"),
        Zone("COMED", 33092371, "West", ("CE",)),
        Zone("DAY", 34508503, "West", ("DAYTON",)),
        Zone("DEOK", 124076095, "West"),
        Zone("DUQ", 37737283, "West", ("DLCO",)),
        Zone("EKPC", 970242670, "West"),
        Zone("OVEC", 1709725933, "West"),
    )
}
BY_ANY_NAME = {name: zone for zone in ZONES.values() for name in (zone.name, *zone.aliases)}


def find_zone(name: str) -> Zone | None:
    """The zone that a price name or an alias means, in any case."""
    return BY_ANY_NAME.get(name.strip().upper())
