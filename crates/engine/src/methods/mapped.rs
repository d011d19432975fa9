//! A solver for a piecewise linear function f of a value X, from a solver for X.
//!
//! As f never falls, each tail of f(X) is one of X, and its quantile is f of X's. The shortfall adds
//! up the layers of X that lie under each rising piece.

use crate::layer_integral::{Layer, LayerMoments};
use crate::solver::{Solver, by_quadrature};
use bigjump_core::{Bounded, Error, Estimate, Level, Options, Quantile, WarningCode};
use bigjump_models::TailModel;
use bigjump_models::internal::{Form, MappedForm};
use std::time::Instant;

/// The share of the asked error that X's figures are first asked for.
const FIRST_SHARE: f64 = 0.4;
/// A quantile just past an attachment needs more digits of X's. They are sought at most so often.
const MOST_ATTEMPTS: usize = 3;
const FINEST_ERROR: f64 = 1e-10;
const FARTHEST: f64 = 1e300;
/// A quantile of X that is known to be this near a knot, relatively, is an atom there.
const AT_KNOT: f64 = 1e-11;

/// k choose j, for k and j from 1.
const BINOMIALS: [&[f64]; 3] = [&[1.0], &[2.0, 1.0], &[3.0, 3.0, 1.0]];

pub(super) struct Mapped<'a> {
    pub(super) form: &'a MappedForm,
    pub(super) inner: Box<dyn Solver + 'a>,
}

impl Solver for Mapped<'_> {
    fn tails(&self, above: &[f64], options: &Options) -> Result<Vec<Estimate>, Error> {
        let known: Vec<_> = above.iter().map(|&above| self.form.exact(above)).collect();
        let open = above.iter().zip(&known).filter(|(_, known)| known.is_none());
        let open: Vec<f64> = open.map(|(&above, _)| self.form.inner_threshold(above)).collect();
        let solved = if open.is_empty() { Vec::new() } else { self.inner.tails(&open, options)? };
        let mut solved = solved.into_iter();
        Ok(known
            .into_iter()
            .filter_map(|known| known.map(Estimate::exact).or_else(|| solved.next()))
            .collect())
    }

    fn quantiles(&self, levels: &[Level], options: &Options) -> Result<Vec<Quantile>, Error> {
        levels.iter().map(|&level| self.quantile(level, options)).collect()
    }

    /// With c what the pieces below one give when full, and L its own layer of X, the k-th power of the
    /// whole is the sum over the pieces of (c + slope L)^k - c^k.
    fn layer(
        &self,
        form: Form<'_>,
        layer: Layer,
        options: &Options,
    ) -> Result<LayerMoments, Error> {
        let (started, mut found) = (Instant::now(), layer.no_moments(form));
        let (map, inner, orders) = (self.form.map(), self.form.inner().as_form(), found.raw.len());
        if layer.parts > 1 || orders == 0 || layer.length_in(form) == 0.0 {
            return by_quadrature(self, form, layer, options);
        }
        let [start, end] =
            [layer.from, layer.to].map(|amount| map.last_at_most(amount).max(inner.support().0));
        let mut below = (map.at(start).min(layer.to) - layer.from).max(0.0);
        found.raw = (1..=orders).map(|order| Bounded::exact(below.powi(order as i32))).collect();
        for (from, to, slope) in map.stretches(start, end).filter(|piece| piece.2 > 0.0) {
            let options = options.after(started.elapsed().as_secs_f64());
            let piece = self.inner.layer(inner, Layer { from, to, orders, parts: 1 }, &options)?;
            for (k, sum) in found.raw.iter_mut().enumerate() {
                for (j, moment) in piece.raw.iter().enumerate().take(k + 1) {
                    let weight =
                        BINOMIALS[k][j] * below.powi((k - j) as i32) * slope.powi(j as i32 + 1);
                    sum.value += weight * moment.value;
                    sum.interval =
                        [0, 1].map(|end| sum.interval[end] + weight * moment.interval[end]);
                }
            }
            below += slope * (to - from);
            if piece.samples > 0 {
                (found.method, found.samples) = (piece.method, found.samples + piece.samples);
            }
            found.warnings.extend(piece.warnings);
        }
        found.converged = found.raw.iter().all(|moment| moment.rel_error(0.0) <= options.rel_error);
        (found.of_parts[0], found.seconds) = (found.raw[0].value, started.elapsed().as_secs_f64());
        Ok(found)
    }
}

