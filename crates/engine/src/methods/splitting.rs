use super::preparation::{PreparedSampler, sampler};
use crate::tuning::Tuning;
use bigjump_adaptive::Splitting;
use bigjump_models::internal::Form;

pub(super) fn prepare(form: Form<'_>, above: f64, _: &Tuning) -> PreparedSampler {
    sampler(Splitting::of_form(form, above))
}
