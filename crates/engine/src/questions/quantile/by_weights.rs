//! A quantile and a shortfall from weighted draws.
//!
//! One sampler, fitted a little below the quantile, gives the tails at many thresholds at once. The
//! interval is a bracket between two of them, as in `search`. A second sampler gives the mean excess.

use crate::method::Method;
use crate::questions::layer::fit_layer;
use crate::weighted::Runs;
use bigjump_adaptive::Adaptive;
use bigjump_adaptive::internal::{Aim, level_with_tail};
use bigjump_core::{Bounded, Error, Level, Quantile, WarningCode};
use bigjump_models::internal::Form;

/// The sampler is sought for this many times the level's tail, and any within these multiples will do.
const AIM: f64 = 2.2;
const GOOD: [f64; 2] = [1.15, 5.0];

/// For a tail above this, the sampler is for all values.
const COMMON: f64 = 0.25;

/// A next threshold has at least so many of the pilot's draws above it.
const LEAST_DRAWS: usize = 8;

const MOST_FITS: usize = 16;
const MOST_RUNS: usize = 12;

/// A run has so many thresholds round the quantile, and so many among all the pilot's draws.
const NEAR: u32 = 96;
const FAR: usize = 16;

/// The first of those cover so many of the pilot's standard errors each way.
const PILOT_ERRORS: f64 = 5.0;

/// A run ends for finer thresholds once its bracket has at most so many inside.
const FEW_INSIDE: usize = 4;

/// The share of the time limit for the quantile, where a shortfall has to follow.
const QUANTILE_TIME: f64 = 0.55;

/// A quantile of the value under any map.
pub(in crate::questions) struct Located {
    pub(in crate::questions) quantile: Bounded,
    /// The chance of reaching the interval's lower end, and of exceeding its upper one.
    pub(in crate::questions) chances: [Bounded; 2],
    /// A quantile nearer 0 than this has its error measured against this instead.
    least_scale: f64,
}

/// The value at risk and the expected shortfall at this `level`.
pub(super) fn quantile(mut runs: Runs<'_>, level: Level) -> Result<Quantile, Error> {
    let (form, tail) = (runs.form, level.tail());
    let located = locate(&mut runs, level, if form.has_mean() { QUANTILE_TIME } else { 1.0 })?;
    let quantile = mapped(form, located.quantile);
    let shortfall = match quantile.interval[1] {
        _ if !form.has_mean() => None,
        top if top >= form.support().1 => Some(quantile),
        _ => shortfall(&mut runs, &located, tail)?,
    };
    let figures = [Some(quantile), shortfall].into_iter().flatten();
    let reached = figures.map(|figure| figure.rel_error(located.least_scale)).fold(0.0, f64::max);
    let mut result = Quantile::new(Method::Adaptive.name(), level, quantile, shortfall);
    if shortfall.is_none() && form.has_mean() {
        let message = "there is no expected shortfall, because the function's tail seems too heavy for a \
                       mean: its index is below about 1.1";
        result.warnings = vec![WarningCode::InfiniteMean.with(message)];
    }
    result.converged = runs.settings.is_met(reached);
    result
        .warnings
        .extend((!result.converged).then(|| runs.settings.ended_short("search", reached)));
    (result.samples, result.seconds) = (runs.samples, runs.seconds());
    result.warnings.extend(runs.warnings);
    Ok(result)
}

/// Rockafellar and Uryasev's formula from the quantile's upper end, unless there seems to be no mean.
fn shortfall(runs: &mut Runs<'_>, located: &Located, tail: f64) -> Result<Option<Bounded>, Error> {
    let (quantile, highest) = (mapped(runs.form, located.quantile), runs.form.support().1);
    let (sampler, 1) = fit_layer(runs, quantile.interval[1], f64::INFINITY, 1)? else {
        return Ok(None);
    };
    // Starting above the quantile gives too much, by at most this.
    let overshoot =
        2.0 * quantile.half_width() * (1.0 - located.chances[1].interval[0] / tail).clamp(0.0, 1.0);
    let from_excess = |figures: &[Bounded]| {
        let excess = figures
            .first()
            .copied()
            .unwrap_or(Bounded { value: 0.0, interval: [0.0, f64::INFINITY] });
        let at = |excess: f64| (quantile.interval[1] + excess.max(0.0) / tail).min(highest);
        let interval = [at(excess.interval[0]) - overshoot, at(excess.interval[1])];
        Bounded { value: at(excess.value) - overshoot / 8.0, interval }
    };
    let figures =
        runs.run(&sampler, 1.0, |figures| from_excess(figures).rel_error(located.least_scale))?;
    runs.rely_on_last();
    Ok(Some(from_excess(&figures)))
}

