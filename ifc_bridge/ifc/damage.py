"""Records that the parser could not read. It says so only in its log, and goes on without them."""

import re
from collections.abc import Iterator

from ifc_bridge.model import Notice
from junction_library.text_file import InputError

_FAULT = re.compile(
    r"^\[(?:error\](?: \[[^\]]*\])* (.*)|warning\](?: \[[^\]]*\])* ((?:Expected \d+ attr|Overwriting).*))",
    re.M,
)
#: Without one of these a wall still closes and looks sound, but has a layer less, or other units.
_VITAL = re.compile(r"IFCMATERIAL(?:LAYER|CONSTITUENT)\w*|IFCUNITASSIGNMENT|IFCSIUNIT|IFCCONVERSIONBASEDUNIT")


def damage_notices(name: str, text: str, log: str) -> Iterator[Notice]:
    faults = [error or warning for error, warning in _FAULT.findall(log)]
    if not faults:
        return
    vital = {found[1]: found[2] for found in re.finditer(rf"#(\d+)\s*=\s*({_VITAL.pattern})\s*\(", text)}
    for fault in faults:
        if (record := _record(text, fault)) in vital:
            raise InputError(
                f"{name}: the IFC data is damaged at #{record}, {vital[record]} ({fault[:200]}); "
                "export it again"
            )
    yield Notice(
        "damaged_records",
        f"The file has {len(faults)} faults, and what they touch is left out or may be misread. "
        f"Export it again. The first: {faults[0][:200]}.",
    )


def _record(text: str, fault: str) -> str | None:
    """The STEP id of the record that holds the fault."""
    if found := re.search(r"(?:by instance|for instance|with name) #(\d+)", fault):
        return found[1]
    if found := re.search(r"at offset (\d+)", fault):
        before = text[max(int(found[1]) - 2000, 0) : int(found[1])]
        return next(reversed(re.findall(r"#(\d+)\s*=", before)), None)
    return None
