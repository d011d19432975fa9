//! Tabulated laws: building those that wait for a question, and the error that they add to an answer.

use crate::error::Error;
use crate::settings::Settings;
use bigjump_core::{Error as RunError, Options, Threads, Warning, WarningCode};
use bigjump_models::internal::{Form, Margin};
use std::sync::Arc;

/// The share of the asked error that a method gets, where tables need the rest.
const METHOD_SHARE: f64 = 0.8;

/// Below this, an error is not shared: no table is as accurate.
const LEAST_SHARED: f64 = 1e-9;

/// Builds the laws of any lines under a copula, before the time limit starts.
pub(crate) fn build_tables(form: Form<'_>, settings: &Settings) -> Result<(), Error> {
    let Form::Dependent(lines) = form.unmapped() else { return Ok(()) };
    let interrupt = &settings.options.interrupt;
    let waiting: Vec<_> = lines.margins().iter().filter(|margin| !margin.is_ready()).collect();
    let build = |margin: &&Arc<Margin>| (!interrupt.is_triggered()).then(|| _ = margin.law());
    if !waiting.is_empty()
        && Threads::new(settings.options.threads)?
            .map_polling(interrupt, &waiting, build)
            .contains(&None)
    {
        return Err(
            RunError::Executor("it was interrupted while the lines were tabulated".into()).into()
        );
    }
    let refuse = |reason: &str| Error::NotApplicable {
        method: settings.method,
        reason: reason.to_owned(),
        applicable: Vec::new(),
    };
    lines.laws().map(drop).map_err(refuse)
}

pub(crate) fn has_tables(form: Form<'_>) -> bool {
    form.table_error(1.0) > 0.0
}

/// The options for a method, if the `asked` error is to hold the tables' own too.
pub(crate) fn leave_room(form: Form<'_>, asked: &Options) -> Options {
    let is_shared = asked.rel_error >= LEAST_SHARED && has_tables(form);
    asked.clone().rel_error(if is_shared { METHOD_SHARE } else { 1.0 } * asked.rel_error)
}

/// A warning if the error `reached` with the tables' own is more than was `asked` for.
pub(crate) fn falls_short(reached: f64, asked: &Options) -> Option<Warning> {
    (asked.samples.is_none() && reached > asked.rel_error).then(|| {
        WarningCode::TableLimit.with(format!(
            "the error of a tabulated size takes the relative error to {reached:.1e}, not {:.1e}; ask for less",
            asked.rel_error
        ))
    })
}
