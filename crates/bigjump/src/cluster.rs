//! Runs the driver's batches on other machines.
//!
//! A task is a text that names the question and a range of batches. A worker rebuilds the estimator
//! from it, which gives the same one everywhere, and answers with the batches' summaries.

use crate::methods::Prepared;
use crate::settings::Tuning;
use crate::{Description, Error, Method, Model, ModelFile, Settings};
use bigjump_core::{Batch, Error as RunError, Estimator, Executor, Job, Summary};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, Mutex, PoisonError};

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// A task draws this many variates at most and at least: about 0.3 and 0.03 seconds.
const TASK_WORK: (f64, f64) = (6e7, 6e6);
/// Work is cut into at least this many tasks where they would not be too short.
const LEAST_TASKS: f64 = 16.0;

/// Something that runs tasks elsewhere, by calling [`run_task`] there.
pub trait Cluster: Send + Sync {
    /// The answers to `tasks`, in their order. Once `should_stop` says so, those unfinished may be left out.
    fn run(
        &self,
        tasks: Vec<String>,
        should_stop: &(dyn Fn() -> bool + Sync),
    ) -> Result<Vec<String>, String>;
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Question {
    version: String,
    model: Description,
    above: f64,
    method: String,
    tuning: Tuning,
}

#[derive(Serialize, Deserialize)]
struct Task {
    question: Question,
    seed: u64,
    batches: Vec<Batch>,
}

fn failure(cause: impl ToString) -> RunError {
    RunError::Executor(cause.to_string())
}

pub(crate) struct Remote<'a> {
    cluster: &'a dyn Cluster,
    question: Question,
    work: f64,
}

impl<'a> Remote<'a> {
    pub(crate) fn new(
        cluster: &'a dyn Cluster,
        model: &Model,
        above: f64,
        sampler: &dyn Estimator,
        settings: &Settings,
    ) -> Self {
        let (method, tuning) = (settings.method.to_string(), settings.tuning.clone());
        let question = Question {
            version: VERSION.to_owned(),
            model: model.describe(),
            above,
            method,
            tuning,
        };
        Self { cluster, question, work: sampler.design().work() }
    }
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
        Ok(summaries
            .map_err(|error| {
                failure(format!(
                    "a worker's answer is unreadable, or its draws overflowed: {error}"
                ))
            })?
            .concat())
    }

    fn appetite(&self) -> usize {
        16_384
    }
}

/// Runs one task of a [`Cluster`] on this thread, and gives its answer.
pub fn run_task(task: &str) -> Result<String, Error> {
    let Task { question, seed, batches } = serde_json::from_str(task).map_err(failure)?;
    if question.version != VERSION {
        return Err(failure(format!(
            "a worker has bigjump {VERSION}, but the task is from {}",
            question.version
        ))
        .into());
    }
    let sampler = sampler_for(question)?;
    let summaries: Vec<Summary> = batches.iter().map(|batch| batch.run(&*sampler, seed)).collect();
    Ok(serde_json::to_string(&summaries).map_err(failure)?)
}

fn sampler_for(question: Question) -> Result<Arc<dyn Estimator>, Error> {
    // A pilot can cost more than a task, and tasks of one question come in a row.
    static LAST: Mutex<Option<(Question, Arc<dyn Estimator>)>> = Mutex::new(None);
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, sampler)) = last.as_ref().filter(|(asked, _)| *asked == question) {
        return Ok(sampler.clone());
    }
    let model = ModelFile::from_description(&question.model)?.model()?;
    match question.method.parse::<Method>()?.prepare(
        model.form(),
        question.above,
        &question.tuning,
    )? {
        Prepared::Sampler(sampler) => Ok(last.insert((question, sampler.into())).1.clone()),
        Prepared::Solver(_) => Err(failure("a deterministic method has no batches").into()),
    }
}
