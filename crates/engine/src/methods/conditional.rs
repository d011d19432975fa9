use super::preparation::{PreparedSampler, endless, only_for, sampler};
use crate::method::Method;
use crate::tuning::Tuning;
use bigjump_importance::Conditional;
use bigjump_models::internal::Form;

pub(super) fn prepare(form: Form<'_>, above: f64, tuning: &Tuning) -> PreparedSampler {
    let tuning = &tuning.importance();
    sampler(match form {
        Form::Sum(sum) => Conditional::sum(sum, above, tuning),
        Form::Parts(parts) => Conditional::parts(parts, above, tuning),
        Form::Discounted(walk) => Conditional::discounted(walk, above, tuning),
        Form::Modulated(walk) => Conditional::modulated(walk, above, tuning),
        Form::Joint(joint) => Conditional::joint(joint, above, tuning),
        Form::Dependent(_) | Form::Function(_) => {
            return only_for(Method::Conditional, "sums of independent terms, and walks");
        }
        Form::Mapped(_) => unreachable!("`Method::sampler` passes on the inner form"),
        Form::Stationary(_) => return Err(endless("conditional")),
    })
}
