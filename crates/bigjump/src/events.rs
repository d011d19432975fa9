//! From an event loss table to the model of a year's total.
//!
//! Each event happens as a Poisson process of its own. Together they are one Poisson count, of sizes
//! that are a mixture of the events' losses in proportion to their rates.

use crate::model_file::MOST_MIB;
use crate::{Claims, ClaimsError, ClaimsOptions, Count, MODEL_FORMAT, Size, Warning};
use bigjump_dist::{Beta, Constant, Discrete, LawError, Mixture, Number, Poisson};
use bigjump_report::significant;
use std::fmt;
use std::path::Path;

/// A standard deviation within this share of 0, or of the greatest that is possible, is taken to be that.
const SD_ROUNDING: f64 = 1e-6;

/// How many bad events a message names before it only counts them.
const MOST_NAMED: usize = 5;

/// One row of an event loss table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Event {
    rate: f64,
    loss: f64,
    /// The standard deviation and the exposure.
    spread: Option<[f64; 2]>,
}

impl Event {
    /// An event that happens `rate` times a year on average, and costs `loss`.
    pub fn new(rate: f64, loss: f64) -> Self {
        Self { rate, loss, spread: None }
    }

    /// Makes the loss the mean of a beta law from 0 to the `exposure`, with this standard deviation.
    pub fn spread(self, sd: f64, exposure: f64) -> Self {
        Self { spread: Some([sd, exposure]), ..self }
    }

    /// Whether it can add to a year's total.
    fn counts(self) -> bool {
        self.rate > 0.0 && self.loss > 0.0
    }

    /// The law of its loss if it [counts](Self::counts) and has a spread, or what is wrong with it.
    fn law(self) -> Result<Option<Size>, String> {
        let (Self { rate, loss, .. }, [sd, exposure]) = (self, self.spread.unwrap_or_default());
        for (name, value) in [("rate", rate), ("loss", loss), ("sd", sd), ("exposure", exposure)] {
            if !(value >= 0.0 && value.is_finite()) {
                return Err(format!(
                    "the {name} is {}, but must be finite and at least 0",
                    Number(value)
                ));
            }
        }
        if !self.counts() || self.spread.is_none() {
            return Ok(None);
        }
        let most = loss.sqrt() * (exposure - loss).sqrt();
        let law = if loss > exposure {
            return Err(format!(
                "the loss, {}, is above the exposure, {}",
                Number(loss),
                Number(exposure)
            ));
        } else if sd <= SD_ROUNDING * loss {
            Constant::new(loss).map(Size::from)
        } else if sd < (1.0 - SD_ROUNDING) * most {
            Beta::with_moments(loss, sd, exposure).map(Size::from)
        } else if sd <= (1.0 + SD_ROUNDING) * most {
            // The limit of beta laws: all or nothing.
            Discrete::new(&[0.0, exposure], &[exposure - loss, loss]).map(Size::from)
        } else {
            let [sd, loss, exposure] = [sd, loss, exposure].map(Number);
            return Err(format!(
                "the sd is {sd}, but a loss of mean {loss} and at most {exposure} cannot have one above {}",
                significant(most, 7)
            ));
        };
        law.map(Some).map_err(|error| error.to_string())
    }
}

/// The columns of an event loss table, and how to settle what its file leaves open.
#[derive(Debug, Clone)]
pub struct EventColumns(ClaimsOptions);

impl EventColumns {
    /// Reads each event's yearly `rate` and its mean `loss`.
    pub fn new(rate: &str, loss: &str) -> Self {
        Self(ClaimsOptions::new(loss).others([rate]))
    }

    /// Also reads the standard deviation of each loss, and the most that it can be.
    pub fn spread(self, sd: &str, exposure: &str) -> Self {
        let rate = self.0.others[0].clone();
        Self(self.0.others([&*rate, sd, exposure]))
    }

    /// Sets the workbook's sheet.
    pub fn sheet<'a>(self, sheet: impl Into<Option<&'a str>>) -> Self {
        Self(self.0.sheet(sheet))
    }

    /// Sets the decimal mark.
    pub fn decimal(self, decimal: impl Into<Option<crate::Decimal>>) -> Self {
        Self(self.0.decimal(decimal))
    }
}

/// Why an event loss table gave no model.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum EventsError {
    /// The file cannot be read.
    #[error(transparent)]
    File(#[from] ClaimsError),
    /// Some events are impossible. The message names the first few.
    #[error("{0}")]
    Events(String),
    /// Nothing can happen.
    #[error("no event has both a rate and a loss above 0")]
    Empty,
    /// The rates are too great or too small.
    #[error("the sum of the rates gives no model: {0}")]
    Rates(#[from] LawError),
    /// The model is longer than a model file may be.
    #[error(
        "the model takes {0} MiB, but a model file has at most {MOST_MIB}; round the table's numbers, or join small events"
    )]
    TooLong(u64),
}

