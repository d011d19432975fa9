//! Any model, and its keys.

use crate::keys::Keys;
use crate::{Description, Error, ModelFile};
use bigjump_models::{Modulated, Queue, Recurrence, Ruin, Sum, Surplus, TailModel};
use serde_json::json;

/// A validated model. It parses from the text of a model file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Model {
    /// A fixed or random number of terms, added up.
    Sum(Sum),
    /// X = factor X + size.
    Recurrence(Recurrence),
    /// Ruin with risky investments.
    Ruin(Ruin),
    /// A Markov-modulated walk.
    Modulated(Modulated),
    /// The stationary wait in an M/G/1 queue.
    Queue(Queue),
    /// The greatest deficit ever in the Cramer-Lundberg model.
    Surplus(Surplus),
}

/// A model as the methods see it.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Form<'a> {
    Sum(&'a Sum),
    Recurrence(&'a Recurrence),
    Ruin(&'a Ruin),
    Modulated(&'a Modulated),
}

/// How one kind of model is written.
pub(crate) struct Kind {
    pub(crate) name: &'static str,
    pub(crate) keys: &'static [&'static str],
    pub(crate) build: fn(&Keys<'_>) -> Result<Model, Error>,
}

pub(crate) const KINDS: &[Kind] = &[
    Kind {
        name: "sum",
        keys: &["count", "size"],
        build: |keys| Ok(Sum::new(keys.law("count")?, keys.law("size")?)?.into()),
    },
    Kind {
        name: "recurrence",
        keys: &["steps", "factor", "size"],
        build: |keys| {
            Ok(Recurrence::new(keys.whole("steps")?, keys.law("factor")?, keys.law("size")?)?
                .into())
        },
    },
    Kind {
        name: "ruin",
        keys: &["steps", "size", "premium", "growth"],
        build: |keys| {
            Ok(Ruin::new(
                keys.whole("steps")?,
                keys.law("size")?,
                keys.number("premium")?,
                keys.law("growth")?,
            )?
            .into())
        },
    },
    Kind {
        name: "modulated",
        keys: &["steps", "transitions", "sizes", "start"],
        build: |keys| {
            let (steps, transitions) = (keys.whole("steps")?, keys.rows("transitions")?);
            Ok(Modulated::new(
                steps,
                &transitions,
                keys.laws("sizes")?,
                keys.numbers("start")?.as_deref(),
            )?
            .into())
        },
    },
    Kind {
        name: "queue",
        keys: &["arrival_rate", "size"],
        build: |keys| Ok(Queue::new(keys.number("arrival_rate")?, keys.law("size")?)?.into()),
    },
    Kind {
        name: "surplus",
        keys: &["arrival_rate", "size", "premium"],
        build: |keys| {
            let (arrival_rate, size) = (keys.number("arrival_rate")?, keys.law("size")?);
            Ok(Surplus::new(arrival_rate, size, keys.number("premium")?)?.into())
        },
    },
];

impl Model {
    /// The model in a file.
    pub fn read(path: impl AsRef<std::path::Path>) -> Result<Self, Error> {
        ModelFile::read(path)?.model()
    }

    /// The model's keys and values, with every default spelled out.
    pub fn describe(&self) -> Description {
        let keys = match self {
            Self::Sum(sum) => {
                let count = sum
                    .count()
                    .constant()
                    .map_or_else(|| json!(sum.count().to_string()), |count| json!(count));
                json!({"model": "sum", "count": count, "size": sum.size().to_string()})
            }
            Self::Recurrence(model) => json!({
                "model": "recurrence", "steps": model.steps(),
                "factor": model.factor().to_string(), "size": model.size().to_string(),
            }),
            Self::Ruin(model) => json!({
                "model": "ruin", "steps": model.steps(), "size": model.size().to_string(),
                "premium": model.premium(), "growth": model.growth().to_string(),
            }),
            Self::Modulated(walk) => json!({
                "model": "modulated", "steps": walk.steps(), "transitions": walk.transitions(),
                "sizes": walk.sizes().iter().map(ToString::to_string).collect::<Vec<_>>(), "start": walk.start(),
            }),
            Self::Queue(queue) => json!({
                "model": "queue", "arrival_rate": queue.arrival_rate(), "size": queue.size().to_string(),
            }),
            Self::Surplus(model) => json!({
                "model": "surplus", "arrival_rate": model.arrival_rate(),
                "size": model.size().to_string(), "premium": model.premium(),
            }),
        };
        serde_json::from_value(keys).unwrap_or_default()
    }

    pub(crate) fn form(&self) -> Form<'_> {
        match self {
            Self::Sum(sum) => Form::Sum(sum),
            Self::Recurrence(model) => Form::Recurrence(model),
            Self::Ruin(model) => Form::Ruin(model),
            Self::Modulated(walk) => Form::Modulated(walk),
            Self::Queue(queue) => Form::Sum(queue.sum()),
            Self::Surplus(model) => Form::Sum(model.sum()),
        }
    }
}

/// Gives a model its simulation, its asymptote and its bounds.
impl std::ops::Deref for Model {
    type Target = dyn TailModel;

    fn deref(&self) -> &Self::Target {
        match self.form() {
            Form::Sum(sum) => sum,
            Form::Recurrence(model) => model,
            Form::Ruin(model) => model,
            Form::Modulated(walk) => walk,
        }
    }
}

impl std::str::FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        text.parse::<ModelFile>()?.model()
    }
}

impl std::fmt::Display for Model {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(&bigjump_report::restate(&self.describe()))
    }
}

macro_rules! from_variants {
    ($($variant:ident),*) => {$(
        impl From<$variant> for Model {
            fn from(model: $variant) -> Self {
                Self::$variant(model)
            }
        }
    )*};
}

from_variants!(Sum, Recurrence, Ruin, Modulated, Queue, Surplus);
