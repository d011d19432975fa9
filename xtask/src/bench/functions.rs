//! A user's own function beside OpenTURNS and NumPy, and copulas beside gemact.

use super::finding::{Finding, best_time, cost};
use super::peers;
use crate::python::Environment;
use anyhow::{Context, Result};
use bigjump::{Custom, Model, ModelFile, Settings};

/// Our variance is the mean squared error of so many runs, as the peer's is.
const RUNS: u64 = 20;

/// Equal paths side by side, each of some tasks in a row. They are the same in openturns_networks.py.
struct Network {
    name: &'static str,
    task: &'static str,
    paths: usize,
    tasks: usize,
    /// Whether the first path to finish ends it, and not the last.
    is_race: bool,
    above: f64,
}

const NETWORKS: [Network; 3] = [
    Network {
        name: "longest-4",
        task: "lomax(shape=1)",
        paths: 2,
        tasks: 2,
        is_race: false,
        above: 4e6,
    },
    Network {
        name: "shortest-6",
        task: "lomax(shape=1.5)",
        paths: 2,
        tasks: 3,
        is_race: true,
        above: 2e3,
    },
    Network {
        name: "longest-12",
        task: "lognormal(mu=0, sigma=2)",
        paths: 3,
        tasks: 4,
        is_race: false,
        above: 2.5e6,
    },
];

impl Network {
    fn model(&self) -> Result<Model> {
        let (tasks, join) = (self.tasks, if self.is_race { f64::min } else { f64::max });
        let time = move |x: &[f64]| {
            x.chunks(tasks).map(|path| path.iter().sum()).reduce(join).unwrap_or(0.0)
        };
        Ok(Custom::new(time, vec![self.task.parse()?; self.paths * tasks])?.into())
    }

    fn exact(&self) -> Result<f64> {
        let path = ModelFile::new().set("count", self.tasks).set("size", self.task).model()?;
        let (late, paths) = (
            bigjump::tail(&path, self.above, &Settings::new().rel_error(1e-6))?.probability,
            self.paths as f64,
        );
        Ok(if self.is_race { late.powf(paths) } else { -(paths * (-late).ln_1p()).exp_m1() })
    }
}

/// A sampler's relative mean squared error, and its calls of the function in a run.
#[derive(serde::Deserialize)]
struct Effort {
    name: String,
    variance: f64,
    calls: f64,
}

impl Effort {
    fn cost(&self) -> f64 {
        self.variance * self.calls
    }

    fn show(&self) -> String {
        format!(
            "{}, {:.1}: error {:.1e} in {:.1e} calls",
            self.name,
            self.cost(),
            self.variance.sqrt(),
            self.calls
        )
    }
}

pub(super) fn networks() -> Result<Vec<Finding>> {
    let finding = |network: &Network| {
        let (model, exact) = (network.model()?, network.exact()?);
        let mut ours = Effort { name: "`adaptive`".into(), variance: 0.0, calls: 0.0 };
        for seed in 0..RUNS {
            let run = bigjump::tail(
                &model,
                network.above,
                &Settings::new().rel_error(1e-2).seed(seed).threads(1),
            )?;
            ours.variance += (run.probability / exact - 1.0).powi(2) / RUNS as f64;
            ours.calls += run.calls.unwrap_or(0) as f64 / RUNS as f64;
        }
        let arguments = [network.name.to_owned(), network.above.to_string(), exact.to_string()];
        let peers: Vec<Effort> = peers::run("openturns_networks.py", &arguments)?;
        let best = peers
            .into_iter()
            .min_by(|a, b| a.cost().total_cmp(&b.cost()))
            .context("no peer ran")?;
        let work =
            format!("Relative variance × calls: the network {} at {exact:.0e}", network.name);
        Ok(Finding::gain(&work, ours.show(), best.show(), best.cost() / ours.cost(), 30.0))
    };
    NETWORKS.iter().map(finding).collect()
}

/// The name, Clayton's theta, the lines, the threshold and the tail of two of Arbenz, Embrechts and Puccetti's examples.
const CLAYTON: [(&str, f64, usize, f64, f64); 2] =
    [("clayton-3", 0.4, 3, 1e6, 3.981_092_648e-6), ("clayton-5", 0.3, 5, 100.0, 0.016_462_842_18)];
const SHAPES: [f64; 5] = [0.9, 1.8, 2.6, 3.3, 4.0];

pub(super) fn copulas() -> Result<Vec<Finding>> {
    let finding = |&(name, theta, lines, above, exact): &(&str, f64, usize, f64, f64)| {
        let line = |shape: &f64| {
            format!("[[lines]]\nname = '{shape}'\ncount = 1\nsize = 'lomax(shape={shape})'\n")
        };
        let text = format!("model = 'portfolio'\ndependence = 'clayton(theta={theta})'\n");
        let text = text + &SHAPES[..lines].iter().map(line).collect::<String>();
        // The model is read each time, so that its tables are built each time.
        let run = || bigjump::tail(&text.parse()?, above, &Settings::new().threads(1));
        let (error, seconds) = ((run()?.probability / exact - 1.0).abs(), best_time(10, run));
        let arguments: Vec<String> =
            [theta, above, exact].iter().chain(&SHAPES[..lines]).map(f64::to_string).collect();
        let peer: peers::Run = peers::run("gemact_copula.py", &arguments)?;
        let beside =
            format!("{} ({}), {}", peer.name, peer.setting, cost(peer.seconds, peer.error));
        Ok(Finding::gain(
            &format!("Three digits of {name}"),
            cost(seconds, error),
            beside,
            peer.seconds / seconds,
            10.0,
        ))
    };
    CLAYTON.iter().map(finding).collect()
}

pub(super) fn numpy_function() -> Result<Vec<Finding>> {
    let [ours, alone]: [f64; 2] =
        peers::run_in(&Environment::with_package("release")?, "numpy_function.py", &[])?;
    Ok(vec![Finding {
        work: "A call of a cheap NumPy function of 10 inputs, the pilot included".into(),
        ours: format!("{:.0} ns", 1e9 * ours),
        peer: format!("the function and NumPy's own draws, {:.0} ns", 1e9 * alone),
        result: format!("{:.2}× their cost", ours / alone),
        target: "at most 3×".into(),
        met: ours <= 3.0 * alone,
    }])
}
