use super::{Form, Method, Preparation, Prepared, Tuning, only_for};
use bigjump_lattice::{LatticeModel, check, tails};

pub(super) fn prepare<'a>(form: Form<'a>, _above: f64, _: &Tuning) -> Preparation<'a> {
    match form {
        Form::Sum(sum) => solver(sum),
        Form::Modulated(walk) => solver(walk),
        _ => only_for(Method::Lattice, "sums and modulated walks"),
    }
}

fn solver(model: &impl LatticeModel) -> Preparation<'_> {
    check(model)?;
    Ok(Prepared::Solver(Box::new(|above, options| tails(model, above, options))))
}
