"""A study's conditions and controls, as the model takes them, now or at an earlier reading."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from spdshift.core.arrays import Floats, Ints
from spdshift.core.conditions import Condition
from spdshift.core.errors import Gravity, InputError, warn
from spdshift.forecast import priors
from spdshift.forecast.history import History, history_of, with_peaks
from spdshift.forecast.model import Assumptions, Fit, Sample, fit_study
from spdshift.forecast.readings import Readings
from spdshift.forecast.settings import Settings
from spdshift.forecast.spectral_signature import band_levels

_MOST_HORIZON = 100  # test lengths


@dataclass(frozen=True)
class Study:
    """The keys are positions in `conditions`; a condition with too few readings has none."""

    conditions: list[Condition]
    histories: dict[int, History]
    controls: Sample | None
    given: Assumptions

    def fit(self) -> dict[int, Fit]:
        if not self.histories:
            return {}
        conditions = [self.conditions[index] for index in self.histories]
        samples = [
            Sample(h.hours, h.readings.values, h.bands, h.mean_spectra)
            for h in self.histories.values()
        ]
        fits = fit_study(conditions, samples, self.controls, self.given)
        return dict(zip(self.histories, fits, strict=True))

    def until(self, hours: dict[int, float]) -> Study:
        """As it stood when each condition had reached its `hours`, without those too young."""
        cut = {index: self.histories[index].until(end) for index, end in hours.items()}
        histories = {index: history for index, history in cut.items() if history is not None}
        end = max((history.hours[-1] for history in histories.values()), default=0.0)
        controls = self.controls and _usable(self.controls, end * (1 + priors.SAME_DAY))
        return replace(self, histories=histories, controls=controls)

    def with_peaks(
        self, spectra: xr.DataArray | None, settings: Settings
    ) -> tuple[Study, dict[int, xr.Dataset]]:
        """With each condition's peaks tracked, and their fits; as it was without spectra."""
        if spectra is None:
            return self, {}
        both = {i: with_peaks(history, spectra, settings) for i, history in self.histories.items()}
        histories = {index: history for index, (history, _) in both.items()}
        return replace(self, histories=histories), {i: fits for i, (_, fits) in both.items()}

    @property
    def drift_basis(self) -> str:
        return "controls" if self.controls else "none" if self.given.drift is None else "stated"


def color_study(
    readings: Readings, conditions: list[Condition], controls: Readings | None, settings: Settings
) -> Study:
    unsigned = readings.values.shape[-1] == 1
    given = Assumptions(priors.CHROMATICITY, settings.drift, settings.conditions_apart, unsigned)
    return study_of(readings, conditions, controls, given, settings.baseline)


def study_of(
    readings: Readings,
    conditions: list[Condition],
    controls: Readings | None,
    given: Assumptions,
    baseline: float | None,
) -> Study:
    """A condition with too few readings is named and left blank, unless there is no other."""
    histories, faults = {}, []
    for index, condition in enumerate(conditions):
        try:
            histories[index] = history_of(readings, condition, baseline, unsigned=given.unsigned)
        except InputError as error:
            faults.append(f"{condition.label}: {error}.")
    if not histories:
        raise InputError(faults[0])
    for fault in faults:
        warn(f"No forecast for {fault}", Gravity.UNDERMINES)
    study = Study(conditions, histories, None, given)
    return study if controls is None else _with_controls(study, controls)


def _with_controls(study: Study, readings: Readings) -> Study:
    end = max(history.hours[-1] for history in study.histories.values())
    controls = _usable(Sample(readings.hours, readings.values), np.inf)
    if controls is None:
        warn("No control unit was read twice, so drift is not corrected.", Gravity.UNDERMINES)
        return study
    if study.given.unsigned:
        drift = max(float(np.nanmax(np.nanmean(controls.values, 0))), study.given.drift or 0.0)
        warn(
            f"The controls moved by {drift:.4f}, but Δu'v' alone does not say which way. That is "
            "taken as the doubt about the drift; give u' and v' to have it corrected."
        )
        return replace(study, given=replace(study.given, drift=drift))
    if controls.hours[-1] < 0.9 * end:
        warn(
            f"The controls were last read at {controls.hours[-1]:g} h, so the drift after that is "
            "inferred.",
            Gravity.UNDERMINES,
        )
    if readings.spectra is not None:
        spectra = np.where(readings.read[..., None], readings.spectra.values, np.nan)
        lit = readings.read.any(1)
        bands = band_levels(spectra[lit], readings.spectra["wavelength"].values.astype(float))
        controls = _usable(Sample(readings.hours, readings.values[lit], bands), np.inf)
    return replace(study, controls=controls)


