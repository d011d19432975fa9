//! The command as a user meets it: its output, its exit status, and the promises about both.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const WALK: [&str; 4] = ["--count", "5", "--size", "lomax(shape=2)"];

fn command(arguments: &[&[&str]]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bigjump"));
    command.args(arguments.concat()).current_dir(fixtures()).env("COLUMNS", "100");
    command
}

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1")
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn succeed(arguments: &[&[&str]]) -> String {
    let Output { status, stdout, stderr } = command(arguments).output().unwrap();
    assert!(status.success(), "{arguments:?}: {}", text(&stderr));
    text(&stdout)
}

fn json(arguments: &[&[&str]]) -> Value {
    serde_json::from_str(&succeed(&[&arguments.concat(), &["--format", "json"]])).unwrap()
}

/// A document's fields and their types, with one item standing for each list.
fn shape(value: &Value) -> Value {
    match value {
        Value::Object(fields) => {
            fields.iter().map(|(name, value)| (name.clone(), shape(value))).collect()
        }
        Value::Array(items) => items.iter().take(1).map(shape).collect(),
        Value::Number(number) => if number.is_f64() { "float" } else { "integer" }.into(),
        Value::String(_) => "string".into(),
        Value::Bool(_) => "boolean".into(),
        Value::Null => Value::Null,
    }
}

#[test]
fn help() {
    let pages = ["", "tail", "compare", "quantile", "scenarios", "fit", "report", "completions"]
        .map(|name| succeed(&[&name.split_whitespace().collect::<Vec<_>>(), &["--help"]]));
    insta::assert_snapshot!(pages.join("\n"));
}

#[test]
fn json_fields() {
    let shapes = [
        json(&[
            &[
                "tail",
                "--above",
                "25",
                "--method",
                "mcmc",
                "--samples",
                "20000",
                "--time-limit",
                "1e-9",
            ],
            &WALK,
        ]),
        json(&[&["tail", "--above", "25", "--method", "mixture", "--samples", "1"], &WALK]),
        json(&[&["quantile", "--level", "0.99"], &WALK]),
        json(&[&["scenarios", "--above", "25", "--samples", "3"], &WALK]),
        json(&[&["fit", "claims.csv", "--column", "loss", "--date", "year", "--over", "2"]]),
    ];
    insta::assert_snapshot!(serde_json::to_string_pretty(&shapes.each_ref().map(shape)).unwrap());
}

#[test]
fn text_and_csv() {
    let arguments: [&[&str]; 2] = [&["tail", "--above", "-1", "25"], &WALK];
    let lines: Vec<String> = succeed(&arguments)
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(lines[0], "sum: count = 5, size = lomax(shape=2, scale=1)");
    assert!(
        lines[3].starts_with("-1 1 1 to 1 exact") && lines[4].starts_with("25 0.01049"),
        "{lines:?}"
    );
    let csv = succeed(&[&arguments.concat(), &["--format", "csv"]]);
    assert!(csv.starts_with("above,probability,std_error,low,high,method,samples,seconds,converged,warnings\n-1,1,0,1,1,exact,0,0,true,\n"));
}

#[test]
fn bad_input_exits_with_2_and_names_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, contents: &str| {
        std::fs::write(folder.path().join(name), contents).unwrap();
        folder.path().join(name).display().to_string()
    };
    let (broken, newer) = (
        file("broken.toml", "count = 5\nsize = lomax(shape=2)\n"),
        file("newer.toml", "format = 2\n"),
    );
    let (misspelt, later) =
        (file("key.toml", "cuont = 5\n"), file("later.json", r#"{"schema": 2}"#));
    let cases: &[(&[&str], &str)] = &[
        (
            &["--count", "5", "--size", "lomax(shape=nan)"],
            "size = lomax(shape=nan): shape is NaN, but must be a finite number above 0",
        ),
        (&["--count", "5", "--size", "lomx(shape=2)"], "did you mean `lomax`?"),
        (
            &["--count", "1e17", "--size", "1"],
            "count = 1e17: count is 1e17, but must be a whole number",
        ),
        (&["--count", "poisson(mean=1e9)", "--size", "1"], "its mean must be at most 1e8"),
        (&["--size", "1"], "a `sum` model needs `count`"),
        (&["sum.toml", "--steps", "3"], "`steps`; choose from model, count, size"),
        (
            &["sum.toml", "--method", "tilt"],
            "has a heavy one. These apply: lattice, conditional, mcmc, mixture, state-dependent, crude",
        ),
        (
            &["sum.toml", "--method", "mcmc", "--tune", "cushion=0.5"],
            "it has no constant `cushion`. These apply: mixture",
        ),
        (&["sum.toml", "--rel-error", "0"], "rel-error is 0.0"),
        (&["sum.toml", "--samples", "0"], "samples is 0.0"),
        (&["sum.toml", "--above", "nan"], "above is NaN"),
        (
            &["modulated.toml", "--transitions", "[[0.5, 0.4], [0, 1]]"],
            "in row 1, but must sum to 1",
        ),
        (&["ruin.toml", "--growth", "symmetric_lomax(shape=9)"], "must never be negative"),
        (&["missing.toml"], "cannot read missing.toml"),
        (&[&broken], "broken.toml, line 2"),
        (&[&misspelt], "did you mean `count`?"),
        (&[&newer], "it has format 2, but this release reads up to 1"),
        (&[&later], "schema 2"),
    ];
    for (arguments, cause) in cases {
        let Output { status, stdout, stderr } =
            command(&[&["tail"], arguments, &["--above", "1e4"]]).output().unwrap();
        assert!(
            status.code() == Some(2) && stdout.is_empty() && text(&stderr).contains(cause),
            "{arguments:?}: {}",
            text(&stderr)
        );
    }
}
