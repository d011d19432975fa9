//! The lattice, beside the grid tools of Python and beside itself as the work grows.
//!
//! A time *in a new process* runs from a model's text to its answer, in a program that has done
//! nothing else. A *warm* time is that of a repeated call. The tools are always timed warm.

use super::finding::{Finding, best_time, cost};
use super::peers::{self, Run};
use anyhow::{Context, Result, ensure};
use bigjump::{Level, Method, Model, Settings};
use std::process::Command;

const RUNS: u32 = 300;
const NEW_PROCESSES: u32 = 30;

/// How many times as fast as any tool, and as gemact in a new process and for a quantile.
const TARGET: f64 = 10.0;
const NEW_PROCESS_TARGET: f64 = 60.0;
const QUANTILE_TARGET: f64 = 30.0;

/// How many times the cost may grow from few claims to many, or from one threshold to a curve.
const MOST_GROWTH: f64 = 10.0;

/// A sum that the tools' script knows by its `name`, with its tail from a separate lattice program.
struct Case {
    name: &'static str,
    count: &'static str,
    size: &'static str,
    above: f64,
    exact: f64,
}

const CASES: [Case; 3] = [
    Case {
        name: "geometric-0.2",
        count: "geometric(p=0.2)",
        size: "lomax(shape=1)",
        above: 5e3,
        exact: 1.011_998_551_447e-3,
    },
    Case {
        name: "compound-weibull",
        count: "geometric(p=0.5)",
        size: "weibull(shape=0.75)",
        above: 50.0,
        exact: 1.782_982_222_888e-7,
    },
    Case {
        name: "poisson-lognormal",
        count: "poisson(mean=100)",
        size: "lognormal(mu=0, sigma=2)",
        above: 1e6,
        exact: 2.468_338_240_44e-10,
    },
];

/// The 99.9% quantile of `poisson-lognormal`, from a separate lattice recursion.
const CAPITAL: f64 = 5853.0599;

fn lattice(rel_error: f64) -> Settings {
    Settings::new().method(Method::Lattice).rel_error(rel_error)
}

fn sum_text(count: &str, size: &str) -> String {
    format!("count = '{count}'\nsize = '{size}'")
}

/// The first of the tails `above`, which must all converge.
fn solve(model: &Model, above: &[f64], rel_error: f64) -> Result<f64> {
    let rows = bigjump::tails(model, above, &lattice(rel_error))?.results;
    ensure!(rows.iter().all(|row| row.converged), "a tail did not reach {rel_error:e}");
    Ok(rows[0].probability)
}

fn threshold(model: &Model, tail: f64) -> Result<f64> {
    Ok(bigjump::quantile(model, Level::from_return_period(1.0 / tail)?, &lattice(1e-5))?.quantile)
}

/// Prints the seconds from a `model`'s text to its tails. It is all that a new process does.
pub fn time_first_call(model: &str, rel_error: f64, above: &[f64]) -> Result<()> {
    let started = std::time::Instant::now();
    solve(&model.parse()?, above, rel_error)?;
    println!("{}", started.elapsed().as_secs_f64());
    Ok(())
}

fn time_in_new_process(model: &str, above: &[f64], rel_error: f64) -> Result<f64> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["first-call", model]).args([rel_error].iter().chain(above).map(f64::to_string));
    (0..NEW_PROCESSES).try_fold(f64::INFINITY, |least, _| {
        let printed = String::from_utf8(command.output()?.stdout)?;
        Ok(least.min(printed.trim().parse().context("a new process gave no time")?))
    })
}

/// Each tool's best run on a `question` about the sum of this `name`; gemact's is the first.
fn tools(question: &str, name: &str, at: f64, exact: f64) -> Result<Vec<Run>> {
    let arguments = [question.to_owned(), name.to_owned(), at.to_string(), exact.to_string()];
    peers::run("grid_tools.py", &arguments)
}

fn beside(work: &str, [seconds, error]: [f64; 2], run: &Run, target: f64) -> Finding {
    let peer = format!("{} ({}), {}", run.name, run.setting, cost(run.seconds, run.error));
    Finding::gain(work, cost(seconds, error), peer, run.seconds / seconds, target)
}

