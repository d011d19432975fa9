//! The text of a law: `name(key=value, ...)`, where a value is a number, a list or another law.

use crate::{LawError, Number};
use std::str::FromStr;

const DEEPEST_NESTING: usize = 16;
const MOST_PARAMETERS: usize = 32;

/// Reads a decimal number or a fraction such as `1/3`.
impl FromStr for Number {
    type Err = LawError;

    fn from_str(text: &str) -> Result<Self, LawError> {
        // Word processors turn a hyphen into a minus sign.
        let read = |part: &str| part.trim().replace('\u{2212}', "-").parse::<f64>().ok();
        let value = match text.split_once('/') {
            Some((top, bottom)) => read(top).zip(read(bottom)).map(|(top, bottom)| top / bottom),
            None => read(text),
        };
        value.map(Self).ok_or_else(|| syntax(format!("`{}` is not a number", excerpt(text))))
    }
}

fn syntax(message: impl Into<String>) -> LawError {
    LawError::Syntax(message.into())
}

fn excerpt(text: &str) -> String {
    text.trim().chars().take(40).collect()
}

/// Writes `name(key=value, ...)`.
pub(crate) fn describe(name: &str, parameters: &[(&str, f64)]) -> String {
    let pairs: Vec<String> =
        parameters.iter().map(|(key, value)| format!("{key}={}", Number(*value))).collect();
    format!("{name}({})", pairs.join(", "))
}

/// The text of a `law`, with those of the `keys` added that have a value.
pub(crate) fn with_keys(law: String, keys: &[(&str, Option<f64>)]) -> String {
    let given =
        keys.iter().filter_map(|(key, value)| Some(format!(", {key}={}", Number((*value)?))));
    let extra: String = given.collect();
    match law.strip_suffix(')') {
        Some(open) => format!("{open}{extra})"),
        None => law + &extra,
    }
}

/// Writes `[a, b, ...]`.
pub(crate) fn list_text(values: impl Iterator<Item = f64>) -> String {
    let items: Vec<String> = values.map(|value| Number(value).to_string()).collect();
    format!("[{}]", items.join(", "))
}

/// A law's name and its named values, not yet checked against any law.
#[derive(Debug)]
pub struct Spec<'a> {
    pub(crate) name: String,
    values: Vec<(String, &'a str)>,
}

fn canonical(name: &str) -> String {
    excerpt(name).to_lowercase().replace(['-', ' '], "_")
}

/// Splits at the commas that lie outside every bracket.
fn split_values(text: &str) -> Result<Vec<&str>, LawError> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0usize);
    let unbalanced = || syntax("its brackets do not match");
    for (at, character) in text.char_indices() {
        match character {
            '(' | '[' if depth == DEEPEST_NESTING => {
                return Err(syntax(format!(
                    "its brackets nest too deeply: at most {DEEPEST_NESTING} may be open inside a law"
                )));
            }
            '(' | '[' => depth += 1,
            ')' | ']' => depth = depth.checked_sub(1).ok_or_else(unbalanced)?,
            ',' if depth == 0 => {
                parts.push(&text[start..at]);
                start = at + 1;
            }
            _ => {}
        }
    }
    parts.extend(Some(&text[start..]).filter(|last| !last.trim().is_empty()));
    if depth == 0 { Ok(parts) } else { Err(unbalanced()) }
}

/// The items of the list that is the `text` of this `key`.
fn items_of<'a>(key: &str, text: &'a str) -> Result<Vec<&'a str>, LawError> {
    let inside = text.trim().strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    split_values(inside.ok_or_else(|| syntax(format!("{key} must be a list, such as [1, 2.5]")))?)
}

fn numbers_of(key: &str, text: &str) -> Result<Vec<f64>, LawError> {
    let numbers = items_of(key, text)?.into_iter().map(|item| item.parse().map(|Number(x)| x));
    numbers.collect::<Result<_, _>>().map_err(|error| syntax(format!("{key}: {error}")))
}

impl<'a> Spec<'a> {
    /// Splits the text into a name and its values.
    pub fn parse(text: &'a str) -> Result<Self, LawError> {
        let (name, inside) = match text.trim().split_once('(') {
            Some((name, rest)) => {
                (name, rest.strip_suffix(')').ok_or_else(|| syntax("it must end with `)`"))?)
            }
            None => (text, ""),
        };
        let mut values: Vec<(String, &str)> = Vec::new();
        for part in split_values(inside)? {
            let (key, value) = part.split_once('=').ok_or_else(|| {
                syntax(format!(
                    "`{}` has no name: write parameters as name=value, with a point for decimals",
                    excerpt(part)
                ))
            })?;
            let key = canonical(key);
            if values.iter().any(|(earlier, _)| *earlier == key) {
                return Err(syntax(format!("`{key}` is given twice")));
            }
            if values.len() == MOST_PARAMETERS {
                return Err(syntax("it has too many parameters"));
            }
            values.push((key, value.trim()));
        }
        Ok(Self { name: canonical(name), values })
    }

