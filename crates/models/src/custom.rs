//! A user's own model: any function of independent inputs.

use crate::error::{ModelError, require};
use crate::model::TailModel;
use bigjump_dist::{Number, Size, vector};
use rand::Rng;
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

const MOST_INPUTS: usize = 1000;

/// An error shows so many inputs at most.
const MOST_SHOWN: usize = 400;

/// Plain simulation hands the function about so many inputs at once.
const BLOCK: usize = 1 << 16;

type Function = dyn Fn(&[f64], &mut [f64]) -> Result<(), String> + Send + Sync;

/// A function of independent inputs. It must give the same value whenever it is given the same inputs.
///
/// ```
/// use bigjump_models::{Custom, Size, TailModel};
///
/// // The time through two paths side by side, each of two tasks in a row.
/// let tasks = vec!["uniform(low=1, high=2)".parse::<Size>()?; 4];
/// let network = Custom::new(|x| (x[0] + x[1]).max(x[2] + x[3]), tasks)?;
///
/// let mut times = [0.0; 100];
/// # use rand::SeedableRng;
/// # let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
/// network.simulate(&mut rng, &mut times);
/// assert!(times.iter().all(|time| (2.0..=4.0).contains(time)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Custom {
    function: Arc<Function>,
    inputs: Arc<[Size]>,
    record: Arc<Record>,
}

/// What has become of the calls of a function, which its clones share.
#[derive(Default)]
struct Record {
    calls: AtomicU64,
    failure: OnceLock<String>,
}

impl Custom {
    /// The `function` of one draw of from 1 to 1,000 `inputs`.
    pub fn new(
        function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
        inputs: Vec<Size>,
    ) -> Result<Self, ModelError> {
        let one_by_one = move |block: &[f64], values: &mut [f64]| {
            let (draws, mut draw) = (values.len(), vec![0.0; block.len() / values.len()]);
            for (place, value) in values.iter_mut().enumerate() {
                draw.iter_mut()
                    .zip(vector::column(block, draws, place))
                    .for_each(|(x, it)| *x = it);
                *value = function(&draw);
            }
            Ok(())
        };
        Self::on_blocks(one_by_one, inputs)
    }

    /// As [`new`](Self::new), for a `function` that fills in the values of many draws at once, or says
    /// why it cannot. It is given all the draws of the first input, then all those of the second, and so on.
    pub fn on_blocks(
        function: impl Fn(&[f64], &mut [f64]) -> Result<(), String> + Send + Sync + 'static,
        inputs: Vec<Size>,
    ) -> Result<Self, ModelError> {
        let (count, rule) = (inputs.len(), format_args!("must have from 1 to {MOST_INPUTS} laws"));
        require(
            (1..=MOST_INPUTS).contains(&count),
            "inputs",
            format_args!("a list of {count}"),
            rule,
        )?;
        Ok(Self { function: Arc::new(function), inputs: inputs.into(), record: Arc::default() })
    }

    /// The laws of the inputs.
    pub fn inputs(&self) -> &[Size] {
        &self.inputs
    }

    /// The same model, with no call yet counted and no failure.
    #[doc(hidden)]
    pub fn afresh(&self) -> Self {
        Self { record: Arc::default(), ..self.clone() }
    }

    /// Whether it has the very function of the `other`.
    #[doc(hidden)]
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.function, &other.function)
    }

    /// The draws at which the function has been evaluated.
    #[doc(hidden)]
    pub fn calls(&self) -> u64 {
        self.record.calls.load(Ordering::Relaxed)
    }

    /// Counts so many more `calls`.
    #[doc(hidden)]
    pub fn count(&self, calls: u64) {
        self.record.calls.fetch_add(calls, Ordering::Relaxed);
    }

    /// The first failure of the function. After it, the function is left alone and every value is NaN.
    #[doc(hidden)]
    pub fn failure(&self) -> Option<&str> {
        self.record.failure.get().map(String::as_str)
    }

    /// Fills in the `values` of a `block` of draws. A NaN among them is a failure.
    #[doc(hidden)]
    pub fn evaluate(&self, block: &[f64], values: &mut [f64]) {
        self.explore(block, values);
        if let Some(draw) = values.iter().position(|value| value.is_nan()) {
            self.record.failure.get_or_init(|| {
                let inputs = vector::column(block, values.len(), draw).take(MOST_SHOWN);
                let shown: Vec<String> = inputs.map(|x| Number(x).to_string()).collect();
                let more = if self.inputs.len() > MOST_SHOWN { ", ..." } else { "" };
                format!("the function gave NaN for the inputs [{}{more}]", shown.join(", "))
            });
        }
    }

    /// As [`evaluate`](Self::evaluate), for draws so unlikely that an overflow to NaN is no fault.
    #[doc(hidden)]
    pub fn explore(&self, block: &[f64], values: &mut [f64]) {
        if self.failure().is_none() && !values.is_empty() {
            self.count(values.len() as u64);
            if let Err(failure) = (self.function)(block, values) {
                self.record.failure.get_or_init(|| failure);
            }
        }
        if self.failure().is_some() {
            values.fill(f64::NAN);
        }
    }
}

impl fmt::Debug for Custom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Custom").field("inputs", &self.inputs).finish_non_exhaustive()
    }
}

impl TailModel for Custom {
    fn simulate(&self, rng: &mut dyn Rng, values: &mut [f64]) {
        for values in values.chunks_mut(BLOCK.div_ceil(self.inputs.len()).max(256)) {
            let mut block = vec![0.0; self.inputs.len() * values.len()];
            for (law, row) in self.inputs.iter().zip(block.chunks_exact_mut(values.len())) {
                law.sample_block(rng, row);
            }
            vector::map(&mut block, |x| x.clamp(f64::MIN, f64::MAX));
            self.evaluate(&block, values);
        }
    }

    fn work(&self) -> f64 {
        self.inputs.len() as f64 + 2.0
    }

    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }
}
