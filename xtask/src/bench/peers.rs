//! Runs the Python peers, in a virtual environment of their own under target/.

use anyhow::{Context, Result, ensure};
use serde::de::DeserializeOwned;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

fn succeed(command: &mut Command) -> Result<Vec<u8>> {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot run {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(output.stdout)
}

/// The environment's Python, with the peers installed.
pub(super) fn python() -> Result<PathBuf> {
    let (home, requirements) =
        (crate::root().join("target/peers"), crate::root().join("xtask/peers/requirements.txt"));
    let (python, installed) = (
        home.join(if cfg!(windows) { "Scripts/python" } else { "bin/python" }),
        home.join("requirements.txt"),
    );
    if fs::read(&installed).ok() != Some(fs::read(&requirements)?) {
        eprintln!("installing the peers in target/peers");
        succeed(Command::new("python3").args(["-m", "venv"]).arg(&home))?;
        succeed(
            Command::new(&python)
                .args(["-m", "pip", "install", "--quiet", "--requirement"])
                .arg(&requirements),
        )?;
        fs::copy(&requirements, &installed)?;
    }
    Ok(python)
}

/// Runs a `script` of xtask/peers on one thread, and reads the JSON on its last line.
pub(super) fn run<T: DeserializeOwned>(script: &str, arguments: &[String]) -> Result<T> {
    let mut command = Command::new(python()?);
    command.arg(crate::root().join("xtask/peers").join(script)).args(arguments);
    command.envs(
        ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENTURNS_NUM_THREADS", "NUMBA_NUM_THREADS"]
            .map(|name| (name, "1")),
    );
    // A forced BLAS kernel would slow the peers.
    let output = String::from_utf8(succeed(
        command.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE"),
    )?)?;
    serde_json::from_str(output.lines().last().unwrap_or_default())
        .with_context(|| format!("{script} printed no result"))
}
