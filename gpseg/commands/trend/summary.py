"""What ``trend`` found, in an analyst's words."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from gpseg.base.text import shorten
from gpseg.io.tables.series import Key, Reading
from gpseg.io.tables.trend import cell
from gpseg.measurements.series import UNITS_S, Segment, Series, Trend

_MOST_PRINTED = 30  # segments, or series
_MOST_EACH = 3  # changes, for each of several series
_CLEAR = 2  # standard errors, for a step or a change of slope to be named


def summarise(trends: Mapping[Key, Trend], reading: Reading) -> str:
    """The verdict on the first line, and then what was read, the changes and the lines."""
    read = _what_was_read(trends, reading)
    if not reading.by_names:
        trend = trends[()]
        changes = _changes(trend, reading.series[()], _MOST_PRINTED)
        return "\n".join([_verdict(trend), *read, *_remarks(trend), *changes, *_model(trend)])
    changed = sum(len(trend.segments) > 1 for trend in trends.values())
    lines = [f"{len(trends)} series by {', '.join(map(repr, reading.by_names))}; {changed} changed"]
    lines += read
    for key, trend in list(trends.items())[:_MOST_PRINTED]:
        lines.append(f"{', '.join(repr(shorten(label)) for label in key)}: {_verdict(trend)}")
        changes = _changes(trend, reading.series[key], _MOST_EACH)
        lines += [f"  {line}" for line in (*_remarks(trend), *changes)]
    return "\n".join(lines + _more(len(trends) - _MOST_PRINTED))


def _verdict(trend: Trend) -> str:
    changes = len(trend.segments) - 1
    return (
        f"{changes or 'no'} change{'s' * (changes > 1)}; "
        f"P(no change) = {trend.no_change_probability:.2g}"
    ) + "".join(f"; but {caveat}" for caveat in trend.caveats)


def _what_was_read(trends: Mapping[Key, Trend], reading: Reading) -> list[str]:
    counts = {
        "values": sum(len(series.values) for series in reading.series.values()),
        "missing": sum(series.missing for series in reading.series.values()),
        "left out as outliers": sum(int(trend.is_outlier.sum()) for trend in trends.values()),
    }
    counted = ", ".join(f"{count} {what}" for what, count in counts.items() if count)
    zone = ", shown in UTC" if reading.is_utc else ""
    lines = [f"read {reading.value_name!r} against {reading.time_name!r}{zone}: {counted}"]
    if reading.others:
        lines.append(f"--value can choose {shorten(', '.join(map(repr, reading.others)), 70)}")
    return lines


def _remarks(trend: Trend) -> list[str]:
    """The cycles, and how the noise was treated."""
    if trend.cycle is None:
        return list(trend.remarks)
    lengths = " and ".join(_length(period, trend.time_unit) for period in trend.periods)
    cycles = f"a cycle of {lengths}" if len(trend.periods) == 1 else f"cycles of {lengths}"
    swing = f"{np.ptp(trend.cycle):.3g} from trough to peak"
    return [f"allowed for {cycles}, {swing}; --period 0 fits none", *trend.remarks]


def _length(period: float, time_unit: str | None) -> str:
    if time_unit is None:
        return f"{period:.4g}"
    seconds = period * UNITS_S[time_unit]
    unit = next((unit for unit, length in UNITS_S.items() if seconds > 0.99 * length), "second")
    count = f"{seconds / UNITS_S[unit]:.3g}"
    return f"{count} {unit}{'s' * (count != '1')}"


def _changes(trend: Trend, series: Series, most: int) -> list[str]:
    """A line for each of the first ``most`` changes."""
    elapsed = dict(zip(series.labels(), series.elapsed()[0].tolist(), strict=True))
    lines = []
    for before, after in pairwise(trend.segments[: most + 1]):
        # How far the new line lies above the old, at each end of the interval for the change.
        gaps = [
            (after.step or 0) + (after.slope_change or 0) * (elapsed[end] - elapsed[after.start])
            for end in (after.earliest, after.latest)
        ]
        lines.append(_change(before, after, trend.time_unit, do_meet=gaps[0] * gaps[1] <= 0))
    return lines + _more(len(trend.segments) - 1 - most)


def _change(before: Segment, after: Segment, time_unit: str | None, do_meet: bool) -> str:
    """A change's time and interval, and whichever of its step and its turn stands out.

    If the two lines meet within the interval, the step may be only a turn that is dated wrongly.
    """
    step, step_error = after.step or 0, after.step_error or 0
    step_score = 0 if do_meet else abs(step) / (step_error + 1e-300)
    turn_score = abs(after.slope_change or 0) / ((after.slope_change_error or 0) + 1e-300)
    parts = []
    if step_score > min(_CLEAR, turn_score):
        parts.append(f"steps {'up' if step > 0 else 'down'} by {abs(step):.4g} ± {step_error:.2g}")
    if turn_score >= min(_CLEAR, step_score):
        per = time_unit or "unit of time"
        parts.append(f"slope goes from {before.slope:.3g} to {after.slope:.3g} per {per}")
    span = f"{cell(after.earliest, 12)} to {cell(after.latest, 12)}"
    return f"{cell(after.start, 12)} (95 % interval {span}): {', and '.join(parts)}"


def _model(trend: Trend) -> list[str]:
    """The table of lines, and the parameters."""
    rows = [("start", "end", "level", f"slope per {trend.time_unit or 'unit of time'}")]
    for s in trend.segments[:_MOST_PRINTED]:
        level = f"{s.level:.6g} ± {s.level_error:.2g}"
        slope = f"{s.slope:.4g} ± {s.slope_error:.2g}"
        rows.append((cell(s.start, 12), cell(s.end, 12), level, slope))
    deviation = (trend.sigma2 * (1 - trend.gamma) / (1 + trend.gamma)) ** 0.5
    noise = f"noise: standard deviation {deviation:.3g}, autocorrelation {trend.gamma:.2f}"
    lines = [*_aligned(rows), *_more(len(trend.segments) - _MOST_PRINTED), noise]
    if trend.resolution is not None and trend.values.min() < trend.values.max():
        lines.append(f"changes were judged against a resolution of {trend.resolution:.2g}")
    return lines


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _more(hidden: int) -> list[str]:
    return [f"and {hidden} more"] if hidden > 0 else []
