//! `fit`, from a file, a frame or arrays.

use crate::errors::bad_input;
use crate::fit_keywords::Adjusting;
use bigjump::{Claims, ClaimsOptions, Format, Spelling};
use pyo3::prelude::*;
use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

#[derive(FromPyObject)]
pub enum Source {
    /// A path, the column of amounts, the column of dates and the sheet.
    File(PathBuf, String, Option<String>, Option<String>),
    /// A frame's columns, the column of amounts and the column of dates.
    Frame(Vec<(String, Vec<String>, bool)>, String, Option<String>),
    /// Amounts and their dates.
    Arrays(Vec<f64>, Option<Vec<String>>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keywords {
    id: Option<String>,
    weight: Option<String>,
    by: Option<String>,
    skip_bad_rows: bool,
    decimal: Option<String>,
    date_order: Option<String>,
    adjusting: Adjusting,
    count: Option<String>,
    law: Option<String>,
}

fn parse<T: FromStr<Err: Display>>(name: &str, text: &Option<String>) -> PyResult<Option<T>> {
    text.as_ref()
        .map(|text| text.parse().map_err(|error| bad_input(format!("{name} = {text}: {error}"))))
        .transpose()
}

/// A fit as JSON and as text, and its model file or the reason why there is none.
type Answer = (String, String, Option<String>, String);

fn answer(write: impl Fn(Format) -> String, model: Result<String, impl Display>) -> Answer {
    let refusal = model.as_ref().err().map(ToString::to_string).unwrap_or_default();
    (write(Format::Json), write(Format::Text), model.ok(), Spelling::Keywords.apply(&refusal))
}

/// The fit; or by line, that of the portfolio and then each line's.
#[pyfunction]
pub fn fit(py: Python<'_>, claims: Source, keywords: Keywords) -> PyResult<Vec<Answer>> {
    let (decimal, date_order) =
        (parse("decimal", &keywords.decimal)?, parse("date_order", &keywords.date_order)?);
    let options = keywords
        .adjusting
        .options()?
        .spelling(Spelling::Keywords)
        .count(parse("count", &keywords.count)?)
        .law(keywords.law.as_deref());
    let columns = |column: String, date: Option<String>| {
        ClaimsOptions::new(column)
            .date(date.as_deref())
            .censored_at(keywords.adjusting.limit_column.as_deref())
            .id(keywords.id.as_deref())
            .weight(keywords.weight.as_deref())
            .by(keywords.by.as_deref())
            .skip_bad_rows(keywords.skip_bad_rows)
            .decimal(decimal)
            .date_order(date_order)
    };
    py.detach(|| {
        let claims = match claims {
            Source::File(path, column, date, sheet) => {
                Claims::read(path, &columns(column, date).sheet(sheet.as_deref()))
            }
            Source::Frame(frame, column, date) => {
                Claims::from_columns(&frame, &columns(column, date))
            }
            Source::Arrays(amounts, Some(dates)) => {
                Claims::new(amounts).with_dates(&dates, date_order)
            }
            Source::Arrays(amounts, None) => Ok(Claims::new(amounts)),
        };
        let mut claims = claims.map_err(bad_input)?;
        if let Some(limits) = &keywords.adjusting.limits {
            claims = claims.with_limits(limits.clone()).map_err(bad_input)?;
        }
        let of_one = |fit: &bigjump::Fit| answer(|format| fit.write(format), fit.model_text());
        if keywords.by.is_none() {
            return Ok(vec![of_one(&bigjump::fit(&claims, &options).map_err(bad_input)?)]);
        }
        let fits = bigjump::fit_by_line(&claims, &options).map_err(bad_input)?;
        let whole = answer(|format| fits.write(format), fits.model_text());
        Ok(std::iter::once(whole).chain(fits.lines.iter().map(|line| of_one(&line.fit))).collect())
    })
}
