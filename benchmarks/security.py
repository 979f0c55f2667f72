"""AC dispatch and calibration."""

from tempfile import TemporaryDirectory

from .commands import timed
from .report import RUNS, Options, Report, median, seconds_to_finish, times_as_long

LIMIT_S = 3600


def run(options: Options, report: Report) -> None:
    report.say(
        "Whole commands on `ieee39`, with all prices and the report. Calibrating uses two cores."
    )
    case = "three_bus --set time.intervals=1" if options.quick else "ieee39"
    with TemporaryDirectory() as folder:
        days = [f"run {case} --set network.model={model}".split() for model in ("soc", "ac")]
        pairs = [
            [timed([*words, "--out", f"{folder}/day"]) for words in days]
            for _ in range(1 if options.quick else RUNS)
        ]
        relaxed, exact = map(median, zip(*pairs, strict=True))
        report.measured({"Command": "`run`, on `soc`"}, relaxed)
        report.measured({"Command": "`run`, on `ac`"}, exact)
        report.target("`ac` over `soc`", times_as_long(exact, relaxed), at_most=3)
        if not options.quick:
            words = ["calibrate", case, "--workers", "2", "--out", f"{folder}/calibration"]
            report.measured({"Command": "`calibrate`"}, found := timed(words, stop_after=LIMIT_S))
            report.target("`calibrate`: minutes", seconds_to_finish(found) / 60, at_most=20)