fn mapped(form: Form<'_>, inner: Bounded) -> Bounded {
    let Form::Mapped(mapped) = form else { return inner };
    inner.map(|end| mapped.map().at(end))
}

/// A threshold that this `value` exceeds, and nothing that differs from it by more than rounding.
pub(in crate::questions) fn just_under(form: Form<'_>, value: f64) -> f64 {
    let value = value.clamp(f64::MIN, f64::MAX / 2.0);
    (value - 3.0 * (form.strict_threshold(value) - value)).next_down().max(f64::MIN)
}

/// Brackets the quantile at this `level`, within this `share` of the time limit.
pub(in crate::questions) fn locate(
    runs: &mut Runs<'_>,
    level: Level,
    share: f64,
) -> Result<Located, Error> {
    let (form, tail) = (runs.form.unmapped(), level.tail());
    let (lowest, highest) = form.support();
    let mut bracket = Bracket {
        form,
        tail,
        least: (lowest, Bounded::exact(1.0)),
        guess: 0.0,
        thresholds: Vec::new(),
        least_scale: 0.0,
    };
    let Some(sampler) = bracket.fit_below(runs)? else { return Ok(bracket.located(&[])) };
    let values = sampler.pilot_values();
    let (far, [mut low, mut high]) =
        (bracket.far_thresholds(&values, &sampler), likely_range(&values, tail));
    if lowest < 0.0 && values.last().is_some_and(|least| least.0 < 0.0) {
        bracket.least_scale = value_at(&values, tail / 2.0) - value_at(&values, tail);
    }
    let mut located = bracket.located(&[]);
    for _ in 0..MOST_RUNS {
        let near = (0..=NEAR)
            .map(|step| f64::from(step) / f64::from(NEAR))
            .map(|it| low * (1.0 - it) + high * it);
        bracket.set_thresholds(
            far.iter().copied().chain(near).filter(|it| (far[0]..=highest).contains(it)),
        );
        let strict = bracket.thresholds.iter().map(|&threshold| form.strict_threshold(threshold));
        let outer = runs.form;
        let error_of = |tails: &[Bounded]| {
            mapped(outer, bracket.located(tails).quantile).rel_error(bracket.least_scale)
        };
        let is_coarse = |tails: &[Bounded]| bracket.ends(tails).len() <= FEW_INSIDE;
        let sampler = sampler.clone().with_thresholds(strict.collect());
        let tails = runs
            .run(&sampler, share, |tails| if is_coarse(tails) { 0.0 } else { error_of(tails) })?;
        if tails.is_empty() {
            break;
        }
        located = bracket.located(&tails);
        let ([from, to], width) = (located.quantile.interval, 2.0 * located.quantile.half_width());
        if error_of(&tails) <= runs.settings.options.rel_error
            || !is_coarse(&tails)
            || !width.is_finite()
            || runs.is_past(share)
        {
            break;
        }
        // Wider than the bracket, so that the next one does not rest on it.
        [low, high] = [from - width / 2.0, to + width / 2.0];
    }
    runs.rely_on_last();
    Ok(located)
}

/// The value at which the falling `values` have gathered this `chance`, or else the last.
fn value_at(values: &[(f64, f64)], chance: f64) -> f64 {
    let mut gathered = 0.0;
    let found = values.iter().find(|(_, own)| {
        gathered += own;
        gathered >= chance
    });
    found.or(values.last()).map_or(0.0, |&(value, _)| value.min(f64::MAX))
}

/// Where a pilot's falling `values` put the quantile of this `tail`, with a wide margin.
fn likely_range(values: &[(f64, f64)], tail: f64) -> [f64; 2] {
    let relative = values.iter().map(|(_, chance)| (chance / tail).powi(2)).sum::<f64>().sqrt();
    let margin = (PILOT_ERRORS * relative).min(0.8) * tail.min(2.0 * (tail * (1.0 - tail)).sqrt());
    [tail + margin, tail - margin].map(|chance| value_at(values, chance))
}

struct Bracket<'a> {
    form: Form<'a>,
    tail: f64,
    /// A value that the quantile is known to reach, and the chance of reaching it.
    least: (f64, Bounded),
    /// The value to give if time runs out.
    guess: f64,
    thresholds: Vec<f64>,
    least_scale: f64,
}

