//! `cargo xtask`.

use clap::Parser;
use std::process::ExitCode;

/// The project's own tasks
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Run the tests in Rust and in Python, installing what the latter need under target/
    Test,
    /// Compile each release's own examples, tests and front ends against today's crates
    Releases,
    /// Run a program of tests under a time limit
    #[command(hide = true)]
    Watchdog { words: Vec<std::ffi::OsString> },
    /// Regenerate the papers' tables and figure under docs/tables
    Reproduce {
        /// Only these, such as thesis-1 or figure-1 [default: all]
        names: Vec<String>,
        /// Write nothing, and fail if a file differs
        #[arg(long)]
        check: bool,
    },
    /// Time bigjump beside its peers, and print the ratios
    Bench {
        /// Only these sections, such as kernels or numpy [default: all]
        sections: Vec<String>,
        /// Measure in this build, not in a release build
        #[arg(long, hide = true)]
        here: bool,
    },
    /// Time the tails of one model, for a benchmark that needs a new process
    #[command(hide = true)]
    FirstCall { model: String, rel_error: f64, above: Vec<f64> },
    /// Measure how often each method's 95% interval covers the truth
    Calibrate {
        /// Seeds for each reference model; a random model gets a tenth as many
        #[arg(long, default_value_t = 50)]
        seeds: u64,
        /// Random models
        #[arg(long, default_value_t = 1000)]
        models: u64,
        /// Synthetic books of claims for each law, size and kind of fit
        #[arg(long, default_value_t = 25)]
        books: u64,
        /// Measure only the fit interval, on those books
        #[arg(long)]
        fits: bool,
        /// Random functions, and as many portfolios under a copula
        #[arg(long, default_value_t = 200)]
        functions: u64,
        /// Measure only those functions and portfolios
        #[arg(long)]
        simulated: bool,
        /// List every run on standard error, as tab-separated columns
        #[arg(long)]
        verbose: bool,
    },
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Test => xtask::python::test_everything(),
        Task::Releases => xtask::releases::check(),
        Task::Watchdog { words } => xtask::watchdog::run(&words),
        Task::Reproduce { names, check } => xtask::reproduce::run(&names, check),
        Task::Bench { sections, here } => xtask::bench::run(&sections, here),
        Task::FirstCall { model, rel_error, above } => {
            xtask::bench::time_first_call(&model, rel_error, &above)
        }
        Task::Calibrate { books, fits: true, .. } => xtask::calibrate::fits::run(books),
        Task::Calibrate { functions, simulated: true, verbose, .. } => {
            xtask::calibrate::simulated::run(functions, verbose)
        }
        Task::Calibrate { seeds, models, verbose, books, functions, .. } => {
            xtask::calibrate::run(seeds, models, verbose)
                .and(xtask::calibrate::simulated::run(functions, verbose))
                .and(xtask::calibrate::fits::run(books))
        }
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
