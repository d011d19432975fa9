//! P(value > threshold).

use crate::cross_check::disagreement;
use crate::description::results;
use crate::error::Error;
use crate::policy::{Answer, Question, answer};
use crate::sampling::{known_tail, sample_tail};
use crate::settings::Settings;
use crate::solver::Solver;
use bigjump_core::{Error as RunError, Estimate, Options, Warning};
use bigjump_models::AnyModel;
use bigjump_models::internal::Form;
use bigjump_report::{Results, TailResult};

const MOST_THRESHOLDS: usize = 100_000;

/// P(`model` > `above`).
pub fn tail(model: &dyn AnyModel, above: f64, settings: &Settings) -> Result<Estimate, Error> {
    Ok(answer(model, &Threshold::list(&[above])?, settings)?.remove(0))
}

/// P(`model` > b) for each threshold b, sharing work where the method can. The time limit is for each.
pub fn tails(
    model: &dyn AnyModel,
    above: &[f64],
    settings: &Settings,
) -> Result<Results<TailResult>, Error> {
    let estimates = answer(model, &Threshold::list(above)?, settings)?;
    let rows = above.iter().zip(estimates).map(|(&above, tail)| TailResult::new(above, tail));
    Ok(results(model, settings.options.seed, rows.collect()))
}

#[derive(Clone, Copy)]
pub(super) struct Threshold(pub(super) f64);

impl Threshold {
    pub(super) fn list(above: &[f64]) -> Result<Vec<Self>, RunError> {
        let holds = (1..=MOST_THRESHOLDS).contains(&above.len());
        RunError::check("the number of thresholds", above.len() as f64, holds, "from 1 to 100000")?;
        let checked =
            |&above: &f64| RunError::check("above", above, above.is_finite(), "a finite number");
        above.iter().map(|above| checked(above).map(Self)).collect()
    }
}

impl Question for Threshold {
    type Answer = Estimate;

    fn known(self, form: Form<'_>) -> Option<Estimate> {
        known_tail(form, self.0)
    }

    fn solve(
        _form: Form<'_>,
        points: &[Self],
        solver: &dyn Solver,
        options: &Options,
    ) -> Result<Vec<Estimate>, RunError> {
        solver.tails(&points.iter().map(|point| point.0).collect::<Vec<_>>(), options)
    }

    fn simulate(self, model: &dyn AnyModel, settings: &Settings) -> Result<Estimate, RunError> {
        sample_tail(model, self.0, settings)
    }

    fn threshold(self, _form: Form<'_>) -> f64 {
        self.0
    }
}

impl Answer for Estimate {
    fn converged(&self) -> bool {
        self.converged
    }

    fn rel_error(&self) -> f64 {
        Estimate::rel_error(self)
    }

    fn warnings(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn seconds(&mut self) -> &mut f64 {
        &mut self.seconds
    }

    fn count_calls(&mut self, calls: Option<u64>) {
        self.calls = calls;
    }

    fn widen(&mut self, tail_error: &dyn Fn(f64) -> f64) {
        let ([low, high], factor) = (self.interval, 1.0 + tail_error(self.probability));
        self.interval = [low / factor, if high > 0.0 { (high * factor).min(1.0) } else { 0.0 }];
    }

    fn give_up(&mut self, warning: Warning) {
        self.converged = false;
        self.warnings.push(warning);
    }

    fn disagreement(&self, solved: &Self) -> Option<Warning> {
        disagreement(self, solved)
    }
}
