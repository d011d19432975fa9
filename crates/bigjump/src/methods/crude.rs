use super::{Form, Preparation, Tuning, sampler};
use bigjump_importance::Crude;

pub(super) fn prepare<'a>(form: Form<'a>, above: f64, _: &Tuning) -> Preparation<'a> {
    sampler(match form {
        Form::Sum(sum) => Crude::new(sum, above),
        Form::Recurrence(model) => Crude::new(model, above),
        Form::Ruin(model) => Crude::new(model, above),
        Form::Modulated(walk) => Crude::new(walk, above),
    })
}
