//! The one choice between solvers and samplers, for every question.
//!
//! A method that is named is used. `auto` tries each solver that takes the model, and simulates only
//! the points that they leave short of the asked error.

use crate::error::Error;
use crate::method::Method;
use crate::methods::solvers;
use crate::settings::Settings;
use crate::solver::Solver;
use crate::tabulated::{build_tables, falls_short, has_tables, leave_room};
use crate::watch::watched;
use bigjump_core::{Error as RunError, Options, Warning, WarningCode};
use bigjump_models::AnyModel;
use bigjump_models::internal::Form;
use std::time::Instant;

/// A solver's answer with a greater relative error than this says nothing, so any sampler's replaces it.
const UNINFORMATIVE: f64 = 0.5;

/// A point at which something is asked of a model, such as a threshold or a level.
pub(crate) trait Question: Copy {
    type Answer: Answer;

    /// The answer, where it needs no method.
    fn known(self, _form: Form<'_>) -> Option<Self::Answer> {
        None
    }

    /// The answers from a tail function.
    fn solve(
        form: Form<'_>,
        points: &[Self],
        solver: &dyn Solver,
        options: &Options,
    ) -> Result<Vec<Self::Answer>, RunError>;

    /// The answer from estimates of the tail.
    fn simulate(self, model: &dyn AnyModel, settings: &Settings) -> Result<Self::Answer, RunError>;

    /// A threshold near which the tail is needed, to tell which methods apply.
    fn threshold(self, form: Form<'_>) -> f64;
}

/// What the policy needs to know of an answer.
pub(crate) trait Answer {
    fn converged(&self) -> bool;

    fn rel_error(&self) -> f64;

    fn warnings(&mut self) -> &mut Vec<Warning>;

    fn seconds(&mut self) -> &mut f64;

    /// Records the `calls` of a user's own function, if it has a place for them.
    fn count_calls(&mut self, _calls: Option<u64>) {}

    /// Widens the intervals, given the relative error of a tail of each size.
    fn widen(&mut self, tail_error: &dyn Fn(f64) -> f64);

    /// Records that it falls short of the asked error after all.
    fn give_up(&mut self, warning: Warning);

    /// A warning for this answer if a solver's contradicts it.
    fn disagreement(&self, solved: &Self) -> Option<Warning>;
}

/// The answer at each of the `points`. The time limit is for each.
pub(crate) fn answer<Q: Question>(
    model: &dyn AnyModel,
    points: &[Q],
    settings: &Settings,
) -> Result<Vec<Q::Answer>, Error> {
    settings.validate(Some(settings.method))?;
    let (form, asked) = (model.form(), &settings.options);
    build_tables(form, settings)?;
    let mut answers =
        known_or_computed(model, points, &settings.clone().options(leave_room(form, asked)))?;
    add_table_error(form, &mut answers, asked);
    Ok(answers)
}

/// Widens the `answers` by the error of any tabulated size.
pub(crate) fn add_table_error<A: Answer>(form: Form<'_>, answers: &mut [A], asked: &Options) {
    if !has_tables(form) {
        return;
    }
    for answer in answers {
        answer.widen(&|tail| form.table_error(tail));
        if let Some(warning) = falls_short(answer.rel_error(), asked).filter(|_| answer.converged())
        {
            answer.give_up(warning);
        }
    }
}

fn known_or_computed<Q: Question>(
    model: &dyn AnyModel,
    points: &[Q],
    settings: &Settings,
) -> Result<Vec<Q::Answer>, Error> {
    let known: Vec<Option<Q::Answer>> =
        points.iter().map(|point| point.known(model.form())).collect();
    let open = points.iter().zip(&known).filter(|(_, known)| known.is_none());
    let open: Vec<Q> = open.map(|(&point, _)| point).collect();
    let computed = match settings.method {
        _ if open.is_empty() => Ok(Vec::new()),
        // Whoever asks for samples wants simulation.
        Method::Auto if settings.options.samples.is_none() => by_the_best(model, &open, settings),
        _ => by_the_named(model, &open, settings),
    };
    let mut computed = computed
        .map_err(|error| match error {
            RunError::NotApplicable { reason, .. } => {
                let mut applicable = Method::applicable(model, open[0].threshold(model.form()));
                applicable.retain(|&method| method != settings.method);
                Error::NotApplicable { method: settings.method, reason, applicable }
            }
            other => other.into(),
        })?
        .into_iter();
    Ok(known.into_iter().filter_map(|known| known.or_else(|| computed.next())).collect())
}

/// The answers by the settings' method, where `auto` is the best sampler.
pub(crate) fn by_the_named<Q: Question>(
    model: &dyn AnyModel,
    points: &[Q],
    settings: &Settings,
) -> Result<Vec<Q::Answer>, RunError> {
    if settings.method.is_solver() {
        Q::solve(model.form(), points, &*settings.method.solver(model.form())?, &settings.options)
    } else {
        let simulate = |point: &Q| {
            let (mut answer, calls) =
                watched(model, settings, |model, it| point.simulate(model, it))?;
            answer.count_calls(calls);
            Ok(answer)
        };
        points.iter().map(simulate).collect()
    }
}

fn by_the_best<Q: Question>(
    model: &dyn AnyModel,
    points: &[Q],
    settings: &Settings,
) -> Result<Vec<Q::Answer>, RunError> {
    // Half the time is kept for a sampler, if even plain simulation applies.
    let can_simulate = Method::Crude.sampler(model.form(), 0.0, &settings.tuning).is_ok();
    let share = if can_simulate { 0.5 } else { 1.0 };
    let options = settings.options.clone().time_limit(share * settings.options.time_limit);
    let mut solvers = solvers(model.form()).into_iter();
    let Some(first) = solvers.next() else { return by_the_named(model, points, settings) };
    let mut answers = match Q::solve(model.form(), points, &*first, &options) {
        Err(_) if can_simulate => return by_the_named(model, points, settings),
        other => other?,
    };
    let others: Vec<_> = solvers.collect();
    for (answer, &point) in answers.iter_mut().zip(points) {
        for solver in &others {
            improve(answer, settings, |rest| {
                Ok(Q::solve(model.form(), &[point], &**solver, &rest.options)?.remove(0))
            })?;
        }
        improve(answer, settings, |rest| point.simulate(model, &rest.clone().cross_check(false)))?;
    }
    Ok(answers)
}

/// Unless `best` is final, gives the rest of its time to another `attempt`, and keeps the better.
fn improve<A: Answer>(
    best: &mut A,
    settings: &Settings,
    attempt: impl Fn(&Settings) -> Result<A, RunError>,
) -> Result<(), RunError> {
    let (started, spent) = (Instant::now(), *best.seconds());
    let is_final =
        best.converged() || best.warnings().iter().any(|one| one.is(WarningCode::Underflow));
    if is_final || spent >= settings.options.time_limit || settings.options.interrupt.is_triggered()
    {
        return Ok(());
    }
    let mut rival = match attempt(&settings.clone().options(settings.options.after(spent))) {
        Err(RunError::NotApplicable { .. } | RunError::Overflow { .. }) => return Ok(()),
        other => other?,
    };
    let disagreement = rival.disagreement(best);
    rival.warnings().extend(disagreement);
    let is_sound = !rival.warnings().iter().any(Warning::is_doubt);
    if rival.rel_error() < best.rel_error() && (is_sound || best.rel_error() > UNINFORMATIVE) {
        *best = rival;
    }
    *best.seconds() = spent + started.elapsed().as_secs_f64();
    Ok(())
}
