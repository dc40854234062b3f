"""Every tuned number of the forecast, with its reason. docs/model.md has the equations.

Age is hours over the length of a condition's test. "Size" is the range of a series over the test.
Color and flux share everything here but their `Scale`. The fineness of a grid is no belief, and
stands beside the code that uses it.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Scale:
    """What is small and what is impossible for a quantity, in its own units."""

    least_error: float  # of a day's calibration, in the best of labs
    least_change: float  # of a mechanism worth the name, over the test
    most_change: float  # runaway laws stop here
    usual_drift: float  # of an instrument over a test, before the controls are looked at
    falls: bool  # whether wear-out lowers it; if not, it carries on the way it was going


# Tables print u'v' to 0.0001, and a seventh of the limit of 0.007 is a poor instrument's drift.
CHROMATICITY = Scale(
    least_error=2e-5, least_change=4e-4, most_change=0.1, usual_drift=1e-3, falls=False
)
# Tables print maintenance to 0.1 %, and a sphere repeats to about 1 % over a year.
LOG_FLUX = Scale(
    least_error=3e-4, least_change=1e-2, most_change=10.0, usual_drift=1e-2, falls=True
)

# --- What is reported
BAND = (0.05, 0.95)
DRAWS = 400  # leaves 20 draws beyond each edge of a band
HORIZON_MULTIPLE = 6  # TM-21's limit on a projection, in test lengths

# --- Days
SAME_DAY = 0.008  # of the test's length: 48 h in 6000 h, as TM-21 allows a reading
MOST_DAYS = 20  # closer readings do not have independent errors


# --- Time laws
@dataclass(frozen=True)
class Family:
    """Laws of one formula in time_laws.py, with parameters log-uniform over `ranges`."""

    formula: str
    behavior: str  # empty where it depends on the parameters
    weight: float  # prior, relative to the other families
    count: int  # enough for neighbors to differ by about LAW_TOLERANCE
    ranges: tuple[tuple[float, float], ...] = ()


FAMILIES = (
    Family("still", "none", 20, 1),
    # A reaction with plenty left to consume, and TM-21's law for the logarithm of flux.
    Family("steady", "steady", 30, 1),
    # Diffusion gives a power of 1/2, and damage that feeds on itself one above 1.
    Family("power", "slowing", 16, 80, ((0.2, 0.95),)),
    Family("power", "accelerating", 14, 70, ((1.05, 2.4),)),
    # A first-order reaction that uses up what it feeds on.
    Family("relaxation", "settling", 14, 120, ((0.05, 5.0),)),
    # Damage in proportion to that done so far: the published method's law, when it speeds up.
    Family("runaway", "accelerating", 3, 80, ((0.5, 3.0),)),
    # A power law that is overtaken by wear-out. It shows only faintly during the test.
    Family("wear_out", "", 12, 500, ((0.4, 1.1), (1.8, 8.0), (2.0, 3.0))),
    # A stabilizer or a barrier that holds for a time, after which the rate is another.
    Family("onset", "incubation", 10, 500, ((0.15, 1.1), (0.02, 0.3), (0.003, 0.6))),
    # Nucleation and growth, which give an S-curve. A slower drift may outlast it.
    Family("logistic", "incubation", 14, 700, ((0.15, 2.0), (0.7, 6.0), (0.02, 2.0))),
    # A power law that starts only once a barrier has given way.
    Family("delayed", "incubation", 5, 300, ((0.1, 0.8), (0.5, 1.8))),
    # Room for the shapes that none of the named laws fits.
    Family("broken_power", "", 45, 1200, ((1.3, 4), (1, 3.2), (0.1, 3), (1, 3))),
)
LAW_TOLERANCE = 0.002  # no law is exact: a series may stray from it by this share of its size
AMPLITUDE_SPREAD = 2.0  # in sizes: a burn-in may hide half of the main mechanism's change
ERROR_LEVELS = 5  # of a condition's own day error, from the least to half the size

# --- What a condition does besides its law
# Burn-in: a relaxation in any direction that is mostly over by the middle of the test.
BURN_IN_AGES = (0.02, 0.6)
BURN_IN_CHANCE = 0.5  # most real packages settle in their first 1000 h
BURN_IN_SPREAD = 1.0  # in sizes
# Wander: random walks in slope and in level. Each row is a chance, and the standard deviations
# in sizes after one test length. Simulated curves take the first; measured LM-80 means the others.
WANDER = ((0.5, 0.0, 0.0), (0.3, 0.15, 0.04), (0.2, 0.5, 0.15))
WANDER_MEMORY = 2.0  # test lengths over which a change of slope fades
# After the test any course may change, however smooth it was: by a walk in slope of this many
# sizes, and, with the chance below, by a wear-out that has left no trace yet.
LATER_WANDER = 0.06
LATER_WANDER_GROWTH = 1.7  # over that in the test, where the choice of a law hides much of it
WEAR_OUT_CHANCE = 0.12
WEAR_OUT_AGES = (1.0, 3.0)  # its start, in the harshest test that shares the law
WEAR_OUT_RATES = (0.15, 1.5)  # of the latest rate
LEAST_LATE_RATE = 0.45  # in sizes per test length: a course at rest can wear out too
# Damage that is already speeding up may feed on itself, and early on an exponential passes for a
# mild power. So the rates grow by this power of the latest rate over the mean, up to this ratio.
FEEDBACK = (4.0, 1.3)
SPEEDING_UP = 1.2  # from this ratio on, a warning says that even so the bound may be too long
# Less often the main mechanism runs out of what it feeds on, within this many test lengths.
EXHAUSTION_CHANCE = 0.07
EXHAUSTION_AGES = (0.7, 4.0)
ACROSS = 0.3  # the least size across the color's way, over that along it: paths do curve

# --- Acceleration. Each pair is a median and a standard deviation.
ACTIVATION_ENERGY = (0.45, 0.55)  # eV, and of its logarithm: most reactions in a package
ATHERMAL = 0.1  # the chance of an energy spread evenly down to 0, as for damage by light
CURRENT_EXPONENT = (1.0, 0.7)  # damage by light or carriers goes about as the current
HUMIDITY_EXPONENT = (1.5, 1.0)  # from none for a sealed package to about 3 for corrosion
DRIEST = 5.0  # % RH: a power of humidity means nothing near 0
PACE_SCATTER = 0.15  # of a condition's log pace about the model: a junction 3 °C off at 0.5 eV
AMPLITUDE_SCATTER = (0.1, 0.04)  # along and across: the luck of ten units, and of their tint
# The chances that the harshest condition sets the shared law, that it departs and the next
# harshest sets it, and that all are on their own. Overstress often brings a new mechanism.
LEADS = (0.6, 0.2, 0.2)
FOLLOWS = 0.85  # the chance that any other condition keeps to a shared law

# Heat can also cure or exhaust what a milder test goes on with. So where the shared law slows, this
# share of a follower's draws keep its own law: no bound rests on a slowing that it has not shown.
UNSHOWN_SLOWING = 0.25
SLOWING = 0.55  # a law slows if it has gone this far by the middle of the leader's test
# Below the tested stresses a mechanism with less energy may take the lead. With this chance only a
# share of the acceleration holds there, from this much up.
BENT_ARRHENIUS = (0.25, 0.1)
SEPARABLE = 0.2  # stresses that vary apart by less than this share vary together

# --- The instrument
DRIFT_WALK = 0.2  # the share of the drift's variance that is a random walk; the rest is steady
STEP_ODDS = 5.0  # for a recalibration: aging is seldom equal under unequal stress, so few err
LONE_STEP_ODDS = 100.0  # where no other condition or control can bear it out
# A jump that is over by the second reading may be a fault of the first and no burn-in. This is the
# chance, and the share of the burn-in that must be over by then.
FIRST_READING_FAULT = (0.12, 0.85)
SMOOTH_WANDER = 0.7  # in sizes: the slope's walk that tells a condition's aging from day errors

# --- Units
RATE_SPREAD = (0.2, 0.9)  # the median relative spread of rates, and the spread of its logarithm
RATE_SPREADS = (0.02, 0.05, 0.1, 0.16, 0.25, 0.4, 0.7, 1.5)
BURN_IN_SHARE = 0.7  # of that spread, by which a unit's burn-in differs besides
# A unit's own walk in slope, in units of a reading's noise, and the chance of each level.
UNIT_WANDER = ((0.01, 0.8), (3.0, 0.08), (10.0, 0.06), (35.0, 0.04), (150.0, 0.02))

# --- Break-away
LEAST_GROUP = 4  # units: among fewer, there is no telling which is the odd one
BREAKAWAY_MISFIT = 14.0  # times the middle unit's squared misfit: far beyond noise and usual spread
KINKED = 0.7  # of that misfit, which one kink or jump must explain: a spike leaves more
JUMP_GAIN = 10.0  # in chi-square, by which a jump must beat a kink, since it is the milder verdict
ONSET_SHAPES = (2.0, 3.0, 4.0, 6.0)  # Weibull: cracking and delamination are wear-out
ONSET_AGES = (0.3, 10.0)  # a mode that has shown itself is not far off
PRONE = ((1.0, 0.9), (0.3, 0.1))  # the share of units that can break, and its chance
BREAKAWAY_PACE_SCATTER = 0.3  # of a later unit's log pace about those that were seen
BREAKS_WHEN_MILDER = 0.5  # the chance that a milder condition has the same failure mode ahead

# --- Δu'v' alone
DIP = 0.25  # a fall by this share of the peak is a turn
RESTING = 0.4  # of the mean rate: slower than this, a distance may be hiding a turn
# In peaks per test length. Two mechanisms can cancel so far that the color moves by twice its
# distance unseen, and the later one may be speeding up.
HIDDEN_PACE = 1.6

# --- Spectral evidence
BANDS = 48  # about 8 nm each: narrower than any peak's change, and wide enough to average noise
DARK_BAND = 0.02  # of the strongest band: keeps the logarithm of dark bands quiet
MOST_SIGNATURES = 1  # a second is mostly the curvature of the first, and passes for a mechanism
CURVATURE = 8.0  # a change of size r bends by this times r²: a signature is but a part of it
MOST_BEND = 0.2  # of the shift: beyond that, a second-order term no longer tells the bend
# Per unit of u'v'. Loss of conversion gives about 10. Far more comes from peaks that move, and
# those are not straight in the logarithm.
CREDIBLE_CURVATURE = 18.0
CLEAR_SIGNATURE = 3.0  # times the strength of noise

# --- The population
CONTINUED_POWERS = (0.3, 2.0)  # of time, for a course that is continued past the horizon
LEAST_SPAN = 6  # units that the Weibull line beyond a sample spans, if there are as many
LEAST_REACH = 0.05  # of a limit: units nearer their start than this count as alike
# Over six test lengths, this many units in n + 1 may fail in a way that none of the n showed.
# It is the Jeffreys estimate of a share after no event.
UNSEEN_UNITS = 0.5


# Limits on what is named or warned of.
LEAST_JUMP = 0.0015  # in u'v': a smaller jump of one unit is within a lab's noise
MINOR_MECHANISM = 0.1  # a mechanism under this share of the other one does not name the behavior
TURN_COSINE = 0.5  # a path that turns by 60° or more is named by both its directions
MOST_STEPS = 2  # recalibrations in one test; more could imitate any aging
NEARLY_STEADY = 0.15  # how far the rate of a law called steady may stray from its mean
