//! Models with exact tails, for comparison columns and calibration. No estimator reads them.
//!
//! The values come from deterministic numerics apart from this project's: a lattice recursion for
//! sums and modulated walks, Fourier inversion for `pareto_laplace`, quadrature for recurrences and
//! ruin, Breiman's asymptote for `recurrence-25`, and closed forms.

use bigjump::{Description, Estimate, Model, ModelFile};

/// A question and its answer.
#[derive(Debug, Clone)]
pub struct Case {
    /// The model's name.
    pub name: String,
    /// The model.
    pub model: Model,
    /// The threshold.
    pub above: f64,
    /// The exact tail, with its own accuracy as its interval.
    pub exact: Estimate,
}

/// Every reference case.
pub fn cases() -> Vec<Case> {
    #[derive(serde::Deserialize)]
    struct Stored {
        name: String,
        model: Description,
        above: f64,
        exact: f64,
        accuracy: f64,
    }
    let stored: Vec<Stored> = serde_json::from_str(include_str!("../data/reference.json"))
        .expect("the reference file is JSON");
    let case = |case: Stored| Case {
        model: ModelFile::from_description(&case.model)
            .and_then(|file| file.model())
            .expect("reference models are valid"),
        name: case.name,
        above: case.above,
        exact: Estimate::within("exact", case.exact, case.accuracy * case.exact),
    };
    stored.into_iter().map(case).collect()
}

/// The case of this model at this threshold.
pub fn case(name: &str, above: f64) -> Case {
    let found = cases().into_iter().find(|case| case.name == name && case.above == above);
    found.unwrap_or_else(|| panic!("no reference case {name} at {above}"))
}