def _usable(controls: Sample, until: float) -> Sample | None:
    """The controls that were read twice by then."""
    read = np.isfinite(controls.values[..., 0]) & (controls.hours <= until)
    if not (units := read.sum(1) > 1).any():
        return None
    cells = np.ix_(units, times := read[units].any(0))
    bands = None if controls.bands is None else controls.bands[cells]
    return Sample(controls.hours[times], controls.values[cells], bands)


def corrected(history: History, fit: Fit) -> History:
    """Without the drift that the controls show, and without recalibrations."""
    if not fit.correction.values.any():
        return history
    values = history.readings.values - fit.correction.at(history.hours)
    return replace(history, readings=replace(history.readings, values=values))


def horizon_of(history: History, settings: Settings) -> float:
    duration, asked = float(history.hours[-1]), settings.horizon
    if asked is not None and asked < duration:
        raise InputError(
            f"The horizon of {asked:g} h lies inside the test of {duration:g} h. Set it "
            "later, or leave out the later readings with `until`."
        )
    if asked is not None and asked > _MOST_HORIZON * duration:
        raise InputError(
            f"The horizon of {asked:g} h is over {_MOST_HORIZON} times the test of {duration:g} h, "
            f"which says nothing of such times. Set it to {_MOST_HORIZON * duration:g} h or less."
        )
    return asked or priors.HORIZON_MULTIPLE * duration


def search_hours(history: History, horizon: float) -> Floats:
    """The hours on which a crossing is looked for. They do not depend on what else is asked."""
    first, last = history.hours[[0, -1]]
    usual = min(horizon, priors.HORIZON_MULTIPLE * last)
    farther = np.geomspace(usual, horizon, 1 + int(np.ceil(12 * np.log(horizon / usual))))
    return np.unique([*np.linspace(first, last, 13), *np.linspace(last, usual, 31), *farther[1:]])


def forecast_hours(study: Study, settings: Settings) -> Floats:
    """The hours of the result: those asked for, or else a grid up to the longest horizon."""
    horizons = {index: horizon_of(each, settings) for index, each in study.histories.items()}
    if settings.at is None:
        longest = max(study.histories.values(), key=lambda history: float(history.hours[-1]))
        ends = [(study.histories[index].hours[-1], horizon) for index, horizon in horizons.items()]
        return np.union1d(search_hours(longest, max(horizons.values())), ends)
    for index, horizon in horizons.items():
        if max(settings.at) > horizon:
            warn(
                f"{study.conditions[index].label}: {max(settings.at):g} h lies past the horizon of "
                f"{horizon:g} h. The test does not support a forecast that far."
            )
    return np.array(settings.at)


@dataclass(frozen=True)
class Grid:
    """The hours that one condition is forecast at."""

    horizon: float
    hours: Floats
    search: Ints  # positions in `hours` of `search_hours`
    shown: Ints  # positions along the result's hours
    steps: Ints  # the same, as positions in `hours`


def grid_of(history: History, wanted: Floats, settings: Settings) -> Grid:
    """Past the horizon, only hours that were asked for by name are forecast."""
    horizon = horizon_of(history, settings)
    shown = np.flatnonzero((wanted <= horizon) | (settings.at is not None))
    searched = search_hours(history, horizon)
    hours = np.union1d(searched, wanted[shown])
    return Grid(
        horizon, hours, hours.searchsorted(searched), shown, hours.searchsorted(wanted[shown])
    )
