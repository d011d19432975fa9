//! `cargo xtask bench`: bigjump beside its peers, in one run.

mod binding;
mod books;
mod choice;
mod finding;
mod fits;
mod functions;
mod grids;
mod kernels;
mod peers;
mod scaling;
mod simulators;
mod walks;

use crate::python::{cargo, succeed};
use anyhow::{Result, ensure};
use bigjump_report::Table;
use finding::Finding;
pub use grids::time_first_call;

type Section = fn() -> Result<Vec<Finding>>;

/// Memory comes first, as a process's peak never falls.
const SECTIONS: &[(&str, Section)] = &[
    ("memory", scaling::memory),
    ("growth", books::scaling),
    ("python", binding::findings),
    ("kernels", kernels::findings),
    ("threads", scaling::threads),
    ("steps", scaling::steps),
    ("auto", choice::findings),
    ("stepwise", walks::findings),
    ("numpy", simulators::numpy),
    ("openturns", simulators::openturns),
    ("grids", grids::tails),
    ("quantile", grids::quantile),
    ("claims", grids::many_claims),
    ("curves", grids::curves),
    ("books", books::peers),
    ("networks", functions::networks),
    ("copulas", functions::copulas),
    ("function", functions::numpy_function),
    ("fits", fits::findings),
];

/// Runs these `sections`, or all, in a release build unless told to measure `here`.
pub fn run(sections: &[String], here: bool) -> Result<()> {
    let known: Vec<&str> = SECTIONS.iter().map(|(name, _)| *name).collect();
    for name in sections {
        ensure!(
            known.contains(&name.as_str()),
            "there is no section `{name}`; choose from {}",
            known.join(", ")
        );
    }
    if !here {
        return succeed(
            cargo()
                .args(["run", "--release", "--package", "xtask", "--", "bench", "--here"])
                .args(sections),
        );
    }
    let mut table = Table::new(["Work", "bigjump", "Beside", "Result", "Target", "Met"]);
    for (name, section) in SECTIONS
        .iter()
        .filter(|(name, _)| sections.is_empty() || sections.iter().any(|wanted| wanted == name))
    {
        eprintln!("measuring {name}");
        for Finding { work, ours, peer, result, target, met } in section()? {
            table.push([
                work,
                ours,
                peer,
                result,
                target,
                if met { "yes" } else { "NO" }.to_owned(),
            ]);
        }
    }
    print!("{}", table.markdown());
    Ok(())
}
