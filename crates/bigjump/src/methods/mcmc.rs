use super::{Form, Method, Preparation, Tuning, only_for, sampler};
use bigjump_mcmc::Mcmc;

pub(super) fn prepare<'a>(form: Form<'a>, above: f64, tuning: &Tuning) -> Preparation<'a> {
    let tuning = &tuning.mcmc();
    match form {
        Form::Sum(sum) => sampler(Mcmc::sum(sum, above, tuning)),
        Form::Recurrence(model) => sampler(Mcmc::discounted(model, above, tuning)),
        Form::Ruin(model) => sampler(Mcmc::discounted(model, above, tuning)),
        Form::Modulated(_) => only_for(Method::Mcmc, "sums, recurrences and ruin"),
    }
}
