use super::comonotone::Comonotone;
use super::preparation::{PreparedSolver, can_integrate, only_for};
use crate::layer_integral::{Layer, LayerMoments};
use crate::method::Method;
use crate::solver::{Solver, by_quadrature};
use bigjump_core::{Error, Estimate, Level, Options, Quantile};
use bigjump_lattice::{JointLattice, LatticeModel};
use bigjump_models::Size;
use bigjump_models::internal::Form;
use std::time::Instant;

pub(super) fn prepare(form: Form<'_>) -> PreparedSolver<'_> {
    match form {
        Form::Sum(sum) => checked(sum.clone(), [sum.size()]),
        Form::Parts(parts) => checked(parts.clone(), parts.sums().iter().map(|sum| sum.size())),
        Form::Modulated(walk) => checked(walk.clone(), walk.visited().map(|(_, size)| size)),
        Form::Discounted(walk) if let Some(sum) = walk.as_sum() => checked(sum, [walk.size()]),
        Form::Joint(joint) => Ok(Box::new(JointLattice::new(joint)?)),
        Form::Dependent(lines) if lines.coupling().is_comonotone() => {
            Ok(Box::new(Comonotone(lines)))
        }
        Form::Dependent(_) => {
            only_for(Method::Lattice, "lines that are independent, under a shock or comonotone")
        }
        _ => only_for(Method::Lattice, "sums, portfolios and modulated walks"),
    }
}

fn checked<'a>(
    model: impl LatticeModel + 'static,
    sizes: impl IntoIterator<Item = &'a Size>,
) -> PreparedSolver<'static> {
    can_integrate(Method::Lattice, sizes)?;
    bigjump_lattice::check(&model)?;
    Ok(Box::new(Lattice(model)))
}

struct Lattice<M>(M);

impl<M: LatticeModel> Solver for Lattice<M> {
    fn tails(&self, above: &[f64], options: &Options) -> Result<Vec<Estimate>, Error> {
        bigjump_lattice::tails(&self.0, above, options)
    }

    fn quantiles(&self, levels: &[Level], options: &Options) -> Result<Vec<Quantile>, Error> {
        levels.iter().map(|&level| bigjump_lattice::quantile(&self.0, level, options)).collect()
    }
}

impl Solver for JointLattice<'_> {
    fn tails(&self, above: &[f64], options: &Options) -> Result<Vec<Estimate>, Error> {
        self.tails(above, options)
    }

    fn quantiles(&self, levels: &[Level], options: &Options) -> Result<Vec<Quantile>, Error> {
        levels.iter().map(|&level| self.quantile(level, options)).collect()
    }

    /// Each far tail takes grids of its own, while one grid carries the moments of all beyond it.
    fn layer(
        &self,
        form: Form<'_>,
        layer: Layer,
        options: &Options,
    ) -> Result<LayerMoments, Error> {
        let (started, mut found) = (Instant::now(), layer.no_moments(form));
        let is_plain = layer.parts == 1 && !found.raw.is_empty() && layer.length_in(form) > 0.0;
        let solved = is_plain.then(|| self.layer([layer.from, layer.to], found.raw.len(), options));
        if let Some((raw, cells)) = solved.flatten() {
            found.converged = raw.iter().all(|moment| moment.rel_error(0.0) <= options.rel_error);
            (found.of_parts[0], found.samples) = (raw[0].value, cells);
            (found.raw, found.method) = (raw, Method::Lattice.name().into());
        } else {
            found =
                by_quadrature(self, form, layer, &options.after(started.elapsed().as_secs_f64()))?;
        }
        found.seconds = started.elapsed().as_secs_f64();
        Ok(found)
    }
}
