//! The papers' experiments, one file a paper, and the way that all of them are run and shown.

mod blanchet_hult_leder;
mod blanchet_li;
mod figure;
mod murthy_juneja_blanchet;
mod thesis;

pub use figure::{FIGURE, figure};

use crate::reference::Case;
use anyhow::{Result, bail};
use bigjump::driver::{Summary, Threads, stream};
use bigjump::mcmc::{Mcmc, Tuning};
use bigjump::{Estimate, Method, Model, Settings};
use bigjump_report::Table as Cells;

/// Every table, in the order of the papers.
pub fn all() -> Vec<Table> {
    let papers = [
        thesis::tables(),
        blanchet_li::tables(),
        blanchet_hult_leder::tables(),
        murthy_juneja_blanchet::tables(),
    ];
    papers.into_iter().flatten().collect()
}

/// One of a paper's tables, as the runs that make it.
pub struct Table {
    /// Its name on the command line, and of its file.
    pub name: &'static str,
    title: &'static str,
    about: &'static str,
    /// Its rows.
    pub rows: Vec<Row>,
}

/// One method on one case.
pub struct Row {
    /// The question and its exact answer.
    pub case: Case,
    label: String,
    /// The paper's name for the method, and our form of it.
    pub method: String,
    /// How to run it.
    pub settings: Settings,
    printed: bool,
    /// With one batch the deviation is its standard error; with more, the spread of their estimates.
    batches: u64,
    samples: u64,
    /// The paper's estimate and deviation, as it prints them.
    published: [&'static str; 2],
    /// Whether the method is known to miss part of the event at this many samples.
    pub flawed: bool,
}

/// What a row's run gave.
pub struct Measured {
    /// The mean over all batches, with its interval.
    pub estimate: Estimate,
    deviation: f64,
    /// The coefficient of variation of one sample.
    pub cv: f64,
}

/// The rows of one case, in the making.
struct Block {
    case: Case,
    label: String,
    batches: u64,
    samples: u64,
}

impl Block {
    fn row(
        &self,
        name: &str,
        form: &str,
        method: Method,
        printed: bool,
        published: [&'static str; 2],
    ) -> Row {
        Row {
            case: self.case.clone(),
            label: self.label.clone(),
            method: format!("{name}{form}"),
            settings: Settings::new()
                .method(method)
                .printed(printed)
                .cross_check(false)
                .time_limit(f64::INFINITY),
            printed,
            batches: self.batches,
            samples: self.samples,
            published,
            flawed: false,
        }
    }

    /// The method as printed, beside the paper's figures.
    fn printed(&self, name: &str, method: Method, published: [&'static str; 2]) -> Row {
        self.row(name, "", method, true, published)
    }

    /// The method as bigjump runs it by default.
    fn default(&self, method: Method) -> Row {
        self.row(&format!("`{method}`"), ", default", method, false, ["", ""])
    }
}

impl Row {
    fn tuned(self, constant: &str, value: f64) -> Self {
        Self { settings: self.settings.tune(constant, value), ..self }
    }

    fn flawed_if(self, flawed: bool) -> Self {
        Self { flawed, ..self }
    }

    /// Each batch's estimate. For MCMC a batch is one long chain, as in the thesis.
    fn batch_estimates(&self, seed: u64) -> Result<Vec<f64>> {
        let Case { model, above, .. } = &self.case;
        if self.settings.method != Method::Mcmc {
            let settings = self.settings.clone().samples(self.samples).threads(1);
            let batch = |batch| {
                Ok(bigjump::tail(model, *above, &settings.clone().seed(1000 * seed + batch))?
                    .probability)
            };
            return (0..self.batches).map(batch).collect();
        }
        let tuning = Tuning::new().printed(self.printed).burn_in(100);
        let mcmc = match model {
            Model::Sum(sum) => Mcmc::sum(sum, *above, &tuning),
            Model::Recurrence(model) => Mcmc::discounted(model, *above, &tuning),
            Model::Ruin(model) => Mcmc::discounted(model, *above, &tuning),
            _ => bail!("the thesis has no such model"),
        };
        Ok(mcmc?.chain_estimates(&mut stream(seed, 0), self.batches as usize, self.samples))
    }

    fn measure(&self, seed: u64) -> Result<Measured> {
        let root = (self.samples as f64).sqrt();
        if self.batches == 1 {
            let settings = self.settings.clone().samples(self.samples).threads(1).seed(seed);
            let estimate = bigjump::tail(&self.case.model, self.case.above, &settings)?;
            let cv = estimate.diagnostics.cv.unwrap_or(f64::INFINITY);
            return Ok(Measured { deviation: cv * estimate.probability / root, cv, estimate });
        }
        let mut batches = Summary::default();
        batches.record(&self.batch_estimates(seed)?, self.samples);
        let (mean, deviation) = (batches.mean(), batches.deviation());
        // Student's quantile for 20 batches, and what all the samples together could have missed.
        let unseen = 3.0 / batches.samples() as f64
            * if self.settings.method == Method::Crude { 1.0 } else { mean };
        let half_width = (2.1 * deviation / (self.batches as f64).sqrt()).hypot(unseen);
        let cv = if mean > 0.0 { deviation / mean * root } else { f64::INFINITY };
        Ok(Measured {
            estimate: Estimate::within(self.settings.method.name(), mean, half_width),
            deviation,
            cv,
        })
    }
}

/// Two digits, with an exponent only at the extremes. Rounding noise differs between CPUs, so it shows as 0.
fn two_digits(value: f64, unit: f64) -> String {
    match value {
        f64::INFINITY => String::new(),
        _ if value < 1e-11 * unit => "0".to_owned(),
        0.01..100.0 => {
            format!("{value:.0$}", if value < 0.1 { 3 } else { 1 + usize::from(value < 10.0) })
        }
        _ => format!("{value:.1e}"),
    }
}

impl Table {
    /// Runs every row, each under its own number as its seed.
    pub fn measure(&self) -> Result<Vec<Measured>> {
        let rows: Vec<(&Row, u64)> = self.rows.iter().zip(1..).collect();
        Threads::new(None)?.map(&rows, |(row, seed)| row.measure(*seed)).into_iter().collect()
    }

    /// The table as a Markdown page.
    pub fn page(&self, measured: &[Measured]) -> String {
        let deviation = if self.rows[0].batches == 1 { "Std. error" } else { "Std. dev." };
        let mut cells = Cells::new([
            "Case",
            "Method",
            "Published",
            deviation,
            "Ours",
            deviation,
            "CV",
            "Exact",
        ]);
        let mut label = "";
        for (row, measured) in self.rows.iter().zip(measured) {
            let (ours, exact) = (measured.estimate.probability, row.case.exact.probability);
            let digits = (exact / measured.deviation).log10().ceil().clamp(2.0, 7.0) as usize;
            let first = std::mem::replace(&mut label, &row.label) != row.label;
            cells.push([
                if first { row.label.clone() } else { String::new() },
                format!("{}{}", row.method, if row.flawed { " †" } else { "" }),
                row.published[0].to_owned(),
                row.published[1].to_owned(),
                if ours == 0.0 { "0".to_owned() } else { format!("{ours:.digits$e}") },
                two_digits(measured.deviation, exact),
                two_digits(measured.cv, (row.samples as f64).sqrt()),
                format!("{exact:.7e}"),
            ]);
        }
        let flaws = if self.rows.iter().any(|row| row.flawed) {
            "\n† Known to miss part of the event at this many samples: see the [errata](../errata.md).\n"
        } else {
            ""
        };
        format!(
            "# {}\n\n{}\n\n{}{flaws}\nWritten by `cargo xtask reproduce {}`.\n",
            self.title,
            self.about,
            cells.markdown(),
            self.name
        )
    }
}
