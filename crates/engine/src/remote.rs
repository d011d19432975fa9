//! Runs the driver's batches on other machines.
//!
//! A task is a text that names the question and a range of batches. A worker rebuilds the estimator
//! from it, which gives the same one everywhere, and answers with the batches' summaries.

use crate::cluster::Cluster;
use crate::description::describe;
use crate::error::Error;
use crate::method::Method;
use crate::methods::aimed_sampler;
use crate::settings::Settings;
use crate::tuning::Tuning;
use bigjump_adaptive::Adaptive;
use bigjump_adaptive::internal::Aim;
use bigjump_core::{Batch, Error as RunError, Estimator, Executor, Job, Summary};
use bigjump_models::internal::Form;
use bigjump_models::{AnyModel, Custom};
use bigjump_report::Description;
use serde::{Deserialize, Serialize};
use std::sync::{Arc, Mutex, PoisonError};

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// A task draws this many variates at most and at least: about 0.3 and 0.03 seconds.
const TASK_WORK: (f64, f64) = (6e7, 6e6);
/// Work is cut into at least this many tasks where they would not be too short.
const LEAST_TASKS: f64 = 16.0;
/// A function that is worth a cluster is taken to cost so many times its inputs.
const FUNCTION_WORK: f64 = 20.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Request {
    version: String,
    model: Description,
    above: f64,
    /// For a run of weighted draws, in place of the method and the threshold.
    aim: Option<Aim>,
    method: String,
    tuning: Tuning,
}

#[derive(Serialize, Deserialize)]
struct Task {
    question: Request,
    seed: u64,
    batches: Vec<Batch>,
}

fn failure(cause: impl ToString) -> RunError {
    RunError::Executor(cause.to_string())
}

pub(crate) struct Remote<'a> {
    cluster: &'a dyn Cluster,
    question: Request,
    work: f64,
    /// A user's own function, with its calls for each sample.
    function: Option<(&'a Custom, u64)>,
}

impl<'a> Remote<'a> {
    pub(crate) fn new(
        cluster: &'a dyn Cluster,
        model: &'a dyn AnyModel,
        above: f64,
        sampler: &dyn Estimator,
        settings: &Settings,
    ) -> Self {
        let (method, tuning) = (settings.method.to_string(), settings.tuning.clone());
        let (version, design) = (VERSION.to_owned(), sampler.design());
        let question =
            Request { version, model: describe(model), above, aim: None, method, tuning };
        let function = function_of(model).map(|function| (function, design.calls()));
        Self {
            cluster,
            question,
            work: design.work() * function.map_or(1.0, |_| FUNCTION_WORK),
            function,
        }
    }

    pub(crate) fn aimed(
        cluster: &'a dyn Cluster,
        model: &'a dyn AnyModel,
        sampler: &Adaptive,
        settings: &Settings,
    ) -> Self {
        let mut remote = Self::new(cluster, model, sampler.aim().above(), sampler, settings);
        remote.question.aim = Some(sampler.aim().clone());
        remote
    }
}

fn function_of(model: &dyn AnyModel) -> Option<&Custom> {
    if let Form::Function(function) = model.form() { Some(function) } else { None }
}

impl Executor for Remote<'_> {
    fn run(&self, job: &Job<'_>, batches: &[Batch]) -> Result<Vec<Summary>, RunError> {
        let work = self.work * batches.iter().map(Batch::samples).sum::<u64>() as f64;
        let task_work = (work / LEAST_TASKS).clamp(TASK_WORK.1, TASK_WORK.0);
        let mut gathered = 0.0;
        let ranges = batches.split_inclusive(|batch| {
            gathered += self.work * batch.samples() as f64;
            let full = gathered >= task_work;
            gathered = if full { 0.0 } else { gathered };
            full
        });
        let task = |range: &[Batch]| Task {
            question: self.question.clone(),
            seed: job.seed(),
            batches: range.to_vec(),
        };
        let tasks = ranges
            .map(|range| serde_json::to_string(&task(range)))
            .collect::<Result<_, _>>()
            .map_err(failure)?;
        let answers = self.cluster.run(tasks, &|| job.should_stop()).map_err(failure)?;
        let summaries: Result<Vec<Vec<Summary>>, _> =
            answers.iter().map(|answer| serde_json::from_str(answer)).collect();
        let summaries = summaries
            .map_err(|error| {
                failure(format!(
                    "a worker's answer is unreadable, or its draws overflowed: {error}"
                ))
            })?
            .concat();
        if let Some((function, calls)) = self.function {
            function.count(calls * summaries.iter().map(Summary::samples).sum::<u64>());
        }
        Ok(summaries)
    }

    fn batches_at_once(&self) -> usize {
        16_384
    }
}

/// Runs one task of a [`Cluster`] on this thread, and gives its answer. `read` rebuilds the model, unless
/// it is this `function`.
pub fn run_task<M: AnyModel>(
    task: &str,
    function: Option<&Custom>,
    read: impl Fn(&Description) -> Result<M, Error>,
) -> Result<String, Error> {
    let Task { question, seed, batches } = serde_json::from_str(task).map_err(failure)?;
    if question.version != VERSION {
        return Err(failure(format!(
            "a worker has bigjump {VERSION}, but the task is from {}",
            question.version
        ))
        .into());
    } else if function.is_some_and(|function| describe(function) != question.model) {
        return Err(failure("a worker's function has other inputs than the task's").into());
    }
    let ready = ready_for(question, function, read)?;
    let summaries: Vec<Summary> =
        batches.iter().map(|batch| batch.run(&*ready.sampler, seed)).collect();
    match ready.failure() {
        Some(failure) => Err(RunError::Function(failure.to_owned()).into()),
        None => Ok(serde_json::to_string(&summaries).map_err(failure)?),
    }
}

/// A worker's sampler for one question.
struct Ready {
    question: Request,
    function: Option<Custom>,
    sampler: Box<dyn Estimator>,
}

impl Ready {
    fn failure(&self) -> Option<&str> {
        self.function.as_ref()?.failure()
    }

    /// A function is not told by its description.
    fn is_for(&self, question: &Request, function: Option<&Custom>) -> bool {
        let is_same =
            self.function.as_ref().zip(function).is_some_and(|(ours, theirs)| ours.is(theirs));
        self.question == *question && (is_same || (self.function.is_none() && function.is_none()))
    }
}

fn ready_for<M: AnyModel>(
    question: Request,
    function: Option<&Custom>,
    read: impl Fn(&Description) -> Result<M, Error>,
) -> Result<Arc<Ready>, Error> {
    // A pilot can cost more than a task, and tasks of one question come in a row.
    static LAST: Mutex<Option<Arc<Ready>>> = Mutex::new(None);
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(ready) =
        last.as_ref().filter(|it| it.is_for(&question, function) && it.failure().is_none())
    {
        return Ok(ready.clone());
    }
    let prepare = |form: Form<'_>| -> Result<Box<dyn Estimator>, Error> {
        Ok(match question.aim.clone() {
            Some(aim) => Box::new(aimed_sampler(form, aim)?),
            None => question.method.parse::<Method>()?.sampler(
                form,
                question.above,
                &question.tuning,
            )?,
        })
    };
    let function = function.map(Custom::afresh);
    let sampler = match &function {
        Some(function) => prepare(function.form()),
        None => prepare(read(&question.model)?.form()),
    }?;
    Ok(last.insert(Arc::new(Ready { question, function, sampler })).clone())
}
