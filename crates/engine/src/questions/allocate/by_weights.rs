//! The lines' contributions under a copula, from weighted draws.

use crate::questions::quantile::{just_under, locate};
use crate::weighted::Runs;
use bigjump_adaptive::internal::Aim;
use bigjump_core::{Bounded, Error, Level, Warning};

/// The share of the time limit for the quantile.
const QUANTILE_TIME: f64 = 0.3;

/// A line's contribution, which is absent if it has no mean; whether that converged; and its warnings.
pub(super) type Contribution = (Option<Bounded>, bool, Vec<Warning>);

/// Each line's mean over the worst outcomes. Those within the quantile's bracket count in part, as an atom must.
pub(super) fn contributions(mut runs: Runs<'_>, level: Level) -> Result<Vec<Contribution>, Error> {
    let (form, tail) = (runs.form, level.tail());
    let located = locate(&mut runs, level, QUANTILE_TIME)?;
    let ([low, high], [reached, exceeded]) =
        (located.quantile.interval, located.chances.map(|it| it.value));
    let ends = [just_under(form, low.max(f64::MIN)), high.min(f64::MAX)];
    let window = ends.map(|end| form.strict_threshold(end).min(f64::MAX));
    let share = ((tail - exceeded) / (reached - exceeded)).clamp(0.0, 1.0);
    let is_mostly_beyond = exceeded > tail / 2.0 || high <= form.support().0.min(0.0);
    let sampler =
        runs.fit(Aim::Shares { window, share, above: ends[usize::from(is_mostly_beyond)] })?;
    // Within the bracket, the outcomes that count are not quite the worst.
    let blur = ((reached - exceeded) / tail).min(1.0) * located.quantile.rel_error(0.0) / 2.0;
    let read = |figures: &[Bounded]| {
        let lines = sampler.contributions(figures, tail).into_iter();
        let blurred = |(amount, size): (Bounded, f64)| {
            let amount = amount.widened(if size > 0.0 { blur * size } else { 0.0 });
            (amount, amount.rel_error(size))
        };
        lines.map(move |line| line.map(blurred))
    };
    let figures =
        runs.run(&sampler, 1.0, |it| read(it).flatten().map(|line| line.1).fold(0.0, f64::max))?;
    runs.rely_on_last();
    let contribution = |line: Option<(Bounded, f64)>| {
        let short = line
            .filter(|line| !runs.settings.is_met(line.1))
            .map(|line| runs.settings.ended_short("simulation", line.1));
        (
            line.map(|line| line.0),
            short.is_none(),
            short.into_iter().chain(runs.warnings.iter().cloned()).collect(),
        )
    };
    Ok(read(&figures).map(contribution).collect())
}