/// The Poisson sum of an event loss table. It displays as a summary.
///
/// ```
/// use bigjump::{Event, Events, Model};
///
/// let events = Events::new([Event::new(0.1, 50.0), Event::new(0.01, 900.0).spread(300.0, 2000.0)])?;
/// assert!((events.expected_loss - 14.0).abs() < 1e-12);
/// let model: Model = events.model_text()?.parse()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Events {
    /// The number of events in the model.
    pub events: usize,
    /// The number left out for a rate or a loss of 0, as they add nothing.
    pub left_out: usize,
    /// The sum of their yearly rates.
    pub rate: f64,
    /// The mean of a year's total.
    pub expected_loss: f64,
    /// The number of events in a year.
    pub count: Count,
    /// The loss from one of them.
    pub size: Size,
    /// The rows of the file that were not taken for events.
    pub warnings: Vec<Warning>,
}

impl Events {
    /// The model of some `events`. An error names them by their places, from 0.
    pub fn new(events: impl IntoIterator<Item = Event>) -> Result<Self, EventsError> {
        Self::gather(events, |place| format!("event {place}"))
    }

    /// The model of a text file or workbook, which is read as [`Claims`] are.
    pub fn read(path: impl AsRef<Path>, columns: &EventColumns) -> Result<Self, EventsError> {
        let table = Claims::read(path, &columns.0)?;
        let events =
            table.amounts().iter().enumerate().map(|(place, &loss)| match table.others() {
                [rates, sds, exposures] => {
                    Event::new(rates[place], loss).spread(sds[place], exposures[place])
                }
                others => Event::new(others[0][place], loss),
            });
        let events =
            Self::gather(events, |place| format!("row {}", table.row(place).unwrap_or(0)))?;
        Ok(Self { warnings: table.warnings().to_vec(), ..events })
    }

    fn gather(
        all: impl IntoIterator<Item = Event>,
        name: impl Fn(usize) -> String,
    ) -> Result<Self, EventsError> {
        let (mut kept, mut problems, mut left_out) = (Vec::new(), Vec::new(), 0);
        for (place, event) in all.into_iter().enumerate() {
            match event.law() {
                Ok(law) if event.counts() => kept.push((event, law)),
                Ok(_) => left_out += 1,
                Err(problem) => problems.push(format!("{}: {problem}", name(place))),
            }
        }
        if problems.len() > MOST_NAMED {
            let more = problems.split_off(MOST_NAMED).len();
            problems.push(format!("and {more} more"));
        }
        if !problems.is_empty() {
            return Err(EventsError::Events(problems.join("; ")));
        } else if kept.is_empty() {
            return Err(EventsError::Empty);
        }
        let (rates, losses): (Vec<f64>, Vec<f64>) =
            kept.iter().map(|(event, _)| (event.rate, event.loss)).unzip();
        let rate = rates.iter().sum();
        let count = Poisson::new(rate)?.into();
        let expected_loss = rates.iter().zip(&losses).map(|(rate, loss)| rate * loss).sum();
        let size = if kept.iter().all(|(_, law)| law.is_none()) {
            Discrete::new(&losses, &rates)?.into()
        } else {
            let law = |(event, law): (Event, Option<Size>)| {
                law.map_or_else(|| Constant::new(event.loss).map(Size::from), Ok)
            };
            Mixture::new(kept.into_iter().map(law).collect::<Result<_, _>>()?, rates)?.into()
        };
        Ok(Self {
            events: losses.len(),
            left_out,
            rate,
            expected_loss,
            count,
            size,
            warnings: Vec::new(),
        })
    }

    /// The model as a model file.
    pub fn model_text(&self) -> Result<String, EventsError> {
        let Self { events, count, size, .. } = self;
        let text = format!(
            "# A year's total from a table of {events} events.\nformat = {MODEL_FORMAT}\nmodel = \"sum\"\n\
             count = \"{count}\"\nsize = \"{size}\"\n"
        );
        // Results embed their model, and must stay short enough to serve as one.
        let mib = (text.len() as u64).div_ceil(1 << 20);
        if mib < MOST_MIB { Ok(text) } else { Err(EventsError::TooLong(mib)) }
    }
}

impl fmt::Display for Events {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "events:        {}", self.events)?;
        if self.left_out > 0 {
            write!(formatter, ", without {} that have a rate or a loss of 0", self.left_out)?;
        }
        let [rate, loss] = [self.rate, self.expected_loss].map(|mean| significant(mean, 6));
        writeln!(formatter, "\nrate:          {rate} a year\nexpected loss: {loss} a year")
    }
}
