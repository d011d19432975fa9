//! Model files, and models given key by key.

use crate::line_files::LineFiles;
use crate::model::Model;
use bigjump_claims::text;
use bigjump_dist::with_totals;
use bigjump_engine::Error;
use bigjump_engine::internal::excerpt;
use bigjump_models::internal::{self as keys, Reader, canonical};
use bigjump_report::Description;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

/// The version of model files that this release writes. It reads every earlier one; a file with no `format` is 1.
pub const MODEL_FORMAT: i64 = 1;

/// The longest model file. It holds a million events with their spreads.
pub(crate) const MOST_MIB: u64 = 128;

/// A model's keys, not yet validated: from TOML, from the JSON of earlier results, or set one by one.
///
/// ```
/// let file: bigjump::ModelFile = "count = 5\nsize = 'lomax(shape=2)'".parse()?;
/// assert_eq!(file.set("count", 20).model()?.describe()["count"], 20);
/// # Ok::<(), bigjump::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct ModelFile {
    keys: Table,
    /// What `fit` recorded about the claims behind the model.
    pub(crate) fit: Option<Table>,
    /// The file that it was read from, beside which its lines' files lie.
    source: Option<PathBuf>,
}

impl ModelFile {
    /// No keys yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a file of at most 128 MiB, in UTF-8, UTF-16 or Windows-1252.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let name = path.as_ref().display().to_string();
        let bytes = text::read(path.as_ref(), MOST_MIB)
            .map_err(|error| Error::file(format!("cannot read {name}"), error))?;
        Ok(Self {
            source: Some(path.as_ref().to_owned()),
            ..Self::parse(&text::decode(&bytes), &name)?
        })
    }

    /// The keys of a [`Model::describe`], or of a dictionary.
    pub fn from_description(description: &Description) -> Result<Self, Error> {
        let given = description.iter().filter(|(_, value)| !value.is_null());
        let keys = given.map(|(key, value)| {
            Ok((
                key.clone(),
                Value::try_from(value).map_err(|error| Error::file(excerpt(key), error))?,
            ))
        });
        Self::from_table(keys.collect::<Result<_, Error>>()?, "the model")
    }

    fn parse(text: &str, name: &str) -> Result<Self, Error> {
        // Old editors end lines with a lone CR, and files with Ctrl-Z. Web pages have no-break spaces.
        let text = text
            .trim_start_matches('\u{feff}')
            .trim_end_matches('\u{1a}')
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace('\u{a0}', " ");
        if text.trim_start().starts_with('{') {
            return Self::from_json(&text, name);
        }
        let table = text.parse().map_err(|error: toml::de::Error| {
            let start = error.span().map_or(0, |span| span.start).min(text.len());
            let number = text.as_bytes()[..start].iter().filter(|&&byte| byte == b'\n').count();
            let line = text.lines().nth(number).unwrap_or_default();
            let bare = (line.contains('(') || line.contains('/')) && !line.contains(['"', '\'']);
            let hint = if bare { "; put a law or a fraction in straight quotes" } else { "" };
            Error::file(
                format!("{name}, line {}", number + 1),
                format!("{}, in `{}`{hint}", error.message(), excerpt(line.trim())),
            )
        })?;
        Self::from_table(table, name)
    }

    fn from_json(text: &str, name: &str) -> Result<Self, Error> {
        let document: Description =
            serde_json::from_str(text).map_err(|error| Error::file(name, error))?;
        match (
            document.get("schema").and_then(|schema| schema.as_u64()),
            document.get("model").and_then(|model| model.as_object()),
        ) {
            (Some(schema), _) if schema > bigjump_report::SCHEMA => {
                Err(Error::file(name, bigjump_report::ReadError::Newer(schema)))
            }
            (_, model) => Self::from_description(model.unwrap_or(&document)),
        }
    }

    fn from_table(table: Table, name: &str) -> Result<Self, Error> {
        let mut keys = Table::new();
        for (key, value) in table {
            if keys.insert(canonical(&key), value).is_some() {
                return Err(Error::file(name, format!("`{}` is given twice", excerpt(&key))));
            }
        }
        match keys.remove("format") {
            None | Some(Value::Integer(1..=MODEL_FORMAT)) => {}
            Some(Value::Integer(format @ 1..)) => {
                return Err(Error::file(
                    name,
                    format!(
                        "it has format {format}, but this release reads up to {MODEL_FORMAT}: upgrade bigjump"
                    ),
                ));
            }
            Some(other) => {
                return Err(Error::file(
                    name,
                    format!(
                        "format is {}, but must be a whole number from 1",
                        excerpt(&other.to_string())
                    ),
                ));
            }
        }
        let fit = match keys.remove("fit") {
            None => None,
            Some(Value::Table(fit)) => Some(fit),
            Some(_) => {
                return Err(Error::file(name, "`fit` must be the table that `bigjump fit` writes"));
            }
        };
        Ok(Self { keys, fit, source: None })
    }

    /// Sets a key from its text, as a flag does, in place of any earlier value.
    pub fn set(mut self, key: &str, value: impl ToString) -> Self {
        // The record of a fit describes the size that was fitted, and no other.
        if canonical(key) == "size" {
            let fitted = self.fit.as_ref().and_then(|fit| parse_size(fit.get("size")?.as_str()?));
            let both = fitted.zip(parse_size(&value.to_string()));
            if both.is_none_or(|(fitted, size)| size.replace(&fitted, &fitted).is_none()) {
                self.fit = None;
            }
        }
        self.keys.insert(canonical(key), value.to_string().into());
        self
    }

    /// The validated model. A line's `file` is read now: from beside the model's own file, or else
    /// from the working directory.
    pub fn model(&self) -> Result<Model, Error> {
        model_of(&self.resolved()?.0)
    }

    /// The keys with those of the lines' files among them, and the record of each line's fit.
    pub(crate) fn resolved(&self) -> Result<(Table, Vec<Option<Table>>), Error> {
        let (mut keys, mut fits) = (self.keys.clone(), Vec::new());
        if let Some(Value::Array(lines)) = keys.get("lines").map(list_in_text) {
            let read = |path: &Path| {
                let Self { mut keys, fit, .. } = Self::read(path)?;
                keys.extend(fit.map(|fit| ("fit".to_owned(), fit.into())));
                Ok(keys)
            };
            let mut lines = LineFiles::embed(&lines, self.source.as_deref(), read)?;
            fits = lines.iter_mut().map(take_fit).collect();
            keys.insert("lines".into(), lines.into());
        }
        Ok((keys, fits))
    }
}

