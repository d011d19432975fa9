//! `events`, from a file or from arrays.

use crate::errors::bad_input;
use bigjump::{Event, EventColumns, Events};
use pyo3::prelude::*;
use std::path::PathBuf;

#[derive(FromPyObject)]
pub enum Source {
    /// A path, the columns of rates and losses, those of sds and exposures, the sheet and the decimal mark.
    File(PathBuf, (String, String), Option<(String, String)>, Option<String>, Option<String>),
    /// Each event's rate and loss, and its sd and exposure.
    Rows(Vec<(f64, f64)>, Option<Vec<(f64, f64)>>),
}

#[derive(IntoPyObject)]
pub struct Answer {
    events: usize,
    left_out: usize,
    rate: f64,
    expected_loss: f64,
    warnings: Vec<(String, String)>,
    text: String,
    model: String,
}

#[pyfunction]
pub fn events(py: Python<'_>, table: Source) -> PyResult<Answer> {
    py.detach(|| {
        let events = match table {
            Source::File(path, (rate, loss), spread, sheet, decimal) => {
                let decimal = decimal.map(|mark| mark.parse()).transpose().map_err(bad_input)?;
                let mut columns = EventColumns::new(&rate, &loss);
                if let Some((sd, exposure)) = spread {
                    columns = columns.spread(&sd, &exposure);
                }
                Events::read(path, &columns.sheet(sheet.as_deref()).decimal(decimal))
            }
            Source::Rows(rows, spreads) => {
                let mut spreads = spreads.into_iter().flatten();
                Events::new(rows.into_iter().map(|(rate, loss)| {
                    let event = Event::new(rate, loss);
                    spreads.next().map_or(event, |(sd, exposure)| event.spread(sd, exposure))
                }))
            }
        };
        let events = events.map_err(bad_input)?;
        Ok(Answer {
            events: events.events,
            left_out: events.left_out,
            rate: events.rate,
            expected_loss: events.expected_loss,
            text: events.to_string(),
            model: events.model_text().map_err(bad_input)?,
            warnings: events.warnings.into_iter().map(|one| (one.code, one.message)).collect(),
        })
    })
}
