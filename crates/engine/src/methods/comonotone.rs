//! Lines that all have one rank. Their quantiles and their shortfalls add up.

use crate::solver::Solver;
use bigjump_core::{Bounded, Error, Estimate, Level, Options, Quantile};
use bigjump_models::internal::Dependent;
use bigjump_models::{Size, Sum, TailModel};

pub(super) struct Comonotone<'a>(pub(super) &'a Dependent);

/// The quantile and the shortfall of one line that has this `law`.
pub(crate) fn alone(law: &Size, level: Level, options: &Options) -> Result<Quantile, Error> {
    let risk = Sum::new(1.into(), law.clone())
        .map_err(|error| Error::not_applicable("lattice", error.to_string()))?;
    bigjump_lattice::quantile(&risk, level, &options.clone().samples(None))
}

fn add(a: Bounded, b: Bounded) -> Bounded {
    Bounded {
        value: a.value + b.value,
        interval: [0, 1].map(|end| a.interval[end] + b.interval[end]),
    }
}

impl Solver for Comonotone<'_> {
    fn tails(&self, above: &[f64], _: &Options) -> Result<Vec<Estimate>, Error> {
        let tail = |&above: &f64| {
            self.0.exact(above).map(Estimate::exact).ok_or(Error::overflow("lattice"))
        };
        above.iter().map(tail).collect()
    }

    fn quantiles(&self, levels: &[Level], options: &Options) -> Result<Vec<Quantile>, Error> {
        let laws = self.0.laws().map_err(|reason| Error::not_applicable("lattice", reason))?;
        let total = |&level: &Level| {
            let lines =
                laws.iter().map(|law| alone(law, level, options)).collect::<Result<Vec<_>, _>>()?;
            let nothing = Bounded::exact(0.0);
            let quantile = lines.iter().map(Quantile::value_at_risk).fold(nothing, add);
            let shortfall =
                lines.iter().try_fold(nothing, |sum, line| Some(add(sum, line.shortfall()?)));
            Ok(Quantile::new("exact", level, quantile, shortfall))
        };
        levels.iter().map(total).collect()
    }
}
