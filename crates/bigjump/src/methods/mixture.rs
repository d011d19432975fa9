use super::{Form, Method, Preparation, Tuning, only_for, sampler};
use bigjump_importance::Mixture;

pub(super) fn prepare<'a>(form: Form<'a>, above: f64, tuning: &Tuning) -> Preparation<'a> {
    match form {
        Form::Sum(sum) => sampler(Mixture::sum(sum, above, &tuning.importance())),
        Form::Recurrence(model) => sampler(Mixture::recurrence(model, above, &tuning.importance())),
        _ => only_for(Method::Mixture, "sums and recurrences"),
    }
}
