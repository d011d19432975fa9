//! Every stored model and result opens whole, and still means what it did. See fixtures/README.md.

use bigjump::{
    Format, LineShare, Moments, Price, Quantile, Results, Row, ScenarioResult, TailResult,
};
use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::Command;

const QUESTIONS: [&str; 5] = ["quantile", "moments", "price", "allocate", "scenarios"];

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1")
}

/// The names of the files with this `extension`, without it.
fn names(extension: &str) -> Vec<String> {
    let files = std::fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().file_name());
    let stem = |file: std::ffi::OsString| Some(file.to_str()?.strip_suffix(extension)?.to_owned());
    files.filter_map(stem).collect()
}

/// The question that the results of this `name` answer, and the name of their model file if they have one.
fn question_and_model(name: &str) -> (&str, Option<&str>) {
    match name.split_once('-') {
        Some((question, model)) if QUESTIONS.contains(&question) => (question, Some(model)),
        _ if QUESTIONS.contains(&name) => (name, None),
        _ => ("tail", Some(name)),
    }
}

fn stored(name: &str) -> String {
    std::fs::read_to_string(folder().join(format!("{name}.json"))).unwrap()
}

fn parse(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

/// Whether every field of `old` is in `new` with the same value.
fn is_kept(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), _) => {
            old.iter().all(|(name, value)| new.get(name).is_some_and(|new| is_kept(value, new)))
        }
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| is_kept(old, new))
        }
        _ => old == new,
    }
}

fn rewritten<R: Row>(text: &str) -> String {
    Results::<R>::from_json(text).unwrap().write(Format::Json)
}

/// Today's answer to the `question` of the `old` results, about the model in `file`.
fn ask_again(question: &str, file: &str, old: &Value) -> Value {
    let first = &old["results"][0];
    let mut command = Command::new(env!("CARGO_BIN_EXE_bigjump"));
    command.args([question, file, "--format", "json"]).current_dir(folder());
    match question {
        "tail" => command.args(["--above", &first["above"].to_string()]),
        "quantile" | "allocate" => command.args(["--level", &first["level"].to_string()]),
        _ => &mut command,
    };
    let output = command.output().unwrap();
    assert!(output.status.success(), "{file}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn ends(interval: &Value) -> [f64; 2] {
    serde_json::from_value(interval.clone()).unwrap()
}

#[test]
fn results_read_back_with_nothing_lost() {
    for name in names(".json") {
        let rewrite = match question_and_model(&name).0 {
            "quantile" => rewritten::<Quantile>,
            "moments" => rewritten::<Moments>,
            "price" => rewritten::<Price>,
            "allocate" => rewritten::<LineShare>,
            "scenarios" => rewritten::<ScenarioResult>,
            _ => rewritten::<TailResult>,
        };
        let text = stored(&name);
        assert!(is_kept(&parse(&text), &parse(&rewrite(&text))), "{name}");
    }
}

#[test]
fn models_give_their_stored_results() {
    let mut untried = names(".toml");
    assert!(!untried.is_empty());
    for name in names(".json") {
        let (question, model) = question_and_model(&name);
        let Some(model) = model.filter(|_| question != "scenarios") else { continue };
        untried.retain(|other| other != model);
        let old = parse(&stored(&name));
        // A result holds its model, so it serves as a model file too, though without the record of a fit.
        for (file, has_fit) in [(format!("{model}.toml"), true), (format!("{name}.json"), false)] {
            let new = ask_again(question, &file, &old);
            assert!(is_kept(&old["model"], &new["model"]), "{name} from {file}");
            let [old, new] = [&old, &new].map(|document| document["results"].as_array().unwrap());
            assert_eq!(old.len(), new.len(), "{name} from {file}");
            for (old, new) in old.iter().zip(new) {
                assert_agree(old, new, has_fit, &format!("{name} from {file}"));
            }
        }
    }
    assert!(untried.is_empty(), "these models have no stored result: {untried:?}");
}

fn assert_agree(old: &Value, new: &Value, has_fit: bool, place: &str) {
    let [[old_low, old_high], [low, high]] = [old, new].map(|row| ends(&row["interval"]));
    let apart = ((low + high) - (old_low + old_high)).abs();
    assert!(apart <= 2.0 * (high - low).hypot(old_high - old_low), "{place}: {new} is not {old}");
    if let Some(interval) = old.get("fit_interval").filter(|_| has_fit) {
        for (old, new) in ends(interval).into_iter().zip(ends(&new["fit_interval"])) {
            assert!((new / old - 1.0).abs() < 0.02, "{place}: a fit's {new} is not {old}");
        }
    }
}
