//! Everything about a run but the question.

use crate::cluster::Cluster;
use crate::error::Error;
use crate::method::Method;
use crate::tuning::Tuning;
use bigjump_core::{Interrupt, Options, Progress, Warning, WarningCode};
use std::sync::Arc;

/// The method, its tuning, when to stop, and where to run.
///
/// ```
/// use bigjump_engine::{Method, Settings};
///
/// let settings = Settings::new().method(Method::Mcmc).rel_error(0.01).seed(7);
/// assert_eq!(settings.options.time_limit, 10.0);
/// ```
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The method.
    pub method: Method,
    /// When to stop, the seed and the threads.
    pub options: Options,
    pub(crate) tuning: Tuning,
    pub(crate) cluster: Option<Arc<dyn Cluster>>,
    pub(crate) unchecked: bool,
}

/// Repeats the builder methods of [`Options`], so that one chain sets everything.
macro_rules! forward_to_options {
    ($($name:ident: $kind:ty),*) => {$(
        #[doc = concat!("As [`Options::", stringify!($name), "()`].")]
        pub fn $name(self, $name: $kind) -> Self {
            Self { options: self.options.$name($name), ..self }
        }
    )*};
}

impl Settings {
    /// The defaults: `auto`, to a relative error of 1e-3 within 10 seconds.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the method.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Sets all the options at once.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    forward_to_options!(
        rel_error: f64,
        samples: impl Into<Option<u64>>,
        time_limit: f64,
        seed: u64,
        threads: impl Into<Option<usize>>,
        interrupt: Interrupt,
        on_progress: impl Fn(Progress<'_>) + Send + Sync + 'static
    );

    /// Runs the method as its paper prints it, without the mends that are not needed to make it right.
    pub fn printed(mut self, printed: bool) -> Self {
        self.tuning.printed = printed;
        self
    }

    /// Sets one of the method's constants: `a-star`, `alpha`, `burn-in`, `chain-length`, `cushion` or `theta`.
    pub fn tune(mut self, constant: &str, value: f64) -> Self {
        self.tuning.set(constant, value);
        self
    }

    /// Runs the batches of simulation on other machines. The results keep their bits where those are like this one.
    pub fn cluster(self, cluster: impl Cluster + 'static) -> Self {
        Self { cluster: Some(Arc::new(cluster)), ..self }
    }

    /// Whether to hold a sampler's result against a quick run of an unrelated method. It is on by default.
    pub fn cross_check(self, cross_check: bool) -> Self {
        Self { unchecked: !cross_check, ..self }
    }

    /// Refuses bad settings. With a `method`, each constant must be one of its own.
    pub(crate) fn validate(&self, method: Option<Method>) -> Result<(), Error> {
        self.options.validate()?;
        self.tuning.validate(method)
    }

    /// These settings with one deadline for all their pilots and runs, unless they have one already.
    pub(crate) fn start_clock(&self) -> Self {
        self.clone().options(self.options.clone().start_clock())
    }

    /// Whether a result that `reached` this relative error is what was asked for.
    pub(crate) fn is_met(&self, reached: f64) -> bool {
        reached <= self.options.rel_error || (self.options.samples.is_some() && reached.is_finite())
    }

    /// The warning for some `work` that ended short of the asked error, having `reached` this one.
    pub(crate) fn ended_short(&self, work: &str, reached: f64) -> Warning {
        let (code, advice) = match self.options.interrupt.is_triggered() {
            true => (WarningCode::Interrupted, "the run was interrupted"),
            false => (WarningCode::TimeLimit, "raise the time limit or ask for less"),
        };
        code.with(format!("the {work} ended at a relative error of {reached:.1e}; {advice}"))
    }

    /// The seed for one `run` of the many that a question takes. They are far apart, so that the runs of
    /// neighbouring seeds share no stream.
    pub(crate) fn seed_of(&self, run: u64) -> u64 {
        self.options.seed.wrapping_add(run << 40)
    }

    /// These settings with the time since `started` taken off the limit.
    pub(crate) fn since(&self, started: std::time::Instant) -> Self {
        self.clone().options(self.options.after(started.elapsed().as_secs_f64()))
    }
}

impl std::fmt::Debug for Settings {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { method, options, tuning, .. } = self;
        formatter
            .debug_struct("Settings")
            .field("method", method)
            .field("options", options)
            .field("tuning", tuning)
            .finish_non_exhaustive()
    }
}
