use super::{Form, Preparation, Tuning, sampler};
use bigjump_importance::Conditional;

pub(super) fn prepare<'a>(form: Form<'a>, above: f64, tuning: &Tuning) -> Preparation<'a> {
    let tuning = &tuning.importance();
    sampler(match form {
        Form::Sum(sum) => Conditional::sum(sum, above, tuning),
        Form::Recurrence(model) => Conditional::discounted(model, above, tuning),
        Form::Ruin(model) => Conditional::discounted(model, above, tuning),
        Form::Modulated(walk) => Conditional::modulated(walk, above, tuning),
    })
}
