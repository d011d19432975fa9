//! What an estimator tells the driver about its samples.

use crate::Warning;

/// What the mean of the values estimates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// The probability, from values of 0 and 1.
    Hits,
    /// The probability, once scaled and offset.
    Mean,
    /// One over the probability.
    Reciprocal,
}

/// The layout of an estimator's samples, and what the mean of its values stands for.
///
/// A *unit* is one independent value: a replication, the mean of a group of dependent samples, or
/// the mean of a chain. `work` is roughly how many variates one sample draws; it sizes the batches.
///
/// ```
/// use bigjump_core::Design;
///
/// // Each replication draws 20 variates, and estimates what lies beyond a known part of 1e-9.
/// let design = Design::replications("mine", 20.0).offset(1e-9).bounds([1e-9, 2e-8]);
/// assert_eq!(design.work(), 20.0);
/// ```
#[derive(Debug, Clone)]
pub struct Design {
    pub(crate) method: &'static str,
    pub(crate) kind: Kind,
    pub(crate) work: f64,
    pub(crate) unit_samples: u64,
    pub(crate) unit_multiple: u64,
    pub(crate) offset: f64,
    pub(crate) scale: f64,
    pub(crate) bounds: [f64; 2],
    pub(crate) blind_spot: f64,
    pub(crate) is_patient: bool,
    calls: u64,
    pub(crate) warning: Option<Warning>,
}

impl Design {
    /// Each value is an independent replication whose mean is the probability.
    pub fn replications(method: &'static str, work: f64) -> Self {
        Self {
            method,
            kind: Kind::Mean,
            work: work.max(1.0),
            unit_samples: 1,
            unit_multiple: 1,
            offset: 0.0,
            scale: 1.0,
            bounds: [0.0, 1.0],
            blind_spot: 1.0,
            is_patient: false,
            calls: 1,
            warning: None,
        }
    }

    /// Each value is 1 for a hit and 0 for a miss.
    pub fn hits(method: &'static str, work: f64) -> Self {
        Self { kind: Kind::Hits, ..Self::replications(method, work) }
    }

    /// Each value is the mean of at most `size` samples that are stratified together.
    pub fn groups(method: &'static str, work: f64, size: u64) -> Self {
        Self { unit_samples: size.max(1), ..Self::replications(method, work) }
    }

    /// Each value is the mean of a chain of at most `sweeps`, and estimates one over the probability.
    ///
    /// Batches hold a multiple of `abreast` chains where they can.
    pub fn chains(method: &'static str, work: f64, sweeps: u64, abreast: u64) -> Self {
        Self {
            kind: Kind::Reciprocal,
            unit_multiple: abreast.max(1),
            ..Self::groups(method, work, sweeps)
        }
    }

    /// The probability is `scale` times the mean, or for chains `scale` over it.
    pub fn scale(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    /// Adds a part of the probability that is known exactly.
    pub fn offset(self, offset: f64) -> Self {
        Self { offset, ..self }
    }

    /// The probability is known to lie within `bounds`; an estimate outside them gets a warning.
    ///
    /// They are also the result of a run that ends with too few samples for an interval.
    pub fn bounds(self, bounds: [f64; 2]) -> Self {
        Self { bounds, ..self }
    }

    /// How many samples' worth an unseen outcome may weigh; 1 unless set.
    ///
    /// N samples can miss an outcome of probability 3/N altogether, so the interval is widened by
    /// `weight` times 3/N of the estimate. Set 0 only if the rare outcomes are sought out on purpose.
    pub fn blind_spot(self, weight: f64) -> Self {
        Self { blind_spot: weight, ..self }
    }

    /// Its weights are bounded, so a doubt about the largest fades with more samples. The run then goes
    /// on past the asked error, to at most 16 times the samples.
    #[doc(hidden)]
    pub fn patient(self) -> Self {
        Self { is_patient: true, ..self }
    }

    /// A doubt that the estimator has about itself, which every result carries.
    pub fn warning(self, warning: impl Into<Option<Warning>>) -> Self {
        Self { warning: warning.into(), ..self }
    }

    /// One sample evaluates the model so many times; once unless set.
    #[doc(hidden)]
    pub fn calling(self, calls: u64) -> Self {
        Self { calls, ..self }
    }

    #[doc(hidden)]
    pub fn calls(&self) -> u64 {
        self.calls
    }

    /// Roughly how many variates one sample draws.
    pub fn work(&self) -> f64 {
        self.work
    }
}
