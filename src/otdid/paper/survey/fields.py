"""The survey's fields, by the names in Card and Krueger's codebook. docs/what-if.md says what each one means."""

# In the order of the file's columns.
FIELDS = """
    SHEET CHAIN CO_OWNED STATE SOUTHJ CENTRALJ NORTHJ PA1 PA2 SHORE
    NCALLS EMPFT EMPPT NMGRS WAGE_ST INCTIME FIRSTINC BONUS PCTAFF MEALS OPEN HRSOPEN PSODA PFRY PENTREE
    NREGS NREGS11 TYPE2 STATUS2 DATE2 NCALLS2 EMPFT2 EMPPT2 NMGRS2 WAGE_ST2 INCTIME2 FIRSTIN2 SPECIAL2
    MEALS2 OPEN2R HRSOPEN2 PSODA2 PFRY2 PENTREE2 NREGS2 NREGS112
"""
NAMES = FIELDS.split()
AFTER_THE_LAW = NAMES[NAMES.index("TYPE2") :]
# For each question that both waves asked, the second wave's field.
SECOND_WAVE = {name: f"{name}2" for name in NAMES if f"{name}2" in NAMES} | {"FIRSTINC": "FIRSTIN2", "OPEN": "OPEN2R"}
CATEGORIES = ("CHAIN", "MEALS")  # their numbers are labels, and no quantities
MISSING = "."
# We infer that a blank here means no call-back: the field has no zeros and 249 blanks, where NCALLS has 208 zeros.
BLANK_FOR_ZERO = ("NCALLS2",)

Restaurant = dict[str, float | None]


def restaurants(text: str) -> list[Restaurant]:
    """The lines of public.dat, with None for a missing answer. This needs no numerical library."""
    lines = (line.split() for line in text.splitlines() if line.strip())
    values = ([None if each == MISSING else float(each) for each in line] for line in lines)
    rows = [dict(zip(NAMES, row, strict=True)) for row in values]
    return [row | {name: row[name] or 0.0 for name in BLANK_FOR_ZERO} for row in rows]
