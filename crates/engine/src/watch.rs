//! Keeps watch on a user's own function while a question runs.

use crate::settings::Settings;
use bigjump_core::{Error, Interrupt};
use bigjump_models::AnyModel;
use bigjump_models::internal::Form;

/// The outcome of some `work` on a `model`, with its calls if the model is a function.
///
/// A failure of the function ends the work, and is the error whatever the work made of it.
pub(crate) fn watched<T>(
    model: &dyn AnyModel,
    settings: &Settings,
    work: impl FnOnce(&dyn AnyModel, &Settings) -> Result<T, Error>,
) -> Result<(T, Option<u64>), Error> {
    let Form::Function(function) = model.form() else { return Ok((work(model, settings)?, None)) };
    let function = function.afresh();
    let (asked, seen) = (settings.options.interrupt.clone(), function.clone());
    let interrupt = Interrupt::polling(move || asked.is_triggered() || seen.failure().is_some());
    let outcome = work(&function, &settings.clone().interrupt(interrupt));
    match function.failure() {
        Some(failure) => Err(Error::Function(failure.to_owned())),
        None => Ok((outcome?, Some(function.calls()))),
    }
}
