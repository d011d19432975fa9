//! Draws of what the rare event looks like.

use crate::model::Form;
use crate::{Error, Model, Results, ScenarioResult, Settings};
use bigjump_mcmc::Scenarios;

/// Independent draws of `model` given that it exceeds `above`: as many as the settings' samples, or 1,000.
pub fn scenarios(
    model: &Model,
    above: f64,
    settings: &Settings,
) -> Result<Results<ScenarioResult>, Error> {
    let sampler = match model.form() {
        Form::Sum(sum) => Scenarios::sum(sum, above),
        Form::Recurrence(model) => Scenarios::discounted(model, above),
        Form::Ruin(model) => Scenarios::discounted(model, above),
        Form::Modulated(walk) => Scenarios::modulated(walk, above),
    };
    let draws = sampler?.draw(&settings.options)?;
    let rows = draws.scenarios.into_iter().map(|terms| ScenarioResult::new(above, terms));
    let mut results = Results::new(model.describe(), settings.options.seed, rows.collect());
    results.warnings = draws.warnings;
    Ok(results)
}
