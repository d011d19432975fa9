use super::{Form, Method, Preparation, Tuning, only_for, sampler};
use bigjump_importance::StateDependent;

pub(super) fn prepare<'a>(form: Form<'a>, above: f64, tuning: &Tuning) -> Preparation<'a> {
    match form {
        Form::Sum(sum) => sampler(StateDependent::sum(sum, above, &tuning.importance())),
        _ => only_for(Method::StateDependent, "sums"),
    }
}
