//! A Python function, and any laws of the user's own, as a model.

use crate::errors::{bad_input, raise};
use bigjump::dist::{SizeLaw, with_totals};
use bigjump::{Custom, Size};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

/// The first exception of any of a model's callables, to be raised again as it was.
type Raised = Arc<OnceLock<PyErr>>;

/// A Python callable from the bytes of some floats, and the number of results, to the bytes of those.
#[derive(Debug)]
struct OnBytes {
    callable: Py<PyAny>,
    raised: Raised,
}

impl OnBytes {
    /// Sets the `results` of these `arguments`. Once any callable has raised, they are NaN.
    fn call(&self, arguments: &[f64], results: &mut [f64]) -> Result<(), String> {
        let mut call = |py: Python<'_>| {
            let bytes = PyByteArray::new(py, bytemuck::cast_slice(arguments));
            let answer = self.callable.bind(py).call1((bytes, results.len()))?;
            bytemuck::cast_slice_mut(results).copy_from_slice(answer.cast::<PyBytes>()?.as_bytes());
            Ok::<_, PyErr>(())
        };
        if self.raised.get().is_none()
            && let Err(error) = Python::attach(&mut call)
        {
            _ = self.raised.set(error);
        }
        self.raised.get().map_or(Ok(()), |_| {
            results.fill(f64::NAN);
            Err("the function raised an exception".to_owned())
        })
    }

    fn map(&self, values: &mut [f64]) {
        let arguments = values.to_vec();
        // The model's function reports any failure.
        _ = self.call(&arguments, values);
    }

    fn at(&self, value: f64) -> f64 {
        let mut values = [value];
        self.map(&mut values);
        values[0]
    }
}

/// A law whose functions are Python's.
#[derive(Debug)]
struct OwnLaw {
    name: String,
    sf: OnBytes,
    isf: OnBytes,
    ppf: OnBytes,
}

impl SizeLaw for OwnLaw {
    fn sf(&self, x: f64) -> f64 {
        self.sf.at(x)
    }

    fn ln_sf(&self, x: f64) -> f64 {
        self.sf(x).ln()
    }

    fn isf(&self, q: f64) -> f64 {
        self.isf.at(q)
    }

    fn map_isf(&self, values: &mut [f64]) {
        self.isf.map(values);
    }

    fn map_lower_quantiles(&self, values: &mut [f64]) {
        self.ppf.map(values);
    }

    fn describe(&self) -> String {
        self.name.clone()
    }
}

/// The text of one of our laws; or a name, with `sf`, `isf` and `ppf`.
#[derive(FromPyObject)]
enum Input {
    Text(String),
    Own(String, Py<PyAny>, Py<PyAny>, Py<PyAny>),
}

/// A `Custom` of `_custom.py`, made ready for one question.
#[pyclass(frozen)]
pub struct Function {
    pub model: Custom,
    raised: Raised,
}

#[pymethods]
impl Function {
    #[new]
    fn new(function: Py<PyAny>, inputs: Vec<Input>) -> PyResult<Self> {
        let raised = Raised::default();
        let on_bytes = |callable| OnBytes { callable, raised: raised.clone() };
        // Inputs of one law share its tables.
        let mut known = HashMap::<String, Size>::new();
        let law = |(place, input): (usize, Input)| match input {
            Input::Text(text) if let Some(law) = known.get(&text) => Ok(law.clone()),
            Input::Text(text) => {
                let law = with_totals(bigjump::lattice::total, || text.parse::<Size>());
                let law = law.map_err(|error| {
                    bad_input(format!("inputs[{place}] = {text:.120}: {error}"))
                })?;
                Ok(known.entry(text).or_insert(law).clone())
            }
            Input::Own(name, sf, isf, ppf) => {
                Ok(OwnLaw { name, sf: on_bytes(sf), isf: on_bytes(isf), ppf: on_bytes(ppf) }.into())
            }
        };
        let (laws, function) =
            (inputs.into_iter().enumerate().map(law).collect::<PyResult<_>>()?, on_bytes(function));
        let model = Custom::on_blocks(move |block, values| function.call(block, values), laws);
        Ok(Self { model: model.map_err(bad_input)?, raised })
    }

    fn run_task(&self, py: Python<'_>, task: &str) -> PyResult<String> {
        self.or_raised(py, py.detach(|| bigjump::run_task_of(&self.model, task)).map_err(raise))
    }
}

impl Function {
    /// The exception that it raised, in place of any other `outcome`.
    pub fn or_raised<T>(&self, py: Python<'_>, outcome: PyResult<T>) -> PyResult<T> {
        self.raised.get().map_or(outcome, |error| Err(error.clone_ref(py)))
    }
}
