use super::preparation::{PreparedSampler, endless, sampler};
use crate::tuning::Tuning;
use bigjump_importance::Crude;
use bigjump_models::internal::Form;

pub(super) fn prepare(form: Form<'_>, above: f64, _: &Tuning) -> PreparedSampler {
    sampler(match form {
        Form::Sum(sum) => Crude::new(sum, above),
        Form::Parts(parts) => Crude::new(parts, above),
        Form::Discounted(walk) => Crude::new(walk, above),
        Form::Modulated(walk) => Crude::new(walk, above),
        Form::Joint(joint) => Crude::new(joint, above),
        Form::Dependent(lines) => Crude::new(lines, above),
        Form::Function(function) => Crude::new(function, above),
        Form::Mapped(mapped) => Crude::new(mapped, above),
        Form::Stationary(_) => return Err(endless("crude")),
    })
}