    /// The same, with our name for each key that has one of the `aliases`.
    pub(crate) fn renamed(&self, aliases: &[(&str, &str)]) -> Result<Self, LawError> {
        let mut renamed = Self { name: self.name.clone(), values: self.values.clone() };
        for &(alias, ours) in aliases {
            if let Some(place) = self.values.iter().position(|(key, _)| key == alias) {
                if renamed.has(ours) {
                    return Err(syntax(format!("`{ours}` is given twice, once as `{alias}`")));
                }
                renamed.values[place].0 = ours.into();
            }
        }
        Ok(renamed)
    }

    /// Which of several `ways` to state the law was taken: the first that has all the keys given.
    pub(crate) fn way(&self, ways: &[&[&str]]) -> Result<usize, LawError> {
        let given = || ways.iter().copied().flatten().filter(|key| self.has(key));
        ways.iter().position(|way| given().all(|key| way.contains(key))).ok_or_else(|| {
            let ways: Vec<String> =
                ways.iter().map(|way| format!("({})", way.join(", "))).collect();
            syntax(format!("{} takes just one of {}", self.name, ways.join(", ")))
        })
    }

    /// The place of its name among the `known` names of this `kind` of thing.
    pub fn position(&self, kind: &'static str, known: &[&'static str]) -> Result<usize, LawError> {
        let unknown = || LawError::Unknown { kind, name: self.name.clone(), known: known.to_vec() };
        known.iter().position(|&name| name == self.name).ok_or_else(unknown)
    }

    /// Refuses any parameter but the `known` ones.
    pub fn allow_only(&self, known: Vec<&'static str>) -> Result<(), LawError> {
        match self.values.iter().find(|(key, _)| !known.contains(&key.as_str())) {
            Some((key, _)) => {
                Err(LawError::Unknown { kind: "parameter", name: key.clone(), known })
            }
            None => Ok(()),
        }
    }

    /// Whether `key` is given.
    pub fn has(&self, key: &str) -> bool {
        self.text(key).is_ok()
    }

    fn text(&self, key: &str) -> Result<&'a str, LawError> {
        let found = self.values.iter().find(|(name, _)| name == key);
        found.map(|(_, text)| *text).ok_or_else(|| syntax(format!("{} needs `{key}`", self.name)))
    }

    /// The number under `key`.
    pub fn number(&self, key: &str) -> Result<f64, LawError> {
        let number: Number =
            self.text(key)?.parse().map_err(|error| syntax(format!("{key}: {error}")))?;
        Ok(number.0)
    }

    pub(crate) fn optional(&self, key: &str) -> Result<Option<f64>, LawError> {
        self.has(key).then(|| self.number(key)).transpose()
    }

    /// The number under `key`, or else the `default`.
    pub fn number_or(&self, key: &str, default: f64) -> Result<f64, LawError> {
        Ok(self.optional(key)?.unwrap_or(default))
    }

    /// Which of two rival keys was given, and its number.
    pub(crate) fn one_of(&self, keys: [&'static str; 2]) -> Result<(&'static str, f64), LawError> {
        match (self.optional(keys[0])?, self.optional(keys[1])?) {
            (Some(value), None) => Ok((keys[0], value)),
            (None, Some(value)) => Ok((keys[1], value)),
            _ => Err(syntax(format!(
                "{} needs exactly one of `{}` and `{}`",
                self.name, keys[0], keys[1]
            ))),
        }
    }

    fn items(&self, key: &str) -> Result<Vec<&'a str>, LawError> {
        items_of(key, self.text(key)?)
    }

    /// The list of numbers under `key`.
    pub fn list(&self, key: &str) -> Result<Vec<f64>, LawError> {
        numbers_of(key, self.text(key)?)
    }

    /// The rows of the matrix under `key`, or none if its value is no list.
    pub fn matrix(&self, key: &str) -> Result<Option<Vec<Vec<f64>>>, LawError> {
        if !self.text(key)?.starts_with('[') {
            return Ok(None);
        }
        let row = |(place, row)| numbers_of(&format!("{key}[{place}]"), row);
        self.items(key)?.into_iter().enumerate().map(row).collect::<Result<_, _>>().map(Some)
    }

    pub(crate) fn laws<L: FromStr<Err = LawError>>(&self, key: &str) -> Result<Vec<L>, LawError> {
        let law = |(place, item): (usize, &str)| {
            item.parse().map_err(|error| syntax(format!("{key}[{place}]: {error}")))
        };
        self.items(key)?.into_iter().enumerate().map(law).collect()
    }

    pub(crate) fn law<L: FromStr<Err = LawError>>(&self, key: &str) -> Result<L, LawError> {
        self.text(key)?.parse()
    }
}
