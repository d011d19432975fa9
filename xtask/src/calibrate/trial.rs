//! Results beside their truths, and the counts of those that cover.

use bigjump::{Estimate, Method};

/// Of the results without a warning, at least this share must cover.
pub const LEAST_COVERAGE: f64 = 0.93;

/// One method's result on one question, beside the truth.
pub struct Trial {
    pub(super) method: Method,
    pub(super) question: String,
    pub(super) estimate: Estimate,
    pub(super) truth: Estimate,
}

/// The counts of one method over some trials.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    /// All runs.
    pub runs: usize,
    /// The runs without a warning.
    pub quiet: usize,
    /// The runs without a warning that covered the truth.
    pub covered: usize,
    /// The runs without a warning that missed by over three half-widths.
    pub far_misses: usize,
}

impl Tally {
    /// The counts of `method` in `trials`.
    pub fn of(method: Method, trials: &[Trial]) -> Self {
        let runs: Vec<&Trial> = trials.iter().filter(|trial| trial.method == method).collect();
        let quiet = runs.iter().filter(|trial| trial.estimate.warnings.is_empty());
        // The distance allows for the truth's own interval.
        let distances: Vec<f64> =
            quiet.map(|trial| trial.estimate.distance(&trial.truth)).collect();
        let within = |most: f64| distances.iter().filter(|&&distance| distance <= most).count();
        Self {
            runs: runs.len(),
            quiet: distances.len(),
            covered: within(1.0),
            far_misses: distances.len() - within(3.0),
        }
    }

    /// The share of the runs without a warning that covered.
    pub fn coverage(&self) -> f64 {
        self.covered as f64 / self.quiet as f64
    }

    /// The share of all runs that warned.
    pub fn warned(&self) -> f64 {
        1.0 - self.quiet as f64 / self.runs as f64
    }
}

/// A line for each trial: method, warnings, distance from the truth, seconds, both results, and the question.
pub(super) fn list(trials: &[Trial]) {
    for Trial { method, question, estimate, truth } in trials {
        let codes: Vec<&str> =
            estimate.warnings.iter().map(|warning| warning.code.as_str()).collect();
        let show = |result: &Estimate| {
            format!("{} {:.5e} {:.0e}", result.method, result.probability, result.rel_error())
        };
        let (distance, seconds) = (estimate.distance(truth), estimate.seconds);
        eprintln!(
            "{method}\t{}\t{distance:.2}\t{seconds:.3}\t{}\t{}\t{question}",
            codes.join(","),
            show(estimate),
            show(truth)
        );
    }
}

pub(super) fn percent(share: f64) -> String {
    if share.is_nan() { String::new() } else { format!("{:.1}%", 100.0 * share) }
}