pub(super) fn tails() -> Result<Vec<Finding>> {
    let (mut findings, mut gains) = (Vec::new(), Vec::new());
    for Case { name, count, size, above, exact } in CASES {
        let (text, runs) = (sum_text(count, size), tools("tail", name, above, exact)?);
        let model: Model = text.parse()?;
        let error = |asked| anyhow::Ok((solve(&model, &[above], asked)? / exact - 1.0).abs());
        let warm = [best_time(RUNS, || solve(&model, &[above], 1e-6)), error(1e-6)?];
        let work = format!("Six digits of `{name}` above {above:e}, warm");
        findings.extend(runs.iter().map(|run| beside(&work, warm, run, TARGET)));

        let six = [time_in_new_process(&text, &[above], 1e-6)?, error(1e-6)?];
        let nine = [time_in_new_process(&text, &[above], 1e-9)?, error(1e-9)?];
        findings.push(beside("The same in a new process", six, &runs[0], TARGET));
        findings.push(beside("Nine digits in a new process, beside six", nine, &runs[0], 1.0));
        gains.push(runs[0].seconds / six[0]);
    }
    let mean = gains.iter().product::<f64>().powf(1.0 / gains.len() as f64);
    let work = "Six digits in a new process: the geometric mean of those three";
    findings.push(Finding::gain(work, String::new(), "gemact".into(), mean, NEW_PROCESS_TARGET));
    Ok(findings)
}

pub(super) fn quantile() -> Result<Vec<Finding>> {
    let (Case { name, count, size, .. }, level) = (&CASES[2], Level::new(0.999)?);
    let model: Model = sum_text(count, size).parse()?;
    let answer = || bigjump::quantile(&model, level, &lattice(1e-4));
    let ours = [best_time(10 * RUNS, answer), (answer()?.quantile / CAPITAL - 1.0).abs()];
    let work = format!("Four digits of the 99.9% quantile of `{name}`, warm");
    let runs = tools("quantile", name, level.value(), CAPITAL)?;
    let targets = runs.iter().zip([QUANTILE_TARGET, TARGET]);
    Ok(targets.map(|(run, target)| beside(&work, ours, run, target)).collect())
}

/// Some `times`, of which the last should not be far longer than the first.
fn growth(work: String, times: &[f64]) -> Finding {
    let ratio = times[times.len() - 1] / times[0];
    let times: Vec<String> = times.iter().map(|seconds| format!("{:.2}", 1e3 * seconds)).collect();
    Finding {
        work,
        ours: format!("{} ms", times.join(", ")),
        peer: String::new(),
        result: format!("{ratio:.1}×"),
        target: format!("at most {MOST_GROWTH}×"),
        met: ratio <= MOST_GROWTH,
    }
}

pub(super) fn many_claims() -> Result<Vec<Finding>> {
    let sizes =
        ["exponential(rate=1)", "lognormal(mu=0, sigma=1)", CASES[2].size, "lomax(shape=1.5)"];
    let finding = |size: &str| {
        let time = |power: i32| {
            let model: Model = sum_text(&format!("poisson(mean=1e{power})"), size).parse()?;
            let above = [threshold(&model, 1e-5)?];
            solve(&model, &above, 1e-6)?;
            Ok(best_time(RUNS, || solve(&model, &above, 1e-6)))
        };
        let work = format!("Six digits of a tail of 1e-5, at Poisson means 1e2 to 1e6 of `{size}`");
        Ok(growth(work, &(2..=6).map(time).collect::<Result<Vec<_>>>()?))
    };
    sizes.into_iter().map(finding).collect()
}

pub(super) fn curves() -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for Case { name, count, size, .. } in CASES {
        let text = sum_text(count, size);
        let model: Model = text.parse()?;
        let (low, high) = (threshold(&model, 0.1)?, threshold(&model, 1e-11)?);
        let above: Vec<f64> =
            (0..1000).map(|index| low * (high / low).powf(f64::from(index) / 999.0)).collect();
        let warm = |above: &[f64], runs| best_time(runs, || solve(&model, above, 1e-6));
        let points = above.iter().step_by(37).map(|&point| (warm(&[point], RUNS / 3), point));
        let (seconds, dearest) = points.fold((0.0, low), |a, b| if b.0 > a.0 { b } else { a });
        let work =
            format!("Six digits of `{name}`: its dearest point, and 1,000 from 0.1 to 1e-11");
        findings.push(growth(format!("{work}, warm"), &[seconds, warm(&above, RUNS)]));
        let anew = |above: &[f64]| time_in_new_process(&text, above, 1e-6);
        let times = [anew(&[dearest])?, anew(&above)?];
        findings.push(growth("The same in a new process".into(), &times));
    }
    Ok(findings)
}
