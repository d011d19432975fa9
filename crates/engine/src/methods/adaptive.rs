use super::preparation::{PreparedSampler, sampler};
use crate::tuning::Tuning;
use bigjump_adaptive::Adaptive;
use bigjump_adaptive::internal::Aim;
use bigjump_core::Error;
use bigjump_models::internal::Form;

pub(super) fn prepare(form: Form<'_>, above: f64, _: &Tuning) -> PreparedSampler {
    sampler(Adaptive::aimed(form, Aim::tail(above)))
}

/// The sampler for an `aim`. A layer is of the model's value, and the others of the value under any map.
pub(crate) fn aimed_sampler(form: Form<'_>, aim: Aim) -> Result<Adaptive, Error> {
    Adaptive::aimed(if matches!(aim, Aim::Layer { .. }) { form } else { form.unmapped() }, aim)
}