fn rel_error(result: &Quantile) -> f64 {
    let figures = [Some(result.value_at_risk()), result.shortfall()].into_iter().flatten();
    figures.map(|figure| figure.rel_error(0.0)).fold(0.0, f64::max)
}

impl Mapped<'_> {
    fn quantile(&self, level: Level, options: &Options) -> Result<Quantile, Error> {
        let (started, asked) = (Instant::now(), options.rel_error);
        let attempt = |error: f64| {
            let options = options.after(started.elapsed().as_secs_f64());
            self.attempt(level, &options.rel_error(error.max(FINEST_ERROR.min(asked))))
        };
        let mut error = FIRST_SHARE * asked;
        let mut best = attempt(error)?;
        if options.samples.is_none() {
            for _ in 1..MOST_ATTEMPTS {
                if rel_error(&best) <= asked || !best.converged {
                    break;
                }
                error *= (FIRST_SHARE * asked / rel_error(&best)).max(1e-3);
                let again = attempt(error)?;
                best = if rel_error(&again) <= rel_error(&best) { again } else { best };
            }
            best.converged = rel_error(&best) <= asked;
        }
        if best.converged {
            best.warnings
                .retain(|one| !one.is_about_effort() && !one.is(WarningCode::LatticeLimit));
        } else if best.warnings.iter().all(|one| one.is(WarningCode::InfiniteMean)) {
            let message = format!(
                "the figures under the treaties reached a relative error of {:.1e}; ask for less",
                rel_error(&best)
            );
            best.warnings.push(WarningCode::LatticeLimit.with(message));
        }
        best.seconds = started.elapsed().as_secs_f64();
        Ok(best)
    }

    /// The result from X's figures at the error of the `options`. It is converged if they all are.
    fn attempt(&self, level: Level, options: &Options) -> Result<Quantile, Error> {
        let (started, map) = (Instant::now(), self.form.map());
        let image = |x: Bounded| x.map(|end| map.at(end));
        let half_the_time = options.clone().time_limit(0.5 * options.time_limit);
        let mut inner = self.inner.quantiles(&[level], &half_the_time)?.remove(0);
        let is_at =
            |&knot: &f64| inner.interval.iter().all(|end| (end - knot).abs() <= AT_KNOT * knot);
        let at_knot =
            map.knots().find(is_at).map(|knot| Bounded { value: knot, interval: [knot; 2] });
        let lowest = at_knot.map_or(inner.interval[0], |knot| knot.value);
        let quantile = image(at_knot.unwrap_or(inner.value_at_risk()));
        let shortfall = match inner.shortfall() {
            _ if !self.form.has_mean() => None,
            Some(shortfall) if map.knots().all(|knot| knot <= lowest) => Some(image(shortfall)),
            // A search that was cut short may have found no upper end to integrate from.
            _ if quantile.interval[1] > FARTHEST => Some(quantile),
            _ => {
                // Rockafellar and Uryasev's formula at the quantile's upper end, which errs upwards.
                let (from, most) = (quantile.interval[1], self.form.support().1);
                let options = options.after(started.elapsed().as_secs_f64());
                let above = Layer { from, to: f64::INFINITY, orders: 1, parts: 1 };
                let above = self.layer(Form::Mapped(self.form), above, &options)?;
                let shortfall = |start: f64, excess: f64| (start + excess / level.tail()).min(most);
                let interval =
                    [0, 1].map(|end| shortfall(quantile.interval[end], above.raw[0].interval[end]));
                inner.converged &= above.converged;
                inner.warnings.extend(above.warnings);
                Some(Bounded { value: shortfall(from, above.raw[0].value), interval })
            }
        };
        let mut result = Quantile::new(&inner.method, level, quantile, shortfall);
        (result.samples, result.converged) = (inner.samples, inner.converged);
        result
            .warnings
            .extend(inner.warnings.into_iter().filter(|one| !one.is(WarningCode::InfiniteMean)));
        Ok(result)
    }
}
