//! The compiled part of the Python package. It passes questions to `bigjump`, and hands back their JSON.

mod claims;
mod errors;
mod events;
mod fit_keywords;
mod function;
mod run;

use bigjump::{
    Format, Level, LineShare, Model, ModelFile, Moments, Price, Quantile, Results, Row,
    ScenarioResult, Settings, TailResult,
};
use errors::{bad_input, raise};
use function::Function;
use pyo3::prelude::*;
use run::Run;
use std::path::PathBuf;

/// Results as JSON, and their warnings as the command prints them.
type Answer = (String, Vec<String>);

fn answer<R: Row>(results: Results<R>) -> Answer {
    (results.write(Format::Json), results.warning_lines())
}

/// A model as the text of a model file, as the path of one, or as a function.
#[derive(FromPyObject)]
enum Source {
    Text(String),
    File(PathBuf),
    Function(Py<Function>),
}

impl Source {
    fn keys(&self) -> Result<ModelFile, bigjump::Error> {
        match self {
            Self::Text(text) => text.parse(),
            Self::File(path) => ModelFile::read(path),
            Self::Function(_) => Err(bigjump::Error::file("a Custom model", "it has no report")),
        }
    }

    fn model(&self) -> Result<Model, bigjump::Error> {
        match self {
            Self::Function(function) => Ok(function.get().model.clone().into()),
            _ => self.keys()?.model(),
        }
    }

    /// Whether it may hold the record of a fit.
    fn has_keys(&self) -> bool {
        !matches!(self, Self::Function(_))
    }

    /// The results of a `question` under this `run`.
    fn ask<R: Row + Send>(
        &self,
        py: Python<'_>,
        run: Run,
        question: impl FnOnce(&Settings) -> Result<Results<R>, bigjump::Error> + Send,
    ) -> PyResult<Answer> {
        let outcome = run.start(py, |settings| question(settings).map(answer));
        match self {
            Self::Function(function) => function.get().or_raised(py, outcome),
            _ => outcome,
        }
    }
}

#[pyfunction]
fn tail(py: Python<'_>, model: Source, above: Vec<f64>, run: Run) -> PyResult<Answer> {
    model.ask(py, run, |settings| bigjump::tails(&model.model()?, &above, settings))
}

#[pyfunction]
fn compare(py: Python<'_>, model: Source, above: Vec<f64>, run: Run) -> PyResult<Answer> {
    model.ask(py, run, |settings| bigjump::compare(&model.model()?, &above, settings))
}

fn all_levels(levels: Vec<f64>, periods: Vec<f64>) -> PyResult<Vec<Level>> {
    let levels = levels
        .into_iter()
        .map(Level::new)
        .chain(periods.into_iter().map(Level::from_return_period));
    levels.collect::<Result<Vec<_>, _>>().map_err(|error| raise(error.into()))
}

#[pyfunction]
fn quantile(
    py: Python<'_>,
    model: Source,
    levels: Vec<f64>,
    periods: Vec<f64>,
    run: Run,
) -> PyResult<Answer> {
    let levels = all_levels(levels, periods)?;
    model.ask(py, run, |settings| match model.has_keys() {
        true => model.keys()?.quantiles(&levels, settings),
        false => bigjump::quantiles(&model.model()?, &levels, settings),
    })
}

#[pyfunction]
fn allocate(
    py: Python<'_>,
    model: Source,
    levels: Vec<f64>,
    periods: Vec<f64>,
    run: Run,
) -> PyResult<Answer> {
    let levels = all_levels(levels, periods)?;
    model.ask(py, run, |settings| bigjump::allocate(&model.model()?, &levels, settings))
}

/// A model's keys as JSON, with every default spelled out.
#[pyfunction]
fn describe(py: Python<'_>, model: Source) -> PyResult<String> {
    let keys = py.detach(|| model.model()).map_err(raise)?.describe();
    Ok(serde_json::Value::from(keys).to_string())
}

#[pyfunction]
fn moments(py: Python<'_>, model: Source, run: Run) -> PyResult<Answer> {
    model.ask(py, run, |settings| bigjump::moments(&model.model()?, settings))
}

#[pyfunction]
fn price(
    py: Python<'_>,
    model: Source,
    above: Option<Vec<f64>>,
    limit: Option<f64>,
    run: Run,
) -> PyResult<Answer> {
    model.ask(py, run, |settings| match (above, model.has_keys()) {
        (Some(above), true) => model.keys()?.price_layers(&above, limit, settings),
        (Some(above), false) => bigjump::price_layers(&model.model()?, &above, limit, settings),
        (None, true) => model.keys()?.price(settings),
        (None, false) => bigjump::price(&model.model()?, settings),
    })
}

#[pyfunction]
fn scenarios(py: Python<'_>, model: Source, above: f64, run: Run) -> PyResult<Answer> {
    model.ask(py, run, |settings| bigjump::scenarios(&model.model()?, above, settings))
}

/// The page, and its warnings as pairs of code and message.
#[pyfunction]
fn report(
    py: Python<'_>,
    model: Source,
    call: &str,
    run: Run,
) -> PyResult<(String, Vec<(String, String)>)> {
    let report = run.start(py, |settings| bigjump::report(&model.keys()?, settings, call))?;
    Ok((
        report.html,
        report.warnings.into_iter().map(|warning| (warning.code, warning.message)).collect(),
    ))
}

/// Stored results of this `kind`, as the command's text.
#[pyfunction]
fn text(kind: &str, json: &str) -> PyResult<String> {
    fn of<R: Row>(json: &str) -> PyResult<String> {
        Results::<R>::from_json(json).map(|results| results.write(Format::Text)).map_err(bad_input)
    }
    match kind {
        "allocate" => of::<LineShare>(json),
        "moments" => of::<Moments>(json),
        "price" => of::<Price>(json),
        "quantile" => of::<Quantile>(json),
        "scenarios" => of::<ScenarioResult>(json),
        _ => of::<TailResult>(json),
    }
}

#[pyfunction]
fn write_output(path: PathBuf, contents: &str, input: Option<PathBuf>) -> PyResult<()> {
    bigjump::write_output(&path, contents, input.as_deref()).map_err(bad_input)
}

#[pyfunction]
fn run_task(py: Python<'_>, task: &str) -> PyResult<String> {
    py.detach(|| bigjump::run_task(task)).map_err(raise)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    use super::{
        Function, allocate, claims::fit, compare, describe, events::events, moments, price,
        quantile, report, run_task, scenarios, tail, text, write_output,
    };
}
