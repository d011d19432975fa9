use super::preparation::{PreparedSampler, sampler};
use crate::tuning::Tuning;
use bigjump_adaptive::Adaptive;
use bigjump_adaptive::internal::Aim;
use bigjump_models::internal::Form;

pub(super) fn prepare(form: Form<'_>, above: f64, _: &Tuning) -> PreparedSampler {
    sampler(Adaptive::aimed(form, Aim::tail(above)))
}