impl Bracket<'_> {
    /// A sampler whose threshold is a little below the quantile, or at an atom that may hold it. There is
    /// none if the quantile is the greatest value, or time ran out.
    fn fit_below(&mut self, runs: &Runs<'_>) -> Result<Option<Adaptive>, Error> {
        let (form, tail, mut aim) = (self.form, self.tail, AIM * self.tail);
        let by_splitting = |aim: f64| match aim > AIM * COMMON {
            true => Ok(f64::MIN),
            false => runs
                .settings
                .options
                .limit_pilots(|| Ok(just_under(form, level_with_tail(form, aim)?))),
        };
        let mut above = by_splitting(aim)?;
        for _ in 0..MOST_FITS {
            self.guess = if above > f64::MIN { above } else { 0.0 };
            if above >= form.support().1 || runs.is_past(1.0) {
                break;
            } else if above >= f64::MAX / 4.0 {
                return Err(Error::overflow(Method::Adaptive.name()));
            }
            let sampler = runs.fit(Aim::tail(above))?;
            let values = sampler.pilot_values();
            let total: f64 = values.iter().map(|(_, chance)| chance).sum();
            if total < GOOD[0] * tail && above > self.least.0.max(f64::MIN) {
                aim *= (AIM * tail / total).min(30.0);
                above = by_splitting(aim)?.max(self.least.0);
                continue;
            } else if total <= GOOD[1] * tail {
                return Ok(Some(sampler));
            }
            let next =
                value_at(&values, AIM * tail).min(values[LEAST_DRAWS.min(values.len() - 1)].0);
            above = just_under(form, next);
            let reached: f64 =
                values.iter().filter(|it| it.0 > above).map(|(_, chance)| chance).sum();
            // An atom with most of the mass would leave too few draws beyond it.
            if reached > 0.6 * total {
                (above, self.least) = (next, (next, Bounded::exact(reached)));
            }
        }
        Ok(None)
    }

    /// The `sampler`'s own threshold first, then some among its pilot's `values`, and both sides of each atom.
    fn far_thresholds(&self, values: &[(f64, f64)], sampler: &Adaptive) -> Vec<f64> {
        let spread = values.iter().step_by(values.len() / FAR + 1).map(|&(value, _)| value);
        let ties =
            values.chunk_by(|a, b| b.0 > just_under(self.form, a.0)).filter(|ties| ties.len() > 1);
        let [low, high] = likely_range(values, self.tail);
        let atoms = ties
            .map(|ties| ties[ties.len() - 1].0)
            .filter(|&atom| low <= self.form.strict_threshold(atom) && atom <= high);
        let sides = atoms.take(NEAR as usize).flat_map(|atom| [just_under(self.form, atom), atom]);
        std::iter::once(sampler.aim().above()).chain(spread).chain(sides).collect()
    }

    fn set_thresholds(&mut self, thresholds: impl Iterator<Item = f64>) {
        self.thresholds = thresholds.collect();
        self.thresholds.sort_by(f64::total_cmp);
        self.thresholds.dedup();
    }

    /// The places of the thresholds that these `tails` put on neither side of the quantile.
    fn ends(&self, tails: &[Bounded]) -> std::ops::Range<usize> {
        let end = tails.iter().position(|it| it.interval[1] <= self.tail).unwrap_or(tails.len());
        tails[..end].iter().rposition(|it| it.interval[0] > self.tail).map_or(0, |last| last + 1)
            ..end
    }

    fn located(&self, tails: &[Bounded]) -> Located {
        let (inside, point) = (self.ends(tails), |place: usize| {
            Some((*self.thresholds.get(place)?, *tails.get(place)?))
        });
        let (low, at_low) = inside.start.checked_sub(1).and_then(point).unwrap_or(self.least);
        let (high, at_high) =
            point(inside.end).unwrap_or((self.form.support().1, Bounded::exact(0.0)));
        let low = if high.is_finite() && low >= just_under(self.form, high) {
            high
        } else {
            low.max(self.least.0)
        };
        let first = tails.iter().position(|it| it.value <= self.tail).unwrap_or(tails.len());
        let value = match (first.checked_sub(1).and_then(point), point(first)) {
            (Some((from, before)), Some((to, after))) if from < just_under(self.form, to) => {
                from + (to - from) * (before.value - self.tail) / (before.value - after.value)
            }
            (before, after) => after.or(before).map_or(self.guess, |(threshold, _)| threshold),
        };
        let quantile = Bounded { value: value.max(low).min(high), interval: [low, high] };
        Located { quantile, chances: [at_low, at_high], least_scale: self.least_scale }
    }
}
