//! A model's keys, and how they are said back to the user.

use serde_json::Value;

/// A model's keys and values, as in its file.
pub type Description = serde_json::Map<String, Value>;

/// A portfolio's further lines are only counted.
const MOST_LINES: usize = 12;

/// A list's items. The commas between a law's parameters do not part them.
fn items_of(list: &str) -> Vec<&str> {
    let mut depth = 0;
    let parts_items = |letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ',' && depth <= 0
    };
    list.split(parts_items).collect()
}

/// One of a model's values as plain text, with a very long list cut down to its ends.
pub fn restate_value(value: &Value) -> String {
    let text = value.to_string().replace('"', "");
    let abridge =
        |part: &str| match part.split_once('[').map(|(start, list)| (start, items_of(list))) {
            Some((start, items)) if items.len() > 24 => {
                format!(
                    "{start}[{}, ... {} more ..., {}",
                    items[0],
                    items.len() - 2,
                    items[items.len() - 1].trim()
                )
            }
            _ => part.to_owned(),
        };
    let text: String = text.split_inclusive(']').map(abridge).collect();
    match text.char_indices().nth(600) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text,
    }
}

/// The keys of a `table` but the one that has its `title`, and its lines.
fn restate_keys(table: &Description, title: &str) -> String {
    let keys = table.iter().filter(|(key, _)| *key != title && *key != "lines");
    keys.map(|(key, value)| format!("{key} = {}", restate_value(value)))
        .collect::<Vec<_>>()
        .join(", ")
}

/// The name and the keys of each of a portfolio's first lines.
#[doc(hidden)]
pub fn restate_lines(model: &Description) -> Vec<[String; 2]> {
    let lines = model.get("lines").and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
    let restated = |line: &Description| {
        [line.get("name").map(restate_value).unwrap_or_default(), restate_keys(line, "name")]
    };
    let more = (lines.len() > MOST_LINES)
        .then(|| ["others".to_owned(), format!("{} more lines", lines.len() - MOST_LINES)]);
    lines.iter().take(MOST_LINES).filter_map(Value::as_object).map(restated).chain(more).collect()
}

/// A model on one line, with any very long value cut short. A portfolio's lines follow on their own.
pub fn restate(model: &Description) -> String {
    let kind = model.get("model").map_or_else(|| "model".to_owned(), restate_value);
    let lines = restate_lines(model).into_iter().map(|[name, keys]| format!("\n  {name}: {keys}"));
    format!("{kind}: {}", restate_keys(model, "model")) + &lines.collect::<String>()
}

#[test]
fn each_line_of_a_portfolio_is_abridged_by_itself() {
    let size = format!("discrete(values={:?})", Vec::from_iter(1..=30));
    let lines = serde_json::json!([{"name": "fire", "size": size}, {"name": "motor", "size": 2}]);
    let model = serde_json::json!({"model": "portfolio", "lines": lines, "shock": 0.5});
    assert_eq!(
        restate(model.as_object().unwrap()),
        "portfolio: shock = 0.5\n  fire: size = discrete(values=[1, ... 28 more ..., 30])\n  motor: size = 2"
    );
}

#[test]
fn a_list_of_laws_is_abridged_by_whole_laws() {
    let inputs = serde_json::json!(vec!["normal(mean=0, sd=1)"; 101]);
    assert_eq!(
        restate_value(&inputs),
        "[normal(mean=0, sd=1), ... 99 more ..., normal(mean=0, sd=1)]"
    );
}
