//! Random questions over all laws, counts and models, with probabilities from 0.5 to about 1e-100.

use bigjump::driver::{Stream, stream};
use bigjump::{Model, ModelFile, Size};
use rand::RngExt;

struct Dice(Stream);

impl Dice {
    fn pick(&mut self, choices: u32) -> u32 {
        self.0.random_range(0..choices)
    }

    /// A number of three digits, even on a logarithmic scale.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        let number = low * (high / low).powf(self.0.random());
        format!("{number:.2e}").parse().unwrap_or(number)
    }

    fn size(&mut self) -> String {
        let (index, scale, shape) =
            (self.between(0.6, 5.0), self.between(0.3, 30.0), self.between(0.3, 2.0));
        let law = match self.pick(13) {
            0 | 1 => format!("lomax(shape={index}, scale={scale}"),
            2 => format!("pareto(shape={index}, scale={scale}"),
            3 => format!("weibull(shape={shape}, scale={scale}"),
            4 | 5 => format!("lognormal(mu={}, sigma={shape}", scale / 10.0),
            6 => format!("gamma(shape={index}, scale={scale}"),
            7 => format!("exponential(mean={scale}"),
            8 => format!("gpd(xi={}, scale={scale}", index / 5.0),
            9 => format!("burr(c={}, k={shape}, scale={scale}", 1.0 + index),
            10 => format!("symmetric_lomax(shape={index}, scale={scale}"),
            11 => format!("student_t(df={}", 2.0 * index),
            _ => format!("pareto_laplace(shape={}", 1.0 + index),
        };
        match self.pick(12) {
            0 => format!("{law}, deductible={})", self.between(0.1, 1.0)),
            1 => format!("{law}, limit={})", self.between(30.0, 1000.0)),
            2 => format!("{law}, shift=-{})", self.between(0.1, 1.0)),
            _ => format!("{law})"),
        }
    }

    fn count(&mut self) -> String {
        let mean = self.between(2.0, 100.0);
        match self.pick(6) {
            0 | 1 => mean.round().to_string(),
            2 => format!("geometric(p={}, from={})", self.between(0.05, 0.8), self.pick(2)),
            3 => format!("poisson(mean={})", self.between(0.1, 300.0)),
            4 => format!("binomial(trials={}, p={})", mean.round(), self.between(0.05, 0.9)),
            _ => {
                format!("negative_binomial(size={}, mean={})", self.between(0.5, 20.0), mean / 2.0)
            }
        }
    }

    fn factor(&mut self) -> String {
        let scale = self.between(0.3, 1.1);
        match self.pick(4) {
            0 => format!("exponential(mean={})", scale / 2.0),
            1 => format!("lognormal(mu={}, sigma={})", scale - 1.0, self.between(0.05, 0.5)),
            2 => format!("weibull(shape=3, scale={scale})"),
            _ => scale.to_string(),
        }
    }

    /// A model's keys, and the size that sets its tail.
    fn keys(&mut self) -> (ModelFile, String) {
        let (size, steps) = (self.size(), self.between(2.0, 40.0).round());
        let walk = |model: &str| ModelFile::new().set("model", model).set("steps", steps);
        let keys = match self.pick(10) {
            0 | 1 => walk("recurrence").set("factor", self.factor()).set("size", &size),
            2 => {
                let growth = format!(
                    "lognormal(mu={}, sigma={})",
                    self.between(0.01, 0.1),
                    self.between(0.05, 0.3)
                );
                walk("ruin")
                    .set("size", &size)
                    .set("premium", self.between(0.5, 20.0))
                    .set("growth", growth)
            }
            3 => {
                let [p, q] = [(); 2].map(|()| self.between(0.05, 0.9));
                let rows = format!("[[{}, {p}], [{q}, {}]]", 1.0 - p, 1.0 - q);
                walk("modulated")
                    .set("transitions", rows)
                    .set("sizes", format!("{size}, {}", self.size()))
            }
            _ => ModelFile::new().set("count", self.count()).set("size", &size),
        };
        (keys, size)
    }
}

/// Question `number`: a model and a threshold.
pub(super) fn question(number: u64) -> (Model, f64) {
    let mut dice = Dice(stream(2024, number));
    let (keys, size) = dice.keys();
    let (model, size): (Model, Size) =
        (keys.model().expect("a valid model"), size.parse().expect("a valid law"));
    // Minus the logarithm of the probability aimed at.
    let depth = dice.between(0.7, 230.0);
    let mut values = vec![0.0; 2000];
    model.simulate(&mut dice.0, &mut values);
    values.sort_by(f64::total_cmp);
    let quantile = |depth: f64| values[((1.0 - (-depth).exp()) * 2000.0) as usize];
    let (median, edge) = (quantile(0.7), quantile(depth.min(4.0)));
    // Past the reach of simulation, go on as one more term's tail does, or as a normal one if that is farther.
    let by_one_jump = edge + size.inverse_ln_sf(-depth.max(4.0)) - size.inverse_ln_sf(-4.0);
    let above = by_one_jump.max(median + (edge - median) * (depth.max(4.0) / 4.0).sqrt());
    (model, format!("{above:.3e}").parse().unwrap_or(above))
}