/// Takes out a line's `fit`: the table that `fit` writes, or the text of a model file that has it.
fn take_fit(line: &mut Value) -> Option<Table> {
    match line.as_table_mut()?.remove("fit")? {
        Value::Table(fit) => Some(fit),
        other => other.as_str()?.parse::<ModelFile>().ok()?.fit,
    }
}

/// The model of `keys` that name no file.
pub(crate) fn model_of(keys: &Table) -> Result<Model, Error> {
    let read = || Reader::read(Model::KINDS, &plain_table(keys));
    Ok(bigjump_lattice::TABULATOR.lend(|| with_totals(bigjump_lattice::total, read))?)
}

pub(crate) fn parse_size(text: &str) -> Option<bigjump_dist::Size> {
    with_totals(bigjump_lattice::total, || text.parse().ok())
}

/// A value, which a flag may have given as its text in TOML.
fn list_in_text(value: &Value) -> Value {
    value.as_str().and_then(|text| text.parse().ok()).unwrap_or_else(|| value.clone())
}

fn plain_table(table: &Table) -> keys::Table {
    table.iter().map(|(key, value)| (canonical(key), plain(value))).collect()
}

fn plain(value: &Value) -> keys::Value {
    match value {
        Value::String(text) => keys::Value::Text(text.clone()),
        Value::Integer(whole) => keys::Value::Whole(*whole),
        Value::Float(number) => keys::Value::Number(*number),
        Value::Array(items) => keys::Value::List(items.iter().map(plain).collect()),
        Value::Table(table) => keys::Value::Table(plain_table(table)),
        other => keys::Value::Text(other.to_string()),
    }
}

impl Model {
    /// The model in a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        ModelFile::read(path)?.model()
    }
}

impl std::str::FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        text.parse::<ModelFile>()?.model()
    }
}

impl std::str::FromStr for ModelFile {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text, "the model")
    }
}
