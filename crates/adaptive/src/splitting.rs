//! Splitting as an estimator of its own.

use crate::model::Model;
use crate::search::{Goal, Rung, climb, follow};
use bigjump_core::{Batch, Design, Error, Estimator, Stream, Summary, pilot_stream};
use bigjump_models::AnyModel;
use bigjump_models::internal::Form;

const METHOD: &str = "splitting";

/// The pilot streams that choose the levels, and that look for the level of a tail.
const LEVELS_STREAM: u64 = 20;
const TAIL_STREAM: u64 = 21;

const PILOT_PARTICLES: usize = 800;

/// A run has so many particles for each rung, within these limits. With fewer, its estimate is too skewed.
const PARTICLES_A_RUNG: usize = 50;
const PARTICLES: [usize; 2] = [250, 2000];

/// Multilevel splitting with Markov moves on the ranks. Each value is a whole run, and a sample is a particle.
///
/// A pilot fixes the levels and the steps, so a run is unbiased (Del Moral, 2004). It shares no weights
/// with [`Adaptive`](crate::Adaptive), which makes it a check, but it needs far more calls.
///
/// ```
/// use bigjump_adaptive::{Custom, Options, Splitting, estimate};
///
/// let model = Custom::new(|x| x[0].min(x[1]), vec!["exponential(rate=1)".parse()?; 2])?;
/// let result = estimate(&Splitting::new(&model, 5.0)?, &Options::new().rel_error(0.05))?;
/// assert!((result.probability / (-10f64).exp() - 1.0).abs() < 0.1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Splitting {
    model: Model,
    rungs: Vec<Rung>,
    bounds: [f64; 2],
}

impl Splitting {
    /// For P(`model` > `above`), where the model is a function or a portfolio under a copula.
    pub fn new(model: &(impl AnyModel + ?Sized), above: f64) -> Result<Self, Error> {
        Self::of_form(model.form(), above)
    }

    #[doc(hidden)]
    pub fn of_form(form: Form<'_>, above: f64) -> Result<Self, Error> {
        Error::check("above", above, above.is_finite(), "a finite number")?;
        let model = Model::of(form, METHOD)?;
        let goal = Goal::Level(form.strict_threshold(above));
        let pilot = climb(&model, &mut pilot_stream(LEVELS_STREAM), PILOT_PARTICLES, goal);
        if !pilot.has_arrived && !model.must_stop() {
            let reason =
                "its particles stop short of the threshold, at a flat stretch or below 1e-300";
            return Err(Error::not_applicable(METHOD, reason));
        }
        Ok(Self { rungs: pilot.rungs, bounds: form.bounds(above), model })
    }
}

impl Estimator for Splitting {
    fn design(&self) -> Design {
        let calls = 1 + Rung::CALLS * self.rungs.len().saturating_sub(1);
        let work = 3.0 * self.model.tail_model().work() * calls as f64;
        let particles = (PARTICLES_A_RUNG * self.rungs.len()).clamp(PARTICLES[0], PARTICLES[1]);
        Design::groups(METHOD, work, particles as u64)
            .calling(calls as u64)
            .patient()
            .bounds(self.bounds)
    }

    fn run(&self, rng: &mut Stream, batch: &Batch, summary: &mut Summary) {
        let particles = batch.unit_samples as usize;
        summary.record_each(batch, 1, |runs| {
            runs.fill(follow(&self.model, rng, particles, &self.rungs))
        });
    }
}

/// Roughly the highest value that is reached with at least this chance, or that at which the climb stalls.
pub fn level_with_tail(form: Form<'_>, tail: f64) -> Result<f64, Error> {
    let model = Model::of(form, METHOD)?;
    let mut rng = pilot_stream(TAIL_STREAM);
    let mut pilot = climb(&model, &mut rng, PILOT_PARTICLES / 2, Goal::Tail(tail));
    Ok(pilot.particles(&mut rng, 0).values.iter().copied().fold(f64::MAX, f64::min).max(f64::MIN))
}
