//! Typed access to a model's keys. A value may be native TOML, or the text of a flag.

use crate::Error;
use crate::error::excerpt;
use bigjump_dist::Number;
use std::fmt::Display;
use std::str::FromStr;
use toml::{Table, Value};

/// A name in any letter case, with hyphens or spaces for underscores.
pub(crate) fn canonical(name: &str) -> String {
    name.trim().to_lowercase().replace(['-', ' '], "_")
}

/// The keys given for one kind of model.
pub(crate) struct Keys<'a> {
    pub(crate) model: &'static str,
    pub(crate) table: &'a Table,
}

fn text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Float(number) => Number(*number).to_string(),
        other => other.to_string(),
    }
}

fn parse<T: FromStr<Err: Display>>(value: &Value) -> Result<T, String> {
    text(value).parse().map_err(|error: T::Err| error.to_string())
}

fn number(value: &Value) -> Result<f64, String> {
    parse(value).map(|Number(number)| number)
}

/// Fed a text's characters in order, says of each whether every bracket so far is closed.
fn outside_brackets() -> impl FnMut(char) -> bool {
    let mut depth = 0i64;
    move |character| {
        depth +=
            i64::from(matches!(character, '(' | '[')) - i64::from(matches!(character, ')' | ']'));
        depth == 0
    }
}

/// The items of an array, or of text such as `[a(x=1, y=2), b]`, whose outer brackets are optional.
fn items(value: &Value) -> Result<Vec<Value>, String> {
    let text = match value {
        Value::Array(items) => return Ok(items.clone()),
        Value::String(text) => text.trim(),
        _ => return Err("it must be a list".into()),
    };
    let wrapped = text.starts_with('[') && text.find(outside_brackets()) == Some(text.len() - 1);
    let (inside, mut outside) =
        (if wrapped { &text[1..text.len() - 1] } else { text }, outside_brackets());
    let parts = inside.split(|character| outside(character) && character == ',');
    Ok(parts
        .map(|part| part.trim().trim_matches(['"', '\'']))
        .filter(|part| !part.is_empty())
        .map(Value::from)
        .collect())
}

fn list<T>(value: &Value, item: impl Fn(&Value) -> Result<T, String>) -> Result<Vec<T>, String> {
    items(value)?.iter().map(item).collect()
}

impl Keys<'_> {
    fn read<T>(
        &self,
        key: &'static str,
        read: impl Fn(&Value) -> Result<T, String>,
    ) -> Result<T, Error> {
        let value = self.table.get(key).ok_or(Error::Missing { model: self.model, key })?;
        read(value).map_err(|cause| Error::Value { key, value: excerpt(&text(value)), cause })
    }

    pub(crate) fn law<T: FromStr<Err: Display>>(&self, key: &'static str) -> Result<T, Error> {
        self.read(key, parse)
    }

    pub(crate) fn laws<T: FromStr<Err: Display>>(
        &self,
        key: &'static str,
    ) -> Result<Vec<T>, Error> {
        self.read(key, |value| list(value, parse))
    }

    pub(crate) fn number(&self, key: &'static str) -> Result<f64, Error> {
        self.read(key, number)
    }

    pub(crate) fn whole(&self, key: &'static str) -> Result<u64, Error> {
        self.read(key, |value| match number(value)? {
            whole if whole >= 0.0 && whole.fract() == 0.0 && whole <= 1e18 => Ok(whole as u64),
            _ => Err("it must be a whole number from 0 to 1e18".into()),
        })
    }

    pub(crate) fn numbers(&self, key: &'static str) -> Result<Option<Vec<f64>>, Error> {
        self.table
            .contains_key(key)
            .then(|| self.read(key, |value| list(value, number)))
            .transpose()
    }

    pub(crate) fn rows(&self, key: &'static str) -> Result<Vec<Vec<f64>>, Error> {
        self.read(key, |value| list(value, |row| list(row, number)))
    }
}
