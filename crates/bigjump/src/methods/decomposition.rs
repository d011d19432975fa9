use super::{Form, Method, Preparation, Tuning, only_for, sampler};
use bigjump_importance::Decomposition;

pub(super) fn prepare<'a>(form: Form<'a>, above: f64, tuning: &Tuning) -> Preparation<'a> {
    match form {
        Form::Sum(sum) => sampler(Decomposition::sum(sum, above, &tuning.importance())),
        Form::Modulated(walk) => {
            sampler(Decomposition::modulated(walk, above, &tuning.importance()))
        }
        _ => only_for(Method::Decomposition, "modulated walks and sums with a fixed count"),
    }
}
