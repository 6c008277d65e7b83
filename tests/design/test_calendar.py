"""One design gives one result, however its periods and its treatment are written."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from panels import effect, many, panel, two

import otdid


def design(periods, cohorts, seed=0):
    """Periods and cohorts count from 1, and the cohort 0 is never treated."""
    rows = [(unit, period, cohort) for unit, cohort in enumerate(cohorts * 3) for period in periods]
    frame = pd.DataFrame(rows, columns=["id", "t", "g"])
    return frame.assign(y=np.random.default_rng(seed).normal(size=len(frame)))


def study(frame, **options):
    return otdid.event_study(frame, "y", "g", "t", **{"unit": "id", "methods": "did", "draws": 0} | options)


ANSWERS = {}  # on the plain designs, which many spellings share


def assert_same(frame, plain, **options):
    question = plain.to_csv(), repr(options)
    if question not in ANSWERS:
        ANSWERS[question] = study(plain, **options).effects
    assert_frame_equal(study(frame.sample(frac=1, random_state=0), **options).effects, ANSWERS[question])


def spelt(frame, period, adoption=None):
    return frame.assign(t=frame["t"].map(period), g=[(adoption or period)(k) if k else None for k in frame["g"]])


def of(kind, form):
    """The k-th period of a kind, written by `form`. They run over the turn of a year."""
    return lambda k: form(pd.Period("2019-12-28", kind) + k - 3)


def start(period):
    return period.start_time


def end(period):
    return period.end_time.normalize()


def second_day(period):
    return period.start_time + pd.Timedelta(days=1)


def formatted(text):
    return lambda period: period.strftime(text)


KINDS = ["Y", "Q", "M", "W", "D"]
FORMS = {"type": lambda period: period, "text": str, "start": start, "end": end, "instant": lambda p: p.end_time}
FORMS |= {"date": lambda p: start(p).date(), "zoned": lambda p: start(p).tz_localize("Europe/Paris")}
FORMS |= {"digits": lambda p: int(f"{start(p):%Y%m%d}"), "stata text": lambda p: f"{end(p):%d%b%Y}"}
SPELLINGS = {f"{kind} {name}": of(kind, form) for kind in KINDS for name, form in FORMS.items()}
SPELLINGS |= {text: of("M", formatted(text)) for text in ("%Y%m", "%Ym%m", "%b %Y", "%m/%Y", "%m.%Y")}
SPELLINGS |= {text: of("Q", formatted(text)) for text in ("%Y%q", "%Y0%q", "Q%q %Y", "%Y-Q%q", "FY%YQ%q")}
SPELLINGS |= {text: of("Y", formatted(text)) for text in ("FY%Y", "%Y12", "%YQ3", "%Y-06-30", "%Y-07-01", "%Y-03-15")}
SPELLINGS |= {
    "seasons": lambda k: f"{1995 + k}/{(96 + k) % 100:02}",
    "half-years": lambda k: f"{2018 + k // 2}h{k % 2 + 1}",
    "waves": lambda k: f"wave {k + 5}",
    "weeks": lambda k: f"{2019 + (k + 48) // 52}w{(k + 48) % 52 + 1}",
    "ISO weeks": lambda k: f"{pd.Timestamp('2020-12-21') + pd.Timedelta(weeks=k):%G%V}",
    "hours": lambda k: pd.Timestamp("2020-01-01 20:00") + pd.Timedelta(hours=k),
    "seconds since 1970": lambda k: 1_600_000_000 + k * 10,
    "a survey's dates": lambda k: pd.Timestamp(2000 + k, 3 + k % 3, 5 + k),
}


def random_design(seed):
    """With gaps, in which a cohort may adopt too."""
    rng = np.random.default_rng(seed)
    periods = np.delete(np.arange(1, 13), rng.choice(np.arange(4, 11), seed % 3, replace=False))
    return design(periods.tolist(), [0, *rng.choice(np.arange(2, 13), 3, replace=False).tolist()], seed)


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_result_of_plain_numbers(name):
    for seed in (0, 2):
        plain = random_design(seed)
        assert_same(spelt(plain, SPELLINGS[name]), plain)


@pytest.mark.parametrize("kind", ["Y", "Q", "M", "W"])
@pytest.mark.parametrize("form", ["type", "text", "start", "end"])
@pytest.mark.parametrize("day", [start, second_day, end])
def test_an_adoption_inside_a_period_makes_that_period_treated(kind, form, day):
    plain = random_design(1)
    assert_same(spelt(plain, of(kind, FORMS[form]), of(kind, day)), plain)


@pytest.mark.parametrize(
    ("period", "adoption"),
    [
        (lambda k: 2000 + k, lambda k: f"{2000 + k}-09-15"),
        (lambda k: 2000 + k, lambda k: 2000.5 + k),
        (lambda k: f"{2000 + k}-06-30", lambda k: 2000 + k),
        (lambda k: f"{2000 + k}-06-30", lambda k: f"{1999 + k}-09-15"),
        (of("Q", str), of("Q", lambda p: f"{start(p):%Ym%m}")),
        (of("Q-MAR", FORMS["type"]), of("Q-MAR", second_day)),
    ],
    ids=["years, dates", "years, fractions", "dates, years", "fiscal years", "quarters, months", "fiscal quarters"],
)
def test_periods_and_adoptions_in_different_forms(period, adoption):
    plain = random_design(1)
    assert_same(spelt(plain, period, adoption), plain)


@pytest.mark.parametrize(("form", "kind"), [("tm", "M"), ("tq", "Q"), ("td", "D"), ("tw", "W"), ("ty", "Y")])
def test_statas_types_with_zero_for_never(tmp_path, form, kind):
    plain = random_design(2)
    date = of(kind, start)
    if form == "tw":
        date = lambda k: pd.Timestamp(2019 + (k + 48) // 52, 1, 1) + pd.Timedelta(weeks=(k + 48) % 52)  # noqa: E731
    frame = spelt(plain, date).fillna({"g": pd.Timestamp(1960, 1, 1)})
    frame.to_stata(tmp_path / "a.dta", convert_dates={"t": form, "g": form}, write_index=False)
    found = study(otdid.read_table(tmp_path / "a.dta"))
    assert_frame_equal(found.effects, study(plain).effects)
    assert "1960-01-01 is read as never treated" in str(found)


@pytest.mark.parametrize("periods", [[0, 6, 12, 48], [1, 2, 40, 200], [1950, 1990, 2000, 2001]])
def test_uneven_numbers_keep_their_distances(periods):
    found = study(design(periods, [0, periods[2]])).effects["event_time"]
    assert found.tolist() == [periods[k] - periods[2] for k in (0, 2, 3)]


def test_months_as_rounded_fractions_of_a_year_pool_their_cohorts():
    plain = design(range(1, 15), [0, 4, 9])
    found = study(spelt(plain, lambda k: round(2019 + k / 12, 4))).effects
    np.testing.assert_allclose(found["estimate"], study(plain).effects["estimate"])


@pytest.mark.parametrize(
    ("period", "adoption", "cause"),
    [
        (of("M", str), of("M", formatted("%Y")), "An adoption in years does not say in which of the months"),
        (lambda k: f"{2000 + k}-03-15", lambda k: f"{2000 + k}-09-01", "do not show where each begins"),
        (lambda k: f"{2000 + k}-07-01", lambda k: f"{2000 + k}-02-01", "do not show where each begins"),
        (lambda k: f"FY{2000 + k}", lambda k: f"{2000 + k}-02-01", "is not certain"),
        (lambda k: f"{k:02}/{7 - k:02}/2020", None, "Day and month could be read either way"),
        (lambda k: (95 + k) % 100 + (k > 4), None, "is not certain"),
        (of("M", lambda p: int(p.strftime("%m%y"))), None, "is not certain"),
        (of("M", lambda p: int(p.strftime("%m%Y"))), None, "is not certain"),
    ],
)
def test_an_ambiguous_clock_is_refused(period, adoption, cause):
    with pytest.raises(otdid.InputError, match=cause):
        study(spelt(design(range(1, 7), [0, 4]), period, adoption))


def test_a_wave_with_no_outcomes_is_as_if_absent():
    frame = design(range(1, 8), [0, 3, 5])
    assert_same(frame.assign(y=frame["y"].mask(frame["t"] == 2)), frame.query("t != 2"))


@pytest.mark.parametrize("name", ["Y text", "%Y%m", "M start"])
@pytest.mark.parametrize("never", [0, np.inf, "never", -1, -99, 9999, 2100, 999999])
def test_ways_to_say_never(name, never):
    plain = random_design(0)
    frame = spelt(plain, SPELLINGS[name])
    assert_same(frame.assign(g=frame["g"].astype(object).where(plain["g"] > 0, never)), plain)


def test_an_early_adoption_is_no_code_for_never():
    found = study(design(range(1, 6), [0, -2, -1, 3]))
    assert found.dropped["reason"].value_counts().to_dict() == {"treated from the first period on": 30}


@pytest.mark.parametrize("never", [np.nan, np.inf, -1])
def test_zero_is_the_first_period_if_another_mark_means_never(never):
    plain = design(range(1, 6), [0, 1, 3])
    frame = plain.assign(t=plain["t"] - 1, g=(plain["g"] - 1).where(plain["g"] > 0, never))
    assert_same(frame, plain)
    assert "0 is read as treated from period 0" in str(study(frame))


@pytest.mark.parametrize("blanks", [[], [0]], ids=["the only mark", "one cell blank"])
def test_zero_means_never_with_a_note_though_the_periods_start_at_zero(blanks):
    plain = design(range(1, 6), [0, 3])
    frame = plain.assign(t=plain["t"] - 1, g=(plain["g"] - 1).clip(0).mask(plain.index.isin(blanks)))
    assert_same(frame, plain)
    assert "0 is read as never treated" in str(study(frame))


CODINGS = {
    "0/1": lambda frame, on: 1 * on,
    "booleans": lambda frame, on: on,
    "words": lambda frame, on: on.map({True: "Yes", False: "No"}),
    "1 or blank": lambda frame, on: (1 * on).where(on),
    "a date or blank": lambda frame, on: frame["g"].where(on),
    "a date or 0": lambda frame, on: frame["g"] * on,
}


@pytest.mark.parametrize("coding", CODINGS)
@pytest.mark.parametrize("who", [{}, {"unit": None, "cluster": "id"}], ids=["panel", "clusters"])
def test_ways_to_code_the_treatment(coding, who):
    plain = design(range(1, 8), [0, 1, 3, 5])
    frame = plain.assign(g=CODINGS[coding](plain, (plain["g"] > 0) & (plain["t"] >= plain["g"])))
    assert_same(frame, plain, **who)
    assert "each one's cohort is" in study(frame, **who).notes[0]


@pytest.mark.parametrize("coding", CODINGS)
def test_a_treatment_that_switches_off_is_refused(coding):
    frame = design(range(1, 8), [0, 3])
    on = (frame["g"] > 0) & (frame["t"] >= 3) & ~((frame["id"] == 3) & (frame["t"] >= 6))
    with pytest.raises(otdid.InputError, match="unit '3' adopts in 3 but is untreated in 6"):
        study(frame.assign(g=CODINGS[coding](frame, on)))


def test_a_unit_whose_dummy_is_missing_just_before_it_is_1_has_no_base():
    plain = design(range(1, 8), [0, 3, 4])
    dummy = (1 * ((plain["g"] > 0) & (plain["t"] >= plain["g"]))).mask((plain["id"] == 1) & (plain["t"] == 3))
    assert study(plain.assign(g=dummy)).cohorts.groupby("cohort")["treated"].max().to_dict() == {3: 2, 4: 3}


def test_a_dummy_for_the_treated_group_is_not_taken_for_a_period_in_silence():
    frame = design(range(5), [0, 1])
    assert "1 is read as an adoption in period 1" in str(study(frame))


@pytest.mark.parametrize("coding", CODINGS)
def test_a_column_that_is_set_only_while_treated_asks_for_the_unit(coding):
    frame = design(range(1, 8), [0, 3, 5])
    frame["g"] = CODINGS[coding](frame, (frame["g"] > 0) & (frame["t"] >= frame["g"]))
    with pytest.raises(otdid.InputError, match="the unit or the cluster column"):
        study(frame, unit=None)


def test_an_infinite_identifier_is_not_called_too_long():
    frame = design(range(1, 8), [0, 3])
    with pytest.raises(otdid.InputError, match="'id' is infinite on row 14"):
        study(frame.assign(id=frame["id"].replace(2, np.inf)))


@pytest.mark.parametrize(
    "codes",
    [
        ["9798", "9899", "9900", "0001", "0102", "0203"],
        [9798, 9899, 9900, 1, 102, 203],
        ["97/98", "98/99", "99/00", "00/01", "01/02", "02/03"],
        ["FY9798", "FY9899", "FY9900", "FY0001", "FY0102", "FY0203"],
        [1718, 1819, 1920, 2021, 2122, 2223],
        [199798, 199899, 199900, 200001, 200102, 200203],
        [200607, 200708, 200809, 200910, 201011, 201112],
        [201415, 201516, 201617, 201718, 201819, 201920],
        [20142015, 20152016, 20162017, 20172018, 20182019, 20192020],
    ],
    ids=lambda codes: str(codes[0]),
)
def test_school_years_count_as_years(codes):
    frame = panel([0, 2, 3], range(6)).eval("y = y + t * on")
    written = frame.assign(t=np.take(codes, frame["t"]), cohort=[codes[k] if k else None for k in frame["cohort"]])
    found, expected = (many(each, window=(-2, 2)).effects for each in (written, frame))
    assert_frame_equal(found, expected)


def test_two_school_years_across_2000_are_in_order():
    frame = panel([0, 2], [1, 2])
    assert effect(two(frame.assign(t=np.where(frame["t"] == 1, "9900", "0001")))) == pytest.approx(2)


def test_a_calendar_year_has_no_certain_place_among_school_years():
    with pytest.raises(otdid.InputError, match="look like school years"):
        many(panel([0, 2016], [201415, 201516, 201617]))
